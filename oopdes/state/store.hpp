// Incremental checkpoints. Taking one copies nothing: it opens a log, and whatever is about to
// change for the first time since then writes its old bytes there. So a checkpoint costs what
// changed, not what exists. Undoing it applies the log backwards.
//
// Every checkpoint of an LSM has its own even number, its epoch. A block made under it is stamped
// with the epoch, and an older block with the epoch plus 1 once it has been saved. With no
// checkpoint open all stamps are 0, and each check below fails at its first comparison.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <optional>
#include <span>
#include <utility>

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
    // Other threads may read the constant words of what is shared, so only words that differ are
    // written back. A simprocess is shared too.
    enum class Image : std::uint8_t { own, shared, simprocess };

    // A block that goes away again if the open checkpoint is undone.
    MemoryBlock* create(std::size_t bytes, Role role) {
        MemoryBlock* block = pool_.take(bytes, role);
        // With the stamp already right, the log has an entry from the block's previous use.
        if (block->stamp != epoch_) [[unlikely]]
            note_birth(block);
        if (is_record(role)) block->owner = owner;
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

    // Logs `size` bytes, a multiple of 8.
    void save(void* start, std::size_t size, Image image = Image::own) {
        HITWARP_DEBUG(open_ && open_->role == Role::record && size % 8 == 0);
        std::byte* place = append(size + sizeof(Entry));
        new (place + size) Entry{start, static_cast<std::uint32_t>(size / 8), Entry::Type(image)};
        std::memcpy(place, start, size);
    }

    void save_bytes(void* start, std::size_t size);  // any number

    // The same for a piece of a large block that must be saved. Once the pieces under one
    // checkpoint add up, it saves the block instead. It counts in the block's `size` and `kind`.
    void save_piece(MemoryBlock* block, void* start, std::size_t size) {
        const auto epoch = static_cast<std::uint16_t>(epoch_);
        block->size = (std::exchange(block->kind, epoch) == epoch ? block->size : 0) + 1;
        if (block->size * size < Pool::capacity(block) / 2) return save(start, size);
        save_block(block);
    }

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
    Checkpoint* open_checkpoint() const { return open_; }
    // That of the open checkpoint. Without one, an odd number between the last and the next.
    std::uint64_t epoch_so_far() const { return open_ ? epoch_ : last_epoch_ + 1; }
    void close() {
        open_ = nullptr;
        epoch_ = 0;
    }

    // Fossil collection: makes the changes of these checkpoints final. It overwrites the span.
    void forget(std::span<Checkpoint*> checkpoints);

    // Returns how many own events died. The caller has dealt with `retired`.
    std::size_t undo(Checkpoint* checkpoint);

    // The same three for a checkpoint whose memory is the caller's. Its log begins in `room`.
    void open_in(Checkpoint& checkpoint, std::span<std::byte> room) {
        checkpoint.epoch = epoch_ = last_epoch_ += 2;
        checkpoint.retired = checkpoint.segments = nullptr;
        checkpoint.top =
            reinterpret_cast<std::byte*>(new (room.data()) Entry{nullptr, 0, Entry::link} + 1);
        checkpoint.limit = std::to_address(room.end());
        checkpoint.bytes = 0;
        open_ = &checkpoint;
    }
    void forget_in(Checkpoint& checkpoint) {
        for (MemoryBlock* block = checkpoint.retired; block;)
            pool_.give(std::exchange(block, block->next));
        free_log(checkpoint);
    }
    std::size_t undo_in(Checkpoint& checkpoint);

    // Writes the old bytes back and does no more, so that it can be done again.
    static void restore(const Checkpoint& checkpoint);

    // Calls `saved(start)` for each simprocess in the log, and `sent(block)` for each own event
    // that was made under the checkpoint.
    template <class Saved, class Sent>
    static void for_each_effect(const Checkpoint& checkpoint, Saved saved, Sent sent) {
        walk_back(checkpoint, [&](const Entry& entry, const std::byte*) {
            if (entry.type == Entry::simprocess) saved(entry.address);
            if (MemoryBlock* born = born_in(entry, checkpoint); born && born->role == Role::own)
                sent(born);
        });
    }

    // After the run: the listed records that have this owner, by `owner_of`. Some may have been
    // released already.
    using OwnerOf = std::uint32_t (*)(MemoryBlock*);
    std::span<MemoryBlock* const> listed(std::uint32_t owner, OwnerOf owner_of);

    // Neither of the two ever goes back, not even for a simprocess that moves to another LSM.
    struct Counts {
        std::uint64_t epoch = 0;
        std::uint64_t serial = 0;

        void merge(const Counts& other) {
            epoch = std::max(epoch, other.epoch);
            serial = std::max(serial, other.serial);
        }
    };
    Counts counts() const { return {last_epoch_, serial_}; }
    void catch_up_with(const Counts& others) {
        last_epoch_ = std::max(last_epoch_, others.epoch);
        serial_ = std::max(serial_, others.serial);
    }
    std::uint64_t next_serial() { return ++serial_; }

    Pool& pool() { return pool_; }

    // The simprocess whose event is running, which so owns the records that are made.
    SimProcess* owner = nullptr;

    // What fossil collection could free.
    std::size_t history_bytes() const { return history_bytes_; }

private:
    // Follows its bytes in the log, so that the log can be read backwards.
    struct Entry {
        enum Type : std::uint8_t { own, shared, simprocess, byte, birth, link };

        void* address;  // for a link: where the log goes on, or null at its start
        std::uint32_t words;
        Type type;
    };

    // Calls `visit(entry, its bytes)`.
    template <class Visit>
    static void walk_back(const Checkpoint& checkpoint, Visit visit) {
        for (const std::byte* top = checkpoint.top; top;) {
            const Entry entry = reinterpret_cast<const Entry*>(top)[-1];
            top -= sizeof entry + std::size_t{8} * entry.words;
            if (entry.type == Entry::link) {
                top = static_cast<const std::byte*>(entry.address);
            } else {
                visit(entry, top);
            }
        }
    }
    // Null unless the entry is a birth, and the block has not been used otherwise since.
    static MemoryBlock* born_in(const Entry& entry, const Checkpoint& checkpoint) {
        auto* block = static_cast<MemoryBlock*>(entry.address);
        return entry.type == Entry::birth && block->stamp == checkpoint.epoch ? block : nullptr;
    }
    static void write_back(const Entry& entry, const std::byte* bytes);

    Checkpoint* make_checkpoint(std::size_t head_size);
    void note_birth(MemoryBlock* block);
    void save_block(MemoryBlock* block);
    std::byte* append(std::size_t bytes) {
        if (bytes > static_cast<std::size_t>(open_->limit - open_->top)) [[unlikely]]
            add_segment(bytes);
        return std::exchange(open_->top, open_->top + bytes);
    }
    void add_segment(std::size_t bytes);
    void count(const MemoryBlock* block);
    void free_log(Checkpoint& checkpoint) {
        HITWARP_DEBUG(checkpoint.role == Role::record && checkpoint.bytes <= history_bytes_);
        history_bytes_ -= checkpoint.bytes;
        for (MemoryBlock* block = checkpoint.segments; block;)
            pool_.give(std::exchange(block, block->next));
    }

    std::uint64_t epoch_ = 0;
    std::uint64_t serial_ = 0;
    Checkpoint* open_ = nullptr;
    Pool pool_;
    std::uint64_t last_epoch_ = 0;
    std::size_t history_bytes_ = 0;
    std::optional<std::vector<MemoryBlock*>> listed_;  // by owner
};

inline constinit thread_local Store* current_store = nullptr;

}  // namespace oopdes::detail
