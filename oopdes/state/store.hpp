// Incremental checkpoints. Taking one copies nothing: it opens a log, and whatever is about to
// change for the first time since then writes its old bytes there. So a checkpoint costs what
// changed, not what exists. Undoing it applies the log backwards.
//
// Every checkpoint of an LSM has its own even number, its epoch. A block made under it is stamped
// with the epoch, and an older block with the epoch plus 1 once it has been saved. With no
// checkpoint open all stamps are 0, and each check below fails at its first comparison.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>

#include "lib/invariant.hpp"
#include "oopdes/state/pool.hpp"

namespace oopdes::detail {

struct Checkpoint : MemoryBlock {
    std::uint64_t epoch;
    MemoryBlock* retired;   // released under it, latest first; freed only once that is certain
    MemoryBlock* segments;  // the log, past the part that fits in this block
    std::byte* top;
    std::byte* limit;
    std::size_t bytes;
};

class Store {
public:
    // A block that goes away again if the open checkpoint is undone.
    MemoryBlock* create(std::size_t bytes, Role role) {
        MemoryBlock* block = pool_.take(bytes, role);
        // With the stamp already right, the log has an entry from the block's previous use.
        if (block->stamp != epoch_) [[unlikely]]
            note_birth(block);
        return block;
    }

    // Whether `create` has nothing to do but to take a block from its list.
    bool has_at_hand(std::size_t bytes) const {
        const MemoryBlock* block = pool_.next_to_take(bytes);
        return block && block->stamp == epoch_;
    }

    // A block that no checkpoint knows.
    MemoryBlock* create_untracked(std::size_t bytes, Role role) {
        MemoryBlock* block = pool_.take(bytes, role);
        block->stamp = 0;
        return block;
    }

    void release(MemoryBlock* block) {
        HITWARP_DEBUG(block->role != Role::free);
        if (is_young(block)) [[likely]] {
            pool_.give(block);
        } else {
            retire(block);
        }
    }
    void discard(MemoryBlock* block) { pool_.give(block); }
    void retire(MemoryBlock* block);

    bool is_young(const MemoryBlock* block) const { return block->stamp == epoch_; }
    bool is_saved(std::uint64_t stamp) const { return stamp >= epoch_; }
    std::uint64_t saved_stamp() const { return epoch_ + 1; }

    // Call before changing a block.
    void touch(MemoryBlock* block) {
        HITWARP_DEBUG(block->is_record());
        if (must_save(block)) [[unlikely]]
            save_block(block);
    }
    // Without a checkpoint the stamp is not read, so that a write need not wait for a cold block.
    bool must_save(const MemoryBlock* block) const {
        return epoch_ != 0 && !is_saved(block->stamp);
    }

    // Logs `size` bytes, a multiple of 8. Other threads may read the constant words of what is
    // `shared`, so only words that differ are written back.
    void save(void* start, std::size_t size, bool shared = false);

    // T may add members, which the caller sets.
    template <std::derived_from<Checkpoint> T = Checkpoint>
    T* new_checkpoint() {
        static_assert(sizeof(T) % 8 == 0 && sizeof(T) <= 256);
        return static_cast<T*>(make_checkpoint(sizeof(T)));
    }
    void reopen(Checkpoint* checkpoint) {
        HITWARP_DEBUG(checkpoint->role == Role::record && checkpoint->epoch % 2 == 0);
        open_ = checkpoint;
        epoch_ = checkpoint->epoch;
    }
    void close() {
        open_ = nullptr;
        epoch_ = 0;
    }

    // Fossil collection: makes the changes of these checkpoints final. It overwrites the span.
    void forget(std::span<Checkpoint*> checkpoints);

    // Returns how many own events died. The caller has dealt with `retired`.
    std::size_t undo(Checkpoint* checkpoint);

    // After the run: the listed records that have this owner, by `owner_of`. Some may have been
    // released already.
    using OwnerOf = std::uint32_t (*)(MemoryBlock*);
    std::span<MemoryBlock* const> listed(std::uint32_t owner, OwnerOf owner_of);

    // What fossil collection could free.
    std::size_t history_bytes() const { return history_bytes_; }

private:
    struct Entry;

    Checkpoint* make_checkpoint(std::size_t head_size);
    void note_birth(MemoryBlock* block);
    void save_block(MemoryBlock* block);
    std::byte* append(std::size_t bytes);
    void add_segment(std::size_t bytes);
    void count(const MemoryBlock* block);
    void free_checkpoint(Checkpoint* checkpoint);

    std::uint64_t epoch_ = 0;
    Checkpoint* open_ = nullptr;
    Pool pool_;
    std::uint64_t last_epoch_ = 0;
    std::size_t history_bytes_ = 0;
    std::optional<std::vector<MemoryBlock*>> listed_;  // by owner
};

inline constinit thread_local Store* current_store = nullptr;

}  // namespace oopdes::detail
