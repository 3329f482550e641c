#include "oopdes/kernel/pool.hpp"

#include <bit>
#include <cstdlib>
#include <new>
#include <utility>

namespace oopdes::detail {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t slab_size = (std::size_t{256} << 10) - cache_line;

}  // namespace

Pool::~Pool() {
    while (slabs_) std::free(std::exchange(slabs_, *static_cast<void**>(slabs_)));
}

std::size_t Pool::large_class_of(std::size_t bytes) {
    const std::size_t doublings = std::bit_width((bytes - 1) / small_limit);
    if (doublings > large_classes) throw std::bad_alloc();
    return small_classes + doublings - 1;
}

// Each slab starts with a link to the one before.
std::byte* Pool::new_slab(std::size_t bytes) {
    void* slab = std::aligned_alloc(cache_line, bytes + cache_line);
    if (!slab) throw std::bad_alloc();
    *static_cast<void**>(slab) = std::exchange(slabs_, slab);
    return static_cast<std::byte*>(slab) + cache_line;
}

Block* Pool::make(std::size_t size_class) {
    const std::size_t bytes = capacity_of(size_class);
    std::byte* place = nullptr;
    if (bytes > slab_size / 8) {
        place = new_slab(bytes);
    } else {
        if (bytes > left_) {
            top_ = new_slab(slab_size);
            left_ = slab_size;
        }
        place = std::exchange(top_, top_ + bytes);
        left_ -= bytes;
    }
    return new (place) Block{0, nullptr, 0, 0, static_cast<std::uint8_t>(size_class), Role::free};
}

}  // namespace oopdes::detail
