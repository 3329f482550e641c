// Blocks of memory for one LSM: events, records, stack images and checkpoints.
// A block's header stays readable until the pool ends, which lets a log name a block that has
// since been freed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/function_ref.hpp"
#include "lib/invariant.hpp"
#include "lib/memory/sanitizers.hpp"
#include "lib/memory/slabs.hpp"

namespace oopdes {
class SimProcess;
}

namespace oopdes::detail {

enum class Role : std::uint8_t {
    free,
    record,  // state of a simprocess, or kernel bookkeeping
    image,   // a record with the stack of a suspended coroutine
    lent,    // a record that one simprocess may have made for another; see SimProcess::untie_record
    listed,  // the same, and it can be found at the end of the run
    own,     // an event that stays within its unit
    foreign,  // an event from another unit
    anti,     // annihilates the foreign event with the same key and serial number
    review,   // reminds a unit to cancel what it has not sent again
    dead,     // an own event whose sending was undone
    sent,     // the sender's copy of a foreign event
    gone,     // a record that has moved to another process
};

constexpr bool is_record(Role role) {
    return role >= Role::record && role <= Role::listed;
}

struct MemoryBlock {
    std::uint64_t stamp;  // see Store
    union {
        MemoryBlock* next;
        SimProcess* owner;  // of a record in use
    };
    std::uint32_t size;  // for the user of the block
    std::uint16_t kind;  // likewise
    std::uint8_t size_class;
    Role role;

    bool is_record() const { return detail::is_record(role); }
    std::byte* contents() { return reinterpret_cast<std::byte*>(this + 1); }

    // The header and that much of the contents.
    [[gnu::always_inline]] void prefetch(std::size_t bytes) const {
        const auto* start = reinterpret_cast<const std::byte*>(this);
        for (std::size_t at = 0; at < sizeof *this + bytes + 32; at += 64)
            __builtin_prefetch(start + at);
    }
};

class Pool {
public:
    // `bytes` includes the header.
    MemoryBlock* take(std::size_t bytes, Role role) {
        const std::size_t size_class = class_of(bytes);
        MemoryBlock* block = free_[size_class];
        if (!block) [[unlikely]]
            block = make(size_class);
        free_[size_class] = block->next;
        block->role = role;
        hitwarp::unpoison(block, capacity(block));
        return block;
    }

    const MemoryBlock* next_to_take(std::size_t bytes) const { return free_[class_of(bytes)]; }

    void give(MemoryBlock* block) {
        HITWARP_DEBUG(block->role != Role::free);
        hitwarp::poison(block->contents(), capacity(block) - sizeof(MemoryBlock));
        block->role = Role::free;
        block->next = free_[block->size_class];
        free_[block->size_class] = block;
    }

    // Walks all blocks that the pool has ever made or adopted.
    void for_each_block(hitwarp::FunctionRef<void(MemoryBlock*)> visit) const;

    // A block may be given to any pool, as long as the one that has made it lives. One pool of a
    // process hears of the blocks that go to another process, and of those that come from there.
    void send_away(MemoryBlock* block);
    void end_sending();
    void adopt(MemoryBlock* block);
    void adopt_all_of(Pool& other);

    // Includes the header.
    static std::size_t capacity(const MemoryBlock* block) { return capacity_of(block->size_class); }

private:
    static constexpr std::size_t step = 32;
    static constexpr std::size_t small_classes = 32;
    static constexpr std::size_t small_limit = step * small_classes;
    static constexpr std::size_t large_classes = 28;

    static std::size_t capacity_of(std::size_t size_class) {
        return size_class < small_classes ? (size_class + 1) * step
                                          : small_limit << (size_class + 1 - small_classes);
    }
    static std::size_t class_of(std::size_t bytes) {
        return bytes <= small_limit ? (bytes - 1) / step : large_class_of(bytes);
    }
    static std::size_t large_class_of(std::size_t bytes);
    MemoryBlock* make(std::size_t size_class);

    std::array<MemoryBlock*, small_classes + large_classes> free_{};

    using Runs = std::vector<std::span<std::byte>>;  // of blocks that follow each other
    static void add_to(Runs& runs, void* block, std::size_t bytes);

    struct Supply {
        hitwarp::Slabs slabs;
        Runs runs;
    };
    std::array<Supply, 2> supplies_;
    Runs guests_;
    std::vector<MemoryBlock*> gone_;  // which a walk here still passes
    std::size_t sorted_of_gone_ = 0;
};

}  // namespace oopdes::detail
