// A suspended coroutine has addresses of its LSM's stack and thread in it, and so may whatever it
// has made. To go on elsewhere, every word that has such a value is shifted.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/memory/static_memory.hpp"
#include "oopdes/coroutine/stack.hpp"

namespace oopdes::detail {

// Where coroutines run.
struct Berth {
    static Berth of_this_thread(const Stack& stack);

    bool operator==(const Berth&) const = default;

    std::uintptr_t stack_top = 0;
    std::uintptr_t thread_pointer = 0;
    std::uintptr_t thread_data = 0;
    std::size_t size_of_thread_data = 0;
    std::uintptr_t canary = 0;  // by which a protected frame checks itself
};

class Shifts {
public:
    // `depth` is how much of the stack was in use. The first is for the frames themselves.
    static Shifts for_frames(const Berth& from, const Berth& to, std::size_t depth);
    static Shifts for_heap(const Berth& from, const Berth& to, std::size_t depth);

    // A pointer into a library that has since changed is made invalid.
    static Shifts for_libraries(const std::vector<hitwarp::Library>& from,
                                const std::vector<hitwarp::Library>& to);

    void apply(std::span<std::byte> memory) const;

private:
    struct Range {
        std::uintptr_t first;
        std::size_t size;
        std::uintptr_t new_first;
    };

    void add(std::uintptr_t first, std::size_t size, std::uintptr_t new_first);
    void add_stack(const Berth& from, const Berth& to, std::size_t below, std::size_t above);

    std::vector<Range> ranges_;
};

}  // namespace oopdes::detail
