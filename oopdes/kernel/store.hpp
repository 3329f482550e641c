// Incremental checkpoints. Taking one copies nothing: it opens a log, and whatever is about to
// change for the first time since then writes its old bytes there. So a checkpoint costs what
// changed, not what exists. Undoing it applies the log backwards.
//
// Every checkpoint of an LSM has its own even number, its epoch. A block made under it is stamped
// with the epoch, and an older block with the epoch plus 1 once it has been saved. With no
// checkpoint open all stamps are 0, and each check below fails at its first comparison.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "oopdes/kernel/key.hpp"
#include "oopdes/kernel/pool.hpp"

namespace oopdes::detail {

struct Checkpoint : Block {
    Checkpoint* older;
    Checkpoint* newer;
    Key last;  // the latest event that ran under it
    std::uint64_t epoch;
    Block* retired;   // released under it, latest first; freed only once that is certain
    Block* segments;  // the log, past the part that fits in this block
    std::byte* top;
    std::byte* limit;
    std::size_t bytes;
    std::uint32_t events;
    std::uint32_t increments;  // of model time
};

class Store {
public:
    // A block that goes away again if the open checkpoint is undone.
    Block* create(std::size_t bytes, Role role) {
        Block* block = pool_.take(bytes, role);
        // With the stamp already right, the log has an entry from the block's previous use.
        if (block->stamp != epoch_) note_birth(block);
        return block;
    }

    // A block that no checkpoint knows.
    Block* create_untracked(std::size_t bytes, Role role) {
        Block* block = pool_.take(bytes, role);
        block->stamp = 0;
        return block;
    }

    void release(Block* block) {
        if (is_young(block)) {
            pool_.give(block);
        } else {
            retire(block);
        }
    }
    void discard(Block* block) { pool_.give(block); }
    void retire(Block* block);

    bool is_young(const Block* block) const { return block->stamp == epoch_; }
    bool is_saved(std::uint64_t stamp) const { return stamp >= epoch_; }
    std::uint64_t saved_stamp() const { return epoch_ + 1; }

    // Call before changing a block.
    void touch(Block* block) {
        if (!is_saved(block->stamp)) save_block(block);
    }

    // Logs `size` bytes, a multiple of 8. Other threads may read the constant words of what is
    // `shared`, so only words that differ are written back.
    void save(void* start, std::size_t size, bool shared = false);

    Checkpoint* new_checkpoint();
    void reopen(Checkpoint* checkpoint) {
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

    // What fossil collection could free.
    std::size_t history_bytes() const { return history_bytes_; }

private:
    struct Entry;

    void note_birth(Block* block);
    void save_block(Block* block);
    std::byte* append(std::size_t bytes);
    void add_segment(std::size_t bytes);
    void count(const Block* block);
    void free_checkpoint(Checkpoint* checkpoint);

    std::uint64_t epoch_ = 0;
    Checkpoint* open_ = nullptr;
    Pool pool_;
    std::uint64_t last_epoch_ = 0;
    std::size_t history_bytes_ = 0;
};

inline constinit thread_local Store* current_store = nullptr;

}  // namespace oopdes::detail
