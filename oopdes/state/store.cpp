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

// Follows its bytes in the log, so that the log can be read backwards.
struct Store::Entry {
    enum Type : std::uint8_t { image, shared_image, birth, link };

    void* address;  // for a link: where the log goes on, or null at its start
    std::uint64_t size : 56;
    Type type : 8;
};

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
    const std::size_t usual = std::min(open_->bytes, largest_usual_segment);
    MemoryBlock* segment = create_untracked(std::max(needed, usual), Role::record);
    segment->next = std::exchange(open_->segments, segment);
    auto* start = new (segment->contents()) Entry{open_->top, 0, Entry::link};
    open_->top = reinterpret_cast<std::byte*>(start + 1);
    open_->limit = reinterpret_cast<std::byte*>(segment) + Pool::capacity(segment);
    count(segment);
}

std::byte* Store::append(std::size_t bytes) {
    if (bytes > static_cast<std::size_t>(open_->limit - open_->top)) add_segment(bytes);
    return std::exchange(open_->top, open_->top + bytes);
}

void Store::save(void* start, std::size_t size, bool shared) {
    HITWARP_DEBUG(open_ && open_->role == Role::record && size % 8 == 0);
    std::byte* place = append(size + sizeof(Entry));
    new (place + size) Entry{start, size, shared ? Entry::shared_image : Entry::image};
    std::memcpy(place, start, size);
}

void Store::save_block(MemoryBlock* block) {
    const TaskScope task(Task::checkpoints);
    save(block, Pool::capacity(block));
    block->stamp = saved_stamp();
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
    block->next = std::exchange(open_->retired, block);
    count(block);
}

void Store::free_checkpoint(Checkpoint* checkpoint) {
    HITWARP_ALWAYS(checkpoint->role == Role::record && checkpoint->bytes <= history_bytes_);
    history_bytes_ -= checkpoint->bytes;
    for (MemoryBlock* block = checkpoint->segments; block;)
        pool_.give(std::exchange(block, block->next));
    pool_.give(checkpoint);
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
                free_checkpoint(checkpoint);
            }
        }
        checkpoints = checkpoints.first(unfinished);
    }
}

std::size_t Store::undo(Checkpoint* checkpoint) {
    std::size_t killed = 0;
    for (std::byte* top = checkpoint->top; top;) {
        const Entry entry = reinterpret_cast<Entry*>(top)[-1];
        auto* address = static_cast<std::byte*>(entry.address);
        top -= sizeof(Entry) + entry.size;
        if (entry.type == Entry::image) {
            std::memcpy(address, top, entry.size);
        } else if (entry.type == Entry::shared_image) {
            write_changed_words(address, top, entry.size);
        } else if (entry.type == Entry::link) {
            top = address;
        } else if (auto* born = static_cast<MemoryBlock*>(entry.address);
                   born->stamp == checkpoint->epoch) {
            if (born->is_record()) pool_.give(born);
            if (born->role == Role::own) {
                born->role = Role::dead;  // the event list still holds it
                ++killed;
            }
        }
    }
    free_checkpoint(checkpoint);
    return killed;
}

std::span<MemoryBlock* const> Store::listed(std::uint32_t owner, OwnerOf owner_of) {
    if (!listed_) {
        listed_ = pool_.blocks_with(Role::listed);
        std::ranges::sort(*listed_, {}, owner_of);
    }
    return std::ranges::equal_range(*listed_, owner, {}, owner_of);
}

}  // namespace oopdes::detail
