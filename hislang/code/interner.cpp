#include "hislang/code/interner.hpp"

#include <algorithm>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace hislang::solve {

std::pair<std::uint32_t, bool> Interner::add(std::string_view bytes) {
    if (2 * ends_.size() > slots_.size()) grow();
    const auto hash =
        std::max(static_cast<std::uint32_t>(XXH3_64bits(bytes.data(), bytes.size())), 1U);
    for (std::size_t at = hash;; ++at) {
        Slot& slot = slots_[at & (slots_.size() - 1)];
        if (slot.hash == hash && (*this)[slot.id] == bytes) return {slot.id, false};
        if (slot.hash != 0) continue;
        slot = {hash, size()};
        bytes_ += bytes;
        ends_.push_back(bytes_.size());
        return {slot.id, true};
    }
}

void Interner::grow() {
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (old.hash == 0) continue;
        std::size_t at = old.hash;
        while (slots_[at & (slots_.size() - 1)].hash != 0) ++at;
        slots_[at & (slots_.size() - 1)] = old;
    }
}

}  // namespace hislang::solve
