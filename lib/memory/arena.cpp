#include "lib/memory/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <map>
#include <new>
#include <optional>
#include <vector>

#include "lib/memory/fixed.hpp"
#include "lib/memory/kept_statics.hpp"
#include "lib/memory/region.hpp"
#include "lib/memory/sanitizers.hpp"
#include "lib/memory/spill.hpp"

namespace hitwarp {
namespace {

constexpr std::size_t granule = 16;
constexpr std::size_t small_classes = 8;  // 16, 32 ... 128 bytes; powers of two from there
constexpr int largest_power = 37;
constexpr std::size_t size_classes = small_classes + largest_power - 7;
constexpr std::size_t smallest_chunk = 256;
constexpr std::size_t free_lists_size =
    (size_classes * sizeof(void*) + granule) / granule * granule;

constinit thread_local const Arena* ending_arena = nullptr;

std::size_t class_of(std::size_t size) {
    if (size <= small_classes * granule) return (std::max<std::size_t>(size, 1) - 1) / granule;
    return small_classes + std::bit_width(size - 1) - 8;
}

std::size_t capacity_of(std::size_t size_class) {
    if (size_class < small_classes) return (size_class + 1) * granule;
    return std::size_t{256} << (size_class - small_classes);
}

// A growing array leaves ever larger blocks behind.
void drop_pages(void* block, std::size_t size) {
    constexpr std::size_t page = std::size_t{64} << 10;
    if (size < 16 * page) return;
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(block) % page;
    madvise(static_cast<std::byte*>(block) + skipped, (size - skipped) / page * page,
            MADV_DONTNEED);
}

// A short string or a flag in the remains of an old address would still look like one to
// `move_out`. Of a large block, pages that are never used must take no memory.
void clear(void* memory, std::size_t size) {
    constexpr std::size_t largest_cleared = std::size_t{64} << 10;
    if (size <= largest_cleared) std::memset(memory, 0, (size + 7) / 8 * 8);
}

const void* start_of(std::span<std::byte> block) {
    return block.data();
}

// Empty if there is none. The address may be that just past the block's end.
std::span<std::byte> block_around(const void* address,
                                  const std::vector<std::span<std::byte>>& blocks) {
    const auto after = std::ranges::upper_bound(blocks, address, {}, start_of);
    if (after == blocks.begin() || address > after[-1].data() + after[-1].size()) return {};
    return after[-1];
}

// With the same alignment, as far as any type asks for one.
std::byte* copy_to_heap(std::span<const std::byte> block) {
    const int zeros = std::countr_zero(reinterpret_cast<std::uintptr_t>(block.data()));
    void* copy = operator new(block.size(), std::align_val_t{1U << std::min(zeros, 12)});
    return static_cast<std::byte*>(std::memcpy(copy, block.data(), block.size()));
}

}  // namespace

// Stands right before the memory that `allocate` returns.
struct Arena::Header {
    void* link;  // the owner while in use, else the next free block
    std::uint32_t size_class;
    std::uint32_t padding;  // bytes skipped for alignment
};

Arena::~Arena() {
    while (Chunk* chunk = first_) {
        first_ = chunk->next;
        region::give(chunk, chunk->size);
    }
}

void Arena::wind_up(FunctionRef<void()> destroy) {
    const ArenaScope scope(this);
    const Arena* const outer = std::exchange(ending_arena, this);
    destroy();
    ending_arena = outer;
}

bool Arena::holds(const void* memory) {
    return region::holds(memory);
}

// The C library notes where its own heaps end, at whole megabytes, and this range may begin there.
bool Arena::is_pointed_into_by(void* const& variable) {
    const void* const value = variable;
    return region::holds(value) && kept_statics::could_keep(static_cast<const void*>(&variable)) &&
           reinterpret_cast<std::uintptr_t>(value) % (1U << 20) != 0 && region::has_given(value) &&
           !kept_statics::holds(value);
}

void* Arena::allocate(std::size_t size, std::size_t alignment) {
    if (size >= std::size_t{1} << (largest_power - 1)) throw std::bad_alloc();
    const std::size_t size_class = class_of(alignment > granule ? size + alignment : size);
    std::byte* block = nullptr;
    if (state_.free_lists && state_.free_lists[size_class]) {
        Header*& head = state_.free_lists[size_class];
        block = reinterpret_cast<std::byte*>(std::exchange(head, static_cast<Header*>(head->link)));
    } else {
        block = cut(sizeof(Header) + capacity_of(size_class));
    }
    const auto padding =
        -reinterpret_cast<std::uintptr_t>(block + sizeof(Header)) & (alignment - 1);
    const Header header{this, static_cast<std::uint32_t>(size_class),
                        static_cast<std::uint32_t>(padding)};
    if (padding > 0) new (block) Header(header);  // for `blocks_in_use`
    void* const memory = new (block + padding) Header(header) + 1;
    clear(memory, size);
    return memory;
}

void Arena::release(void* memory) {
    Header* header = static_cast<Header*>(memory) - 1;
    Arena* arena = header->link == outer_arena ? outer_arena : current_arena;
    if (!arena || header->link != arena) return;
    if (arena == outer_arena) [[unlikely]] {
        spill::note_visit();
        drop_pages(memory, capacity_of(header->size_class) - header->padding);
    }
    if (!arena->state_.free_lists) {
        std::byte* lists = arena->cut(free_lists_size);
        arena->state_.free_lists = static_cast<Header**>(std::memset(lists, 0, free_lists_size));
    }
    Header*& head = arena->state_.free_lists[header->size_class];
    std::byte* block = reinterpret_cast<std::byte*>(header) - header->padding;
    head = new (block) Header{head, header->size_class, 0};
}

// In the order of their addresses.
std::vector<std::span<std::byte>> Arena::blocks_in_use() {
    std::vector<std::span<std::byte>> blocks;
    for_each_span([&](void* span, std::size_t size) {
        if (span == &state_) return;
        auto* block = static_cast<std::byte*>(span);
        for (const std::byte* end = block + size; block < end;) {
            if (block == reinterpret_cast<std::byte*>(state_.free_lists)) {
                block += free_lists_size;
                continue;
            }
            const Header& header = *reinterpret_cast<const Header*>(block);
            std::byte* start = block + sizeof header + header.padding;
            block += sizeof header + capacity_of(header.size_class);
            if (header.link == this) blocks.emplace_back(start, block);
        }
    });
    std::ranges::sort(blocks, {}, start_of);
    return blocks;
}

// The roots may lie among variables with poisoned gaps.
[[gnu::no_sanitize_address]] void Arena::move_out(std::span<void*> roots) {
    const OutsideArena outside;
    const std::vector<std::span<std::byte>> blocks = blocks_in_use();
    std::map<std::byte*, std::byte*> copies;
    for (std::vector<std::span<void*>> unsearched{roots}; !unsearched.empty();) {
        const std::span<void*> words = unsearched.back();
        unsearched.pop_back();
        for (void*& word : words) {
            const std::span<std::byte> block = block_around(word, blocks);
            if (block.empty()) continue;
            std::byte*& copy = copies[block.data()];
            if (!copy) {
                copy = copy_to_heap(block);
                unsearched.emplace_back(reinterpret_cast<void**>(copy), block.size() / sizeof word);
            }
            word = copy + (static_cast<std::byte*>(word) - block.data());
        }
    }
}

std::byte* Arena::cut(std::size_t size) {
    if (!state_.chunk || size > static_cast<std::size_t>(state_.chunk->end() - state_.top)) {
        move_to_next_chunk(size);
    }
    return std::exchange(state_.top, state_.top + size);
}

void Arena::move_to_next_chunk(std::size_t size) {
    Chunk* left = state_.chunk;
    Chunk*& next = left ? left->next : first_;
    const std::size_t needed = size + sizeof(Chunk);
    if (!next || next->size < needed) {
        const std::size_t usual = left ? std::min<std::size_t>(2 * left->size, 1U << 24) : 0;
        const std::size_t bytes = std::bit_ceil(std::max({needed, usual, smallest_chunk}));
        std::optional<fixed::OffGround> off_ground;
        if (this == ending_arena) off_ground.emplace();
        next = new (region::take(bytes)) Chunk{nullptr, next, nullptr, bytes};
    }
    if (left) left->used_end = state_.top;
    next->previous = left;
    state_.chunk = next;
    state_.top = next->begin();
}

}  // namespace hitwarp

