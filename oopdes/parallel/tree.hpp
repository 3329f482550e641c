// The ways along which many LSMs reach each other in a round. The tree is fixed and only its root
// moves, so each member has the same few neighbours in every round.
#pragma once

#include <cstdint>
#include <vector>

namespace oopdes::detail {

inline constexpr std::uint32_t fan_out = 8;

// Members are numbered from 0. While they are few, each talks to the root directly.
class Tree {
public:
    explicit Tree(std::uint32_t size) : size_(size) {}

    static std::uint32_t parent(std::uint32_t member) { return (member - 1) / fan_out; }

    std::uint32_t next_hop(std::uint32_t from, std::uint32_t to) const {
        if (is_flat() || from == to) return to;
        for (; to > from; to = parent(to)) {
            if (parent(to) == from) return to;
        }
        return parent(from);
    }

    // The neighbours whose way to `root` leads through `member`.
    void list_downstream(std::uint32_t member, std::uint32_t root,
                         std::vector<std::uint32_t>& list) const {
        list.clear();
        const auto consider = [&](std::uint32_t other) {
            const bool is_below = other != root && next_hop(other, root) == member;
            if (is_below) list.push_back(other);
        };
        const std::uint32_t first = is_flat() ? 0 : member * fan_out + 1;
        const std::uint32_t end = is_flat() ? size_ : first + fan_out;
        for (std::uint32_t other = first; other < end && other < size_; ++other) consider(other);
        if (!is_flat() && member > 0) consider(parent(member));
    }

private:
    bool is_flat() const { return size_ <= fan_out + 1; }

    std::uint32_t size_;
};

}  // namespace oopdes::detail
