#include "lib/memory/region.hpp"

#include <sys/mman.h>

#include <array>
#include <bit>
#include <cerrno>
#include <map>
#include <mutex>
#include <new>
#include <set>
#include <utility>

#include "lib/memory/fixed.hpp"
#include "lib/memory/kept_statics.hpp"
#include "lib/memory/spill.hpp"

namespace hitwarp::region {
namespace {

std::uintptr_t number_of(const void* memory) {
    return reinterpret_cast<std::uintptr_t>(memory);
}

struct alignas(64) Range {
    std::atomic<std::uintptr_t> begin = 0;
    std::atomic<std::uintptr_t> end = 0;
};
HITWARP_NEVER_KEPT constinit Range whole;

// It is made writable step by step, since a system that does not overcommit charges for all that
// is.
class Supply {
public:
    void place(std::uintptr_t start, std::size_t size, std::size_t used = 0) {
        start_ = start;
        end_ = start + size;
        first_ = top_ = writable_end_ = start + used;
        spares_ = {};
    }

    bool has_given(const void* memory) {
        const std::scoped_lock lock(mutex_);
        return number_of(memory) >= first_ && number_of(memory) < top_;
    }
    std::size_t used() const { return writable_end_ - start_; }

    void* take(std::size_t size) {
        const std::scoped_lock lock(mutex_);
        if (void*& spare = spares_[std::bit_width(size)]; spare)
            return std::exchange(spare, *static_cast<void**>(spare));
        if (start_ == 0) reserve();
        if (size > end_ - top_) throw std::bad_alloc();
        if (top_ + size > writable_end_) make_writable(size);
        return std::bit_cast<void*>(std::exchange(top_, top_ + size));
    }

    void give(void* chunk, std::size_t size) {
        if (number_of(chunk) < start_ || number_of(chunk) >= end_) return;
        const std::scoped_lock lock(mutex_);
        *static_cast<void**>(chunk) = std::exchange(spares_[std::bit_width(size)], chunk);
    }

private:
    // Asks for less where the address space is limited, and then leaves half of it to others.
    void reserve() {
        for (std::size_t size = std::size_t{1} << 39; size >= 1U << 24; size /= 2) {
            void* start =
                mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
            if (start == MAP_FAILED) continue;
            munmap(static_cast<std::byte*>(start) + size / 2, size / 2);
            place(number_of(start), size / 2);
            whole.begin = start_;
            whole.end = end_;
            return;
        }
        throw std::bad_alloc();
    }

    void make_writable(std::size_t size) {
        const std::size_t bytes = (top_ + size - writable_end_ + step - 1) / step * step;
        void* const place = std::bit_cast<void*>(writable_end_);
        if (start_ != ground_start || !spill::takes(writable_end_, bytes)) {
            if (fixed::is_on() ? !map_at(writable_end_, bytes)
                               : mprotect(place, bytes, PROT_READ | PROT_WRITE) != 0)
                throw std::bad_alloc();
            // A model that needs more than a step is large, and misses the cache of addresses.
            if (writable_end_ != start_) madvise(place, bytes, MADV_HUGEPAGE);
        }
        writable_end_ += bytes;
    }

    std::mutex mutex_;
    std::uintptr_t start_ = 0;
    std::uintptr_t end_ = 0;
    std::uintptr_t first_ = 0;  // that this process has given out
    std::uintptr_t top_ = 0;
    std::uintptr_t writable_end_ = 0;
    std::array<void*, 65> spares_{};
};

HITWARP_NEVER_KEPT constinit Supply usual;
HITWARP_NEVER_KEPT constinit Supply ground;
HITWARP_NEVER_KEPT constinit std::uint32_t own_home = 0;

// The sizes of those in this process's home, latest address first.
using SlabSizes = std::map<std::uintptr_t, std::size_t, std::greater<>>;
HITWARP_NEVER_KEPT constinit std::mutex slabs_mutex;
HITWARP_NEVER_KEPT constinit SlabSizes* slabs = nullptr;

bool is_in_slab(const void* memory) {
    const std::scoped_lock lock(slabs_mutex);
    if (!slabs) return false;
    const auto found = slabs->lower_bound(number_of(memory));
    return found != slabs->end() && number_of(memory) - found->first < found->second;
}

}  // namespace

bool holds(const void* memory) {
    return number_of(memory) < whole.end.load(std::memory_order_acquire) &&
           number_of(memory) >= whole.begin.load(std::memory_order_relaxed);
}

bool has_given(const void* memory) {
    return usual.has_given(memory) && !is_in_slab(memory);
}

void* take(std::size_t size) {
    void* const chunk = (fixed::is_on_ground() ? ground : usual).take(size);
    fixed::note_on_ground(chunk, size);
    return chunk;
}

// Each supply takes back only its own, and the ground only what all processes give it.
void give(void* chunk, std::size_t size) {
    usual.give(chunk, size);
    if (fixed::is_on_ground()) ground.give(chunk, size);
}

void* take_slab(std::size_t size) {
    void* const slab = take(size);
    if (fixed::is_on_ground()) return slab;
    const fixed::OffGround off_ground;
    const std::scoped_lock lock(slabs_mutex);
    slabs->emplace(number_of(slab), size);
    return slab;
}

void give_slab(void* slab, std::size_t size) {
    const std::scoped_lock lock(slabs_mutex);
    slabs->erase(number_of(slab));
    give(slab, size);
}

void use_fixed_addresses() {
    slabs = new SlabSizes;
    whole.begin = ground_start;
    whole.end = homes_end;
    ground.place(ground_start, homes_start - ground_start);
    move_into_home(0, 0);
}

void move_into_home(std::uint32_t home, std::size_t used) {
    own_home = home % homes;
    usual.place(homes_start + own_home * home_size, home_size, used);
}

std::uint32_t home() {
    return own_home;
}

std::size_t used_of_home() {
    return usual.used();
}

void make_present(const void* start, std::size_t size, bool is_dense) {
    if (!fixed::is_on() || number_of(start) < homes_start || number_of(start) >= homes_end) return;
    static std::set<std::uintptr_t> present;
    for (std::uintptr_t at = number_of(start) / step * step; at < number_of(start) + size;
         at += step) {
        if (!present.insert(at).second) continue;
        if (!map_at(at, step) && errno != EEXIST) throw std::bad_alloc();
        if (is_dense) madvise(std::bit_cast<void*>(at), step, MADV_HUGEPAGE);
    }
}

bool map_at(std::uintptr_t address, std::size_t size) {
    constexpr int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
    void* const got =
        mmap(std::bit_cast<void*>(address), size, PROT_READ | PROT_WRITE, flags, -1, 0);
    if (got == MAP_FAILED || number_of(got) == address) return got != MAP_FAILED;
    munmap(got, size);  // an old kernel takes the address as a hint
    errno = EEXIST;
    return false;
}

}  // namespace hitwarp::region
