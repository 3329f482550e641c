#include "oopdes/state/pool.hpp"

#include <bit>
#include <new>

#include "lib/memory/arena.hpp"

namespace oopdes::detail {

std::size_t Pool::large_class_of(std::size_t bytes) {
    const std::size_t doublings = std::bit_width((bytes - 1) / small_limit);
    if (doublings > large_classes) throw std::bad_alloc();
    return small_classes + doublings - 1;
}

// Blocks of whole cache lines are kept apart, so that each lies within as few as it can.
MemoryBlock* Pool::make(std::size_t size_class) {
    const std::size_t bytes = capacity_of(size_class);
    auto& [slabs, runs] = supplies_[bytes % hitwarp::Slabs::alignment == 0 ? 0 : 1];
    std::byte* place = slabs.cut(bytes);
    if (runs.empty() || std::to_address(runs.back().end()) != place) {
        const hitwarp::OutsideArena outside;
        runs.emplace_back(place, 0);
    }
    runs.back() = {runs.back().data(), runs.back().size() + bytes};
    return new (place)
        MemoryBlock{0, nullptr, 0, 0, static_cast<std::uint8_t>(size_class), Role::free};
}

std::vector<MemoryBlock*> Pool::blocks_with(Role role) const {
    std::vector<MemoryBlock*> found;
    for (const Supply& supply : supplies_) {
        for (std::span<std::byte> rest : supply.runs) {
            while (!rest.empty()) {
                auto* block = reinterpret_cast<MemoryBlock*>(rest.data());
                if (block->role == role) found.push_back(block);
                rest = rest.subspan(capacity(block));
            }
        }
    }
    return found;
}

}  // namespace oopdes::detail
