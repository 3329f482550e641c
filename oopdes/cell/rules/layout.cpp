#include "oopdes/cell/rules/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "lib/os/machine.hpp"
#include "oopdes/cell/rules/text.hpp"

namespace cell::detail {

Layout::Layout(const Description& description)
    : is_wrapped_(description.border == devs::Border::wrapped) {
    for (std::size_t dimension = description.shape.size(); dimension-- > 0;) {
        axes_.insert(axes_.begin(), {dimension, description.shape[dimension], cells_});
        cells_ *= description.shape[dimension];
    }
    const auto longest = std::ranges::max_element(axes_, {}, &Axis::extent);
    std::rotate(axes_.begin(), longest, longest + 1);
    std::ranges::stable_sort(axes_.begin() + 1, axes_.end(), {}, &Axis::extent);
    for (const Position& offset : description.neighbours) {
        if (!distance(offset)) continue;
        for (Axis& axis : axes_) {
            axis.below = std::max(axis.below, -shortest(offset[axis.dimension], axis));
            axis.above = std::max(axis.above, shortest(offset[axis.dimension], axis));
        }
    }
    // At a closed border, the padding after one line serves as that before the next.
    std::int64_t stride = 1;
    for (Axis& axis : std::views::reverse(axes_)) {
        axis.origin = is_wrapped_ && &axis != axes_.data() ? axis.below : 0;
        axis.padded = axis.extent +
                      (is_wrapped_ ? axis.below + axis.above : std::max(axis.below, axis.above));
        axis.stride = stride;
        if (axis.padded > (std::int64_t{1} << 40) / stride)
            hitwarp::fault("the space is too large");
        stride *= axis.padded;
    }
}

std::int64_t Layout::shortest(std::int64_t offset, const Axis& axis) const {
    if (!is_wrapped_) return offset;
    const std::int64_t forwards = modulo(offset, axis.extent);
    return 2 * forwards > axis.extent ? forwards - axis.extent : forwards;
}

std::optional<std::int64_t> Layout::distance(const Position& offset) const {
    std::int64_t spots = 0;
    for (const Axis& axis : axes_) {
        const std::int64_t steps = shortest(offset[axis.dimension], axis);
        if (std::abs(steps) >= axis.extent) return std::nullopt;
        spots += steps * axis.stride;
    }
    return spots;
}

std::int64_t Layout::spot_of(const Position& cell) const {
    std::int64_t spot = 0;
    for (const Axis& axis : axes_) spot += (cell[axis.dimension] + axis.origin) * axis.stride;
    return spot;
}

Position Layout::position_of(std::int64_t spot) const {
    Position position(axes_.size());
    for (const Axis& axis : axes_) position[axis.dimension] = coordinate_of(spot, axis);
    return position;
}

std::int64_t Layout::cell_of(std::int64_t spot) const {
    std::int64_t cell = 0;
    for (const Axis& axis : axes_) cell += coordinate_of(spot, axis) * axis.cell_stride;
    return cell;
}

bool Layout::is_cell(std::int64_t spot) const {
    return std::ranges::all_of(axes_, [&](const Axis& axis) {
        const std::int64_t coordinate = coordinate_of(spot, axis);
        return coordinate >= 0 && coordinate < axis.extent;
    });
}

void require_memory(const Position& shape, double bytes_per_cell, hitwarp::Place place) {
    double cells = 1;
    for (const std::int64_t extent : shape) cells *= static_cast<double>(extent);
    const auto room = static_cast<double>(hitwarp::memory_size());
    if (cells * bytes_per_cell <= room) return;
    fail_at(
        place,
        fmt::format(
            "the space is too large for memory: {:.4g} cells need {:.3g} GB, and there are {:.3g}",
            cells, cells * bytes_per_cell / 1e9, room / 1e9));
}

}  // namespace cell::detail
