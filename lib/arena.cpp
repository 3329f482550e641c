#include "lib/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <new>

#include "lib/sanitizers.hpp"

namespace hitwarp {
namespace {

constexpr std::size_t granule = 16;
constexpr std::size_t small_classes = 8;  // 16, 32 ... 128 bytes; powers of two from there
constexpr int largest_power = 37;
constexpr std::size_t size_classes = small_classes + largest_power - 7;
constexpr std::size_t smallest_chunk = 256;

std::size_t class_of(std::size_t size) {
    if (size <= small_classes * granule) return (std::max<std::size_t>(size, 1) - 1) / granule;
    return small_classes + std::bit_width(size - 1) - 8;
}

std::size_t capacity_of(std::size_t size_class) {
    if (size_class < small_classes) return (size_class + 1) * granule;
    return std::size_t{256} << (size_class - small_classes);
}

// All chunks come from one range of addresses, so that `operator delete` knows arena memory by
// its address alone. Pages cost nothing until they are touched.
class Region {
public:
    bool holds(const void* memory) const {
        const auto address = reinterpret_cast<std::uintptr_t>(memory);
        return address < end_.load(std::memory_order_acquire) &&
               address >= begin_.load(std::memory_order_relaxed);
    }

    void* take(std::size_t size) {
        const std::scoped_lock lock(mutex_);
        if (void*& spare = spares_[std::bit_width(size)]; spare) {
            return std::exchange(spare, *static_cast<void**>(spare));
        }
        if (!top_) reserve();
        if (size > left_) throw std::bad_alloc();
        left_ -= size;
        return std::exchange(top_, top_ + size);
    }

    void give(void* chunk, std::size_t size) {
        const std::scoped_lock lock(mutex_);
        *static_cast<void**>(chunk) = std::exchange(spares_[std::bit_width(size)], chunk);
    }

private:
    void reserve() {
        // Ask for less where the address space is limited, and then leave half of it to others.
        for (std::size_t size = std::size_t{4} << largest_power; size >= 1U << 24; size /= 2) {
            void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
            if (start == MAP_FAILED) continue;
            top_ = static_cast<std::byte*>(start);
            left_ = size / 2;
            munmap(top_ + left_, left_);
            begin_ = reinterpret_cast<std::uintptr_t>(top_);
            end_ = begin_ + left_;
            return;
        }
        throw std::bad_alloc();
    }

    std::atomic<std::uintptr_t> begin_ = 0;
    std::atomic<std::uintptr_t> end_ = 0;
    alignas(64) std::mutex mutex_;
    std::byte* top_ = nullptr;
    std::size_t left_ = 0;
    std::array<void*, 65> spares_{};
};

constinit Region region;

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
        region.give(chunk, chunk->size);
    }
}

bool Arena::holds(const void* memory) {
    return region.holds(memory);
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
    auto* header = new (block + padding)
        Header{this, static_cast<std::uint32_t>(size_class), static_cast<std::uint32_t>(padding)};
    return header + 1;
}

void Arena::release(void* memory) {
    Header* header = static_cast<Header*>(memory) - 1;
    Arena* arena = current_arena;
    if (!arena || header->link != arena) return;
    if (!arena->state_.free_lists) {
        constexpr std::size_t bytes = (size_classes * sizeof(void*) + granule) / granule * granule;
        arena->state_.free_lists = static_cast<Header**>(std::memset(arena->cut(bytes), 0, bytes));
    }
    Header*& head = arena->state_.free_lists[header->size_class];
    std::byte* block = reinterpret_cast<std::byte*>(header) - header->padding;
    head = new (block) Header{head, header->size_class, 0};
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
        next = new (region.take(bytes)) Chunk{nullptr, next, nullptr, bytes};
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
    if (hitwarp::region.holds(memory)) {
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
