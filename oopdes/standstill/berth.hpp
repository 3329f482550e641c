// What state may hold of the thread and the process where it has run: addresses of thread-local
// variables and of libraries, and a canary. Where those differ, words with such values are shifted.
//
// A word can only look like an address, as when a flag lies in the remains of an old one. So this
// is the last resort, for a run that goes on in another process. Stacks never move, and a coroutine
// that seems to know its thread stays in it while it can.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/memory/static_memory.hpp"

namespace oopdes::detail {

// Where coroutines run.
struct Berth {
    static Berth of_this_thread();

    bool operator==(const Berth&) const = default;

    // Whether a word there could be the address of one of the thread's variables.
    bool is_known_to(std::span<const std::byte> frames) const;

    std::uintptr_t thread_pointer = 0;
    std::uintptr_t thread_data = 0;
    std::size_t size_of_thread_data = 0;
    std::uintptr_t canary = 0;  // unless a `RunCanary` stands in for it
};

// A protected frame checks itself against its thread's canary. On x86-64 this gives the thread that
// of the run for a while, unless that is 0. It makes no call, since the callee would fail its own
// check.
class RunCanary {
public:
    [[gnu::always_inline]] explicit RunCanary(std::uintptr_t canary) : other_(canary) { swap(); }
    RunCanary(const RunCanary&) = delete;
    RunCanary& operator=(const RunCanary&) = delete;
    [[gnu::always_inline]] ~RunCanary() { swap(); }

private:
    [[gnu::always_inline]] void swap() {
#ifdef __x86_64__
        if (other_ != 0) asm volatile("xchg %0, %%fs:0x28" : "+r"(other_) : : "memory");
#endif
    }

    [[maybe_unused]] std::uintptr_t other_;
};

class Shifts {
public:
    static Shifts for_frames(const Berth& from, const Berth& to);

    // Only their targets are shifted. Those of a library that has since changed are made invalid.
    static Shifts for_libraries(std::vector<hitwarp::Library> from,
                                const std::vector<hitwarp::Library>& to);

    void apply(std::span<std::byte> memory) const;

private:
    struct Range {
        std::uintptr_t first;
        std::size_t size;
        std::uintptr_t new_first;
        std::vector<std::uint32_t> only{};  // these places in it, unless there are none

        bool has(std::uintptr_t word) const;
    };

    void add(Range range);

    std::vector<Range> ranges_;
};

}  // namespace oopdes::detail
