// A heap whose whole state lies in a few known spans of memory, so that copying the spans out and
// back restores it. While an arena is current on a thread, `operator new` allocates from it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "lib/function_ref.hpp"

namespace hitwarp {

class Arena {
public:
    Arena() = default;
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;
    ~Arena();

    // Runs the destructor of what lives in it. What that allocates depends on what this process has
    // run, so none of it comes from the ground; see fixed.hpp.
    void wind_up(FunctionRef<void()> destroy);

    void* allocate(std::size_t size, std::size_t alignment);

    // Gives back memory from any arena. Only the current arena may change, so memory of another
    // one stays taken until that arena ends.
    static void release(void* memory);
    static bool holds(const void* memory);
    // Whether that variable, which may be anyone's, points at what an arena has allocated.
    static bool is_pointed_into_by(void* const& variable);

    // Copies to the ordinary heap all that `roots` reach in this arena, and points them there.
    // Any word that has the value of such an address counts as a pointer. The originals stay.
    void move_out(std::span<void*> roots);

    // Calls `visit(start, size)` for every span. Sizes are multiples of 8.
    template <class Visit>
    void for_each_span(Visit visit) {
        visit(&state_, sizeof state_);
        for_each_chunk(visit);
    }

    // The same without the first span, which is the last `state_bytes` of this object.
    static constexpr std::size_t state_bytes = 3 * sizeof(void*);
    template <class Visit>
    void for_each_chunk(Visit visit) {
        static_assert(sizeof state_ == state_bytes);
        for (Chunk* chunk = state_.chunk; chunk; chunk = chunk->previous) {
            std::byte* end = chunk == state_.chunk ? state_.top : chunk->used_end;
            visit(chunk->begin(), static_cast<std::size_t>(end - chunk->begin()));
        }
    }

    // With this object, all that it takes to have the arena in another process. It calls
    // `visit(start, used, size)`, for the spare chunks too.
    template <class Visit>
    void for_each_whole_chunk(Visit visit) {
        bool is_spare = !state_.chunk;
        for (Chunk* chunk = first_; chunk; chunk = chunk->next) {
            const bool is_current = chunk == state_.chunk;
            std::byte* end = is_spare ? chunk->begin() : is_current ? state_.top : chunk->used_end;
            auto* start = reinterpret_cast<std::byte*>(chunk);
            visit(start, static_cast<std::size_t>(end - start), chunk->size);
            is_spare = is_spare || is_current;
        }
    }

private:
    // The links are outside the spans: a chunk that a restore leaves behind is found again.
    struct Chunk {
        Chunk* previous;
        Chunk* next;
        std::byte* used_end;
        std::size_t size;

        std::byte* begin() { return reinterpret_cast<std::byte*>(this + 1); }
        std::byte* end() { return reinterpret_cast<std::byte*>(this) + size; }
    };
    struct Header;
    struct State {
        Chunk* chunk = nullptr;
        std::byte* top = nullptr;
        Header** free_lists = nullptr;  // made on the first release; many arenas never need them
    };

    std::vector<std::span<std::byte>> blocks_in_use();
    std::byte* cut(std::size_t size);
    void move_to_next_chunk(std::size_t size);

    Chunk* first_ = nullptr;
    State state_;
};

inline constinit thread_local Arena* current_arena = nullptr;

// Stands in for the ordinary heap, at fixed addresses; see fixed.hpp.
inline constinit thread_local Arena* outer_arena = nullptr;

class ArenaScope {
public:
    explicit ArenaScope(Arena* arena) : previous_(std::exchange(current_arena, arena)) {}
    ArenaScope(const ArenaScope&) = delete;
    ArenaScope& operator=(const ArenaScope&) = delete;
    ~ArenaScope() { current_arena = previous_; }

private:
    Arena* previous_;
};

// Within this scope `operator new` uses the ordinary heap, which is never rolled back.
struct OutsideArena : ArenaScope {
    OutsideArena() : ArenaScope(nullptr) {}
};

}  // namespace hitwarp
