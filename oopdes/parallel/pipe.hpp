// Mail from one thread to one other, with no lock and no bound. The writer never waits for the
// reader's cache, and the reader finds a short letter in the very line that it has been watching.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "oopdes/parallel/mail.hpp"

namespace oopdes::detail {

class Pipe {
public:
    Pipe() = default;
    Pipe(const Pipe&) = delete;
    Pipe& operator=(const Pipe&) = delete;
    ~Pipe();

    // For the writer. Leaves `mail` empty.
    void write(Mail& mail);

    // For the reader. `read` adds to `mail`.
    bool has_mail() const { return word_at(read_at_).load(std::memory_order_acquire) != 0; }
    void read(Mail& mail);

private:
    // A letter starts with a word that holds its size, and is 0 until the letter is complete.
    // In its place may stand `leap`, and then the address of the next chunk.
    static constexpr std::uint64_t leap = ~std::uint64_t{0};

    static std::atomic_ref<std::uint64_t> word_at(std::uint64_t* place) {
        return std::atomic_ref(*place);
    }
    void add_chunk(std::size_t words);

    alignas(64) std::uint64_t start_[2]{};
    alignas(64) std::uint64_t* write_at_ = start_;
    std::size_t words_left_ = 0;
    alignas(64) std::uint64_t* read_at_ = start_;
    std::uint64_t* read_chunk_ = nullptr;
};

}  // namespace oopdes::detail
