#include "oopdes/standstill/berth.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace oopdes::detail {

[[gnu::weak]] extern const std::uintptr_t global_canary asm("__stack_chk_guard");
[[gnu::weak]] void get_shadow_mapping(std::size_t* scale,
                                      std::size_t* offset) asm("__asan_get_shadow_mapping");

namespace {

// No process has memory there, and no number that is common in a model looks like it.
constexpr std::uintptr_t nowhere = 0xDEAD'0000'0000'0000;

std::uintptr_t canary_of([[maybe_unused]] std::uintptr_t thread_pointer) {
#ifdef __x86_64__
    return *std::bit_cast<const std::uintptr_t*>(thread_pointer + 0x28);
#else
    return &global_canary ? global_canary : 0;
#endif
}

}  // namespace

Berth Berth::of_this_thread(const Stack& stack) {
    const auto pointer = reinterpret_cast<std::uintptr_t>(__builtin_thread_pointer());
    const std::span<std::byte> data = hitwarp::all_thread_data();
    return {reinterpret_cast<std::uintptr_t>(stack.top()), pointer,
            reinterpret_cast<std::uintptr_t>(data.data()), data.size(), canary_of(pointer)};
}

void Shifts::add(std::uintptr_t first, std::size_t size, std::uintptr_t new_first) {
    if (first != new_first) ranges_.push_back({first, size, new_first});
}

void Shifts::add_stack(const Berth& from, const Berth& to, std::size_t below, std::size_t above) {
    add(from.stack_top - below, below + above + 1, to.stack_top - below);
}

// An optimizer may keep the address that an array would have at index 0, which can lie outside it.
Shifts Shifts::for_frames(const Berth& from, const Berth& to, std::size_t depth) {
    Shifts shifts;
    shifts.add(from.thread_data, from.size_of_thread_data,
               from.thread_data + (to.thread_pointer - from.thread_pointer));
    shifts.add_stack(from, to, depth + Stack::margin, Stack::margin - 1);
    if (from.canary != 0) shifts.add(from.canary, 1, to.canary);
    if (!get_shadow_mapping) return shifts;
    std::size_t scale = 0;
    std::size_t offset = 0;
    get_shadow_mapping(&scale, &offset);
    for (const std::size_t base : {std::size_t{0}, offset}) {
        shifts.add(base + ((from.stack_top - depth) >> scale), (depth >> scale) + 1,
                   base + ((to.stack_top - depth) >> scale));
    }
    return shifts;
}

Shifts Shifts::for_heap(const Berth& from, const Berth& to, std::size_t depth) {
    Shifts shifts;
    shifts.add_stack(from, to, depth, 0);
    return shifts;
}

Shifts Shifts::for_libraries(const std::vector<hitwarp::Library>& from,
                             const std::vector<hitwarp::Library>& to) {
    Shifts shifts;
    for (const hitwarp::Library& old : from) {
        const auto same = std::ranges::find_if(to, [&](const hitwarp::Library& library) {
            return library.name == old.name && library.build == old.build &&
                   library.end - library.begin == old.end - old.begin;
        });
        shifts.add(old.begin, old.end - old.begin, same == to.end() ? nowhere : same->begin);
    }
    return shifts;
}

void Shifts::apply(std::span<std::byte> memory) const {
    if (ranges_.empty()) return;
    for (std::size_t at = 0; at + sizeof(std::uintptr_t) <= memory.size();
         at += sizeof(std::uintptr_t)) {
        std::uintptr_t word = 0;
        std::memcpy(&word, &memory[at], sizeof word);
        for (const Range& range : ranges_) {
            if (word - range.first >= range.size) continue;
            word += range.new_first - range.first;
            std::memcpy(&memory[at], &word, sizeof word);
            break;
        }
    }
}

}  // namespace oopdes::detail
