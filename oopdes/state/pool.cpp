#include "oopdes/state/pool.hpp"

#include <bit>
#include <new>

namespace oopdes::detail {

std::size_t Pool::large_class_of(std::size_t bytes) {
    const std::size_t doublings = std::bit_width((bytes - 1) / small_limit);
    if (doublings > large_classes) throw std::bad_alloc();
    return small_classes + doublings - 1;
}

// Blocks of whole cache lines are kept apart, so that each lies within as few as it can.
MemoryBlock* Pool::make(std::size_t size_class) {
    const std::size_t bytes = capacity_of(size_class);
    std::byte* place = (bytes % hitwarp::Slabs::alignment == 0 ? aligned_ : slabs_).cut(bytes);
    return new (place)
        MemoryBlock{0, nullptr, 0, 0, static_cast<std::uint8_t>(size_class), Role::free};
}

}  // namespace oopdes::detail