// The replacements stand in this file so that the linker takes them whenever it takes arenas.
// The standard library's array and nothrow forms call these, but those of the sanitizers do not.

namespace {

void* allocate(std::size_t size, std::align_val_t wanted = std::align_val_t{hitwarp::granule}) {
    const auto alignment = std::max(static_cast<std::size_t>(wanted), hitwarp::granule);
    if (hitwarp::current_arena) return hitwarp::current_arena->allocate(size, alignment);
    if (hitwarp::outer_arena) [[unlikely]] {
        void* const memory = hitwarp::outer_arena->allocate(size, alignment);
        hitwarp::fixed::note_on_ground(memory, size);
        return memory;
    }
    size = std::max<std::size_t>(size, 1);
    for (;;) {
        void* memory = nullptr;
        hitwarp::start_unwatched();
        if (alignment == hitwarp::granule) {
            memory = std::malloc(size);
        } else if (posix_memalign(&memory, alignment, size) != 0) {
            memory = nullptr;
        }
        hitwarp::finish_unwatched();
        if (memory) return memory;
        const std::new_handler handler = std::get_new_handler();
        if (!handler) throw std::bad_alloc();
        handler();
    }
}

template <class... Alignment>
void* try_allocate(std::size_t size, Alignment... alignment) noexcept {
    try {
        return allocate(size, alignment...);
    } catch (const std::bad_alloc&) {
        return nullptr;
    }
}

void release(void* memory) noexcept {
    if (hitwarp::region::holds(memory)) {
        hitwarp::Arena::release(memory);
    } else {
        std::free(memory);
    }
}

using std::align_val_t;
using std::nothrow_t;
using std::size_t;

}  // namespace

