#include "oopdes/state/pool.hpp"

#include <algorithm>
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
    add_to(runs, place, bytes);
    return new (place)
        MemoryBlock{0, {nullptr}, 0, 0, static_cast<std::uint8_t>(size_class), Role::free};
}

void Pool::add_to(Runs& runs, void* block, std::size_t bytes) {
    if (runs.empty() || std::to_address(runs.back().end()) != block) {
        const hitwarp::OutsideArena outside;
        runs.emplace_back(static_cast<std::byte*>(block), 0);
    }
    runs.back() = {runs.back().data(), runs.back().size() + bytes};
}

void Pool::send_away(MemoryBlock* block) {
    block->role = Role::gone;
    gone_.push_back(block);
}

// One that is being sent away cannot come back meanwhile, so only the earlier ones count.
void Pool::adopt(MemoryBlock* block) {
    if (!std::binary_search(gone_.begin(),
                            gone_.begin() + static_cast<std::ptrdiff_t>(sorted_of_gone_), block))
        add_to(guests_, block, capacity(block));
}

void Pool::end_sending() {
    std::ranges::sort(gone_);
    gone_.erase(std::ranges::unique(gone_).begin(), gone_.end());
    sorted_of_gone_ = gone_.size();
}

void Pool::adopt_all_of(Pool& other) {
    for (Runs* runs : {&other.supplies_[0].runs, &other.supplies_[1].runs, &other.guests_}) {
        guests_.insert(guests_.end(), runs->begin(), runs->end());
        runs->clear();
    }
}

void Pool::for_each_block(hitwarp::FunctionRef<void(MemoryBlock*)> visit) const {
    for (const Runs* runs : {&supplies_[0].runs, &supplies_[1].runs, &guests_}) {
        for (std::span<std::byte> rest : *runs) {
            while (!rest.empty()) {
                auto* block = reinterpret_cast<MemoryBlock*>(rest.data());
                rest = rest.subspan(capacity(block));
                visit(block);
            }
        }
    }
}

}  // namespace oopdes::detail
