#include "oopdes/standstill/berth.hpp"

#include <algorithm>
#include <cstring>

namespace oopdes::detail {

[[gnu::weak]] extern const std::uintptr_t global_canary asm("__stack_chk_guard");

namespace {

// No process has memory there, and no number that is common in a model looks like it.
constexpr std::uintptr_t nowhere = 0xDEAD'0000'0000'0000;

constexpr std::size_t word_size = sizeof(std::uintptr_t);

std::uintptr_t word_at(const std::byte& first) {
    std::uintptr_t word = 0;
    std::memcpy(&word, &first, word_size);
    return word;
}

}  // namespace

Berth Berth::of_this_thread() {
    const std::span<std::byte> data = hitwarp::all_thread_data();
    return {reinterpret_cast<std::uintptr_t>(__builtin_thread_pointer()),
            reinterpret_cast<std::uintptr_t>(data.data()), data.size(),
            &global_canary ? global_canary : 0};
}

bool Berth::is_known_to(std::span<const std::byte> frames) const {
    for (std::size_t at = 0; at + word_size <= frames.size(); at += word_size) {
        if (word_at(frames[at]) - thread_data < size_of_thread_data) return true;
    }
    return false;
}

bool Shifts::Range::has(std::uintptr_t word) const {
    return word - first < size && (only.empty() || std::ranges::binary_search(only, word - first));
}

void Shifts::add(Range range) {
    if (range.first != range.new_first) ranges_.push_back(std::move(range));
}

Shifts Shifts::for_frames(const Berth& from, const Berth& to) {
    Shifts shifts;
    shifts.add({from.thread_data, from.size_of_thread_data,
                from.thread_data + (to.thread_pointer - from.thread_pointer)});
    if (from.canary != 0) shifts.add({from.canary, 1, to.canary});
    return shifts;
}

Shifts Shifts::for_libraries(std::vector<hitwarp::Library> from,
                             const std::vector<hitwarp::Library>& to) {
    Shifts shifts;
    for (hitwarp::Library& old : from) {
        if (old.targets.empty()) continue;
        const auto same = std::ranges::find_if(to, [&](const hitwarp::Library& library) {
            return library.name == old.name && library.build == old.build &&
                   library.end - library.begin == old.end - old.begin;
        });
        shifts.add({old.begin, old.end - old.begin, same == to.end() ? nowhere : same->begin,
                    std::move(old.targets)});
    }
    return shifts;
}

void Shifts::apply(std::span<std::byte> memory) const {
    if (ranges_.empty()) return;
    for (std::size_t at = 0; at + word_size <= memory.size(); at += word_size) {
        std::uintptr_t word = word_at(memory[at]);
        for (const Range& range : ranges_) {
            if (!range.has(word)) continue;
            word += range.new_first - range.first;
            std::memcpy(&memory[at], &word, word_size);
            break;
        }
    }
}

}  // namespace oopdes::detail