// clang-format off
void* operator new(size_t size) { return allocate(size); }
void* operator new[](size_t size) { return allocate(size); }
void* operator new(size_t size, align_val_t to) { return allocate(size, to); }
void* operator new[](size_t size, align_val_t to) { return allocate(size, to); }
void* operator new(size_t size, const nothrow_t&) noexcept { return try_allocate(size); }
void* operator new[](size_t size, const nothrow_t&) noexcept { return try_allocate(size); }
void* operator new(size_t size, align_val_t to, const nothrow_t&) noexcept { return try_allocate(size, to); }
void* operator new[](size_t size, align_val_t to, const nothrow_t&) noexcept { return try_allocate(size, to); }
void operator delete(void* memory) noexcept { release(memory); }
void operator delete[](void* memory) noexcept { release(memory); }
void operator delete(void* memory, size_t) noexcept { release(memory); }
void operator delete[](void* memory, size_t) noexcept { release(memory); }
void operator delete(void* memory, align_val_t) noexcept { release(memory); }
void operator delete[](void* memory, align_val_t) noexcept { release(memory); }
void operator delete(void* memory, size_t, align_val_t) noexcept { release(memory); }
void operator delete[](void* memory, size_t, align_val_t) noexcept { release(memory); }
void operator delete(void* memory, const nothrow_t&) noexcept { release(memory); }
void operator delete[](void* memory, const nothrow_t&) noexcept { release(memory); }
void operator delete(void* memory, align_val_t, const nothrow_t&) noexcept { release(memory); }
void operator delete[](void* memory, align_val_t, const nothrow_t&) noexcept { release(memory); }
// clang-format on
