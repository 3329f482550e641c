// Memory that is handed out piece by piece and given back all at once. Slabs grow, and large ones
// are on huge pages, which spare a large model most misses in the address translation.
#pragma once

#include <cstddef>
#include <utility>

namespace hitwarp {

class Slabs {
public:
    static constexpr std::size_t alignment = 64;

    Slabs() = default;
    Slabs(const Slabs&) = delete;
    Slabs& operator=(const Slabs&) = delete;
    ~Slabs();

    // A piece is aligned if the sizes of all before it were.
    std::byte* cut(std::size_t bytes) {
        if (bytes > left_) return cut_from_new_slab(bytes);
        left_ -= bytes;
        return std::exchange(top_, top_ + bytes);
    }

private:
    struct Head;

    std::byte* cut_from_new_slab(std::size_t bytes);
    std::byte* add_slab(std::size_t bytes);

    std::byte* top_ = nullptr;
    std::size_t left_ = 0;
    std::size_t total_ = 0;
    Head* newest_ = nullptr;
};

}  // namespace hitwarp
