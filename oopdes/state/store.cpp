#include "oopdes/state/store.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "oopdes/state/task.hpp"

namespace oopdes::detail {
namespace {

constexpr std::size_t checkpoint_bytes = 384;
constexpr std::size_t largest_usual_segment = 4096;

void write_changed_words(std::byte* to, const std::byte* from, std::size_t size) {
    for (std::size_t i = 0; i < size; i += 8) {
        if (std::memcmp(to + i, from + i, 8) != 0) std::memcpy(to + i, from + i, 8);
    }
}

}  // namespace

Checkpoint* Store::make_checkpoint(std::size_t head_size) {
    const TaskScope task(Task::checkpoints);
    auto* checkpoint = static_cast<Checkpoint*>(create_untracked(checkpoint_bytes, Role::record));
    last_epoch_ += 2;
    checkpoint->epoch = last_epoch_;
    checkpoint->retired = checkpoint->segments = nullptr;
    auto* start =
        new (reinterpret_cast<std::byte*>(checkpoint) + head_size) Entry{nullptr, 0, Entry::link};
    checkpoint->top = reinterpret_cast<std::byte*>(start + 1);
    checkpoint->limit = reinterpret_cast<std::byte*>(checkpoint) + checkpoint_bytes;
    checkpoint->bytes = checkpoint_bytes;
    history_bytes_ += checkpoint_bytes;
    return checkpoint;
}

void Store::count(const MemoryBlock* block) {
    open_->bytes += Pool::capacity(block);
    history_bytes_ += Pool::capacity(block);
}

void Store::add_segment(std::size_t bytes) {
    const std::size_t needed = sizeof(MemoryBlock) + sizeof(Entry) + bytes;
    const std::size_t usual = std::clamp(open_->bytes, checkpoint_bytes, largest_usual_segment);
    MemoryBlock* segment = create_untracked(std::max(needed, usual), Role::record);
    segment->next = std::exchange(open_->segments, segment);
    auto* start = new (segment->contents()) Entry{open_->top, 0, Entry::link};
    open_->top = reinterpret_cast<std::byte*>(start + 1);
    open_->limit = reinterpret_cast<std::byte*>(segment) + Pool::capacity(segment);
    count(segment);
}

void Store::save_block(MemoryBlock* block) {
    const TaskScope task(Task::checkpoints);
    save(block, Pool::capacity(block));
    block->stamp = saved_stamp();
}

void Store::save_bytes(void* start, std::size_t size) {
    const TaskScope task(Task::checkpoints);
    if (size >= 8) save(start, size / 8 * 8);
    for (std::size_t at = size / 8 * 8; at < size; ++at) {
        std::byte* const byte = static_cast<std::byte*>(start) + at;
        std::byte* const place = append(8 + sizeof(Entry));
        *place = *byte;
        new (place + 8) Entry{byte, 1, Entry::byte};
    }
}

void Store::note_birth(MemoryBlock* block) {
    block->stamp = epoch_;
    if (open_) new (append(sizeof(Entry))) Entry{block, 0, Entry::birth};
}

void Store::retire(MemoryBlock* block) {
    if (!open_) {
        pool_.give(block);
        return;
    }
    // The chain takes the place of a record's owner.
    if (block->is_record() && !is_saved(block->stamp))
        save(static_cast<void*>(&block->next), sizeof(void*));
    block->next = std::exchange(open_->retired, block);
    count(block);
}

// Retired blocks have mostly left the cache. Taking the chains in turn lets their misses overlap.
void Store::forget(std::span<Checkpoint*> checkpoints) {
    while (!checkpoints.empty()) {
        std::size_t unfinished = 0;
        for (Checkpoint* checkpoint : checkpoints) {
            if (MemoryBlock* block = checkpoint->retired) {
                checkpoint->retired = block->next;
                __builtin_prefetch(block->next);
                pool_.give(block);
                checkpoints[unfinished++] = checkpoint;
            } else {
                free_log(*checkpoint);
                pool_.give(checkpoint);
            }
        }
        checkpoints = checkpoints.first(unfinished);
    }
}

void Store::write_back(const Entry& entry, const std::byte* bytes) {
    auto* address = static_cast<std::byte*>(entry.address);
    const std::size_t size = std::size_t{8} * entry.words;
    if (entry.type == Entry::own) {
        std::memcpy(address, bytes, size);
    } else if (entry.type == Entry::byte) {
        *address = *bytes;
    } else {
        write_changed_words(address, bytes, size);
    }
}

void Store::restore(const Checkpoint& checkpoint) {
    walk_back(checkpoint, write_back);
}

std::size_t Store::undo_in(Checkpoint& checkpoint) {
    std::size_t killed = 0;
    walk_back(checkpoint, [&](const Entry& entry, const std::byte* bytes) {
        write_back(entry, bytes);
        MemoryBlock* born = born_in(entry, checkpoint);
        if (born && born->is_record()) pool_.give(born);
        if (born && born->role == Role::own) {
            born->role = Role::dead;  // the event list still holds it
            ++killed;
        }
    });
    free_log(checkpoint);
    return killed;
}

std::size_t Store::undo(Checkpoint* checkpoint) {
    const std::size_t killed = undo_in(*checkpoint);
    pool_.give(checkpoint);
    return killed;
}

std::span<MemoryBlock* const> Store::listed(std::uint32_t owner, OwnerOf owner_of) {
    if (!listed_) {
        listed_.emplace();
        pool_.for_each_block([&](MemoryBlock* block) {
            if (block->role == Role::listed) listed_->push_back(block);
        });
        std::ranges::sort(*listed_, {}, owner_of);
    }
    return std::ranges::equal_range(*listed_, owner, {}, owner_of);
}

}  // namespace oopdes::detail
