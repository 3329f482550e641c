#include "oopdes/parallel/pipe.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace oopdes::detail {

Pipe::~Pipe() {
    Mail unread;
    read(unread);
    delete[] read_chunk_;
}

void Pipe::add_chunk(std::size_t words) {
    constexpr std::size_t usual_words = 2046;
    words_left_ = std::max(words, usual_words);
    auto* chunk = new std::uint64_t[words_left_ + 2];  // with room for a leap
    chunk[0] = 0;
    write_at_[1] = std::bit_cast<std::uint64_t>(chunk);
    word_at(std::exchange(write_at_, chunk)).store(leap, std::memory_order_release);
}

void Pipe::write(Mail& mail) {
    const std::size_t words = 1 + (hitwarp::encoded_size(mail) + 7) / 8;
    if (words > words_left_) add_chunk(words);
    hitwarp::encode_to(reinterpret_cast<std::byte*>(write_at_ + 1), mail);
    write_at_[words] = 0;
    word_at(std::exchange(write_at_, write_at_ + words)).store(words, std::memory_order_release);
    words_left_ -= words;
    mail.clear();
}

void Pipe::read(Mail& mail) {
    while (const std::uint64_t words = word_at(read_at_).load(std::memory_order_acquire)) {
        if (words == leap) {
            read_at_ = std::bit_cast<std::uint64_t*>(read_at_[1]);
            delete[] std::exchange(read_chunk_, read_at_);
        } else {
            mail.add_encoded(std::as_bytes(std::span(read_at_ + 1, words - 1)));
            read_at_ += words;
        }
    }
}

}  // namespace oopdes::detail
