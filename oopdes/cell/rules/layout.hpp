// Where cells lie in flat arrays. The longest axis is outermost, and a *row* is all cells with one
// coordinate on it. Inner axes are padded, so that every neighbour is at a constant distance: the
// padding is undefined, or holds images of the opposite border. A *spot* is an index in that order.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "oopdes/cell/rules/description.hpp"

namespace cell::detail {

// A *word* is 64 spots in a row, and a mask has a bit for each of its *lanes*.
using Mask = std::uint64_t;
inline constexpr std::size_t lanes = 64;

inline Mask bit(std::size_t index) {
    return Mask{1} << index % lanes;
}

template <class Visit>
[[gnu::always_inline]] inline void for_each_lane(Mask mask, Visit visit) {
    for (; mask != 0; mask &= mask - 1) visit(static_cast<std::size_t>(std::countr_zero(mask)));
}

inline std::int64_t modulo(std::int64_t value, std::int64_t size) {
    return (value % size + size) % size;
}

class Layout {
public:
    struct Axis {
        std::size_t dimension;
        std::int64_t extent;
        std::int64_t cell_stride;  // with the last coordinate fastest
        std::int64_t below = 0;    // how far the neighbourhood reaches
        std::int64_t above = 0;
        std::int64_t origin = 0;  // the padding before coordinate 0
        std::int64_t padded = 0;
        std::int64_t stride = 0;
    };

    // A space with too many spots is a fault.
    explicit Layout(const Description& description);

    const std::vector<Axis>& axes() const { return axes_; }  // the outermost first
    const Axis& outer() const { return axes_[0]; }
    std::int64_t cells() const { return cells_; }
    bool is_wrapped() const { return is_wrapped_; }

    // Nothing if that neighbour is outside the space for every cell.
    std::optional<std::int64_t> distance(const Position& offset) const;

    std::int64_t spot_of(const Position& cell) const;
    Position position_of(std::int64_t spot) const;
    std::int64_t cell_of(std::int64_t spot) const;

    // Calls `visit(spot)` for the images of a cell within its row.
    template <class Visit>
    void for_each_image(std::int64_t spot, Visit visit, std::size_t first_axis = 1) const {
        for (std::size_t i = first_axis; i < axes_.size(); ++i) {
            const Axis& axis = axes_[i];
            const std::int64_t coordinate = coordinate_of(spot, axis);
            for (const int side : {1, -1}) {
                if (side > 0 ? coordinate >= axis.above : coordinate < axis.extent - axis.below)
                    continue;
                visit(spot + side * axis.extent * axis.stride);
                for_each_image(spot + side * axis.extent * axis.stride, visit, i + 1);
            }
        }
    }

    // Calls `visit(spot, cell)` for the first cell of each line along the innermost axis, in the
    // rows from `first` up to `end`.
    template <class Visit>
    void for_each_line(std::int64_t first, std::int64_t end, Visit visit) const {
        const std::int64_t step = axes_.back().padded;
        for (std::int64_t spot = first * outer().stride + axes_.back().origin;
             spot < end * outer().stride; spot += step) {
            if (is_cell(spot)) visit(spot, cell_of(spot));
        }
    }

    // The spot may be in a row before the first.
    std::int64_t coordinate_of(std::int64_t spot, const Axis& axis) const {
        if (&axis == axes_.data()) return spot / axis.stride;
        return modulo(spot, axis.stride * axis.padded) / axis.stride - axis.origin;
    }

private:
    std::int64_t shortest(std::int64_t offset, const Axis& axis) const;
    bool is_cell(std::int64_t spot) const;

    std::vector<Axis> axes_;
    std::int64_t cells_ = 1;
    bool is_wrapped_;
};

// A space that this machine's memory cannot hold is a fault.
void require_memory(const Position& shape, double bytes_per_cell, hitwarp::Place place = {});

}  // namespace cell::detail
