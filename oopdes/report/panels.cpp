#include "oopdes/report/panels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace oopdes::detail {
namespace {

using Span = Panel::Span;

std::int64_t rows_in(const Grid& grid) {
    return grid.shape.empty() ? 1 : grid.shape[0];
}

std::int64_t columns_in(const Grid& grid) {
    return grid.shape.size() < 2 ? 1 : grid.shape[1];
}

std::int64_t depth_of(const Grid& grid) {
    return static_cast<std::int64_t>(grid.layers[0].values.size() / grid.width) / rows_in(grid) /
           columns_in(grid);
}

// Of a tuple it has the first element.
class Plane {
public:
    Plane(const Grid& grid, std::int64_t number)
        : grid_(grid),
          depth_(depth_of(grid)),
          layer_(grid.layers[static_cast<std::size_t>(number / depth_)]),
          offset_(number % depth_) {
        std::vector<double> finite;
        std::int64_t others = 0;
        visit(rows(), columns(), [&](std::int64_t, std::int64_t, double value) {
            std::isfinite(value) ? finite.push_back(value) : void(++others);
        });
        if (finite.empty()) return;
        const auto middle = finite.begin() + std::ssize(finite) / 2;
        std::ranges::nth_element(finite, middle);
        median_ = *middle;
        low_ = std::ranges::min(finite);
        high_ = std::ranges::max(finite);
        is_mostly_undefined_ = others > std::ssize(finite);
    }

    Span rows() const { return {0, rows_in(grid_)}; }
    Span columns() const { return {0, columns_in(grid_)}; }

    // The rows and columns that hold all cells which differ from the background.
    std::pair<Span, Span> active_part() const {
        Span ys{rows().to, 0};
        Span xs{columns().to, 0};
        visit(rows(), columns(), [&](std::int64_t y, std::int64_t x, double value) {
            if (oddity_of(value) == 0) return;
            ys = {std::min(ys.from, y), std::max(ys.to, y + 1)};
            xs = {std::min(xs.from, x), std::max(xs.to, x + 1)};
        });
        return {ys, xs};
    }

    Panel panel(Span ys, Span xs, std::int64_t longest_side) const {
        const std::int64_t step = (std::max(ys.size(), xs.size()) - 1) / longest_side + 1;
        const bool is_part = ys.size() < rows().size() || xs.size() < columns().size();
        Panel panel{name(), ys, xs, is_part, step, low_, high_, {}};
        for (std::int64_t y = ys.from; y < ys.to; y += step) {
            for (std::int64_t x = xs.from; x < xs.to; x += step) {
                panel.levels.push_back(level_of(
                    oddest_in({y, std::min(y + step, ys.to)}, {x, std::min(x + step, xs.to)})));
            }
        }
        return panel;
    }

private:
    std::string name() const {
        return grid_.name + (layer_.port.empty() ? "" : "~" + layer_.port) +
               (depth_ > 1 ? fmt::format(", plane {}", offset_) : "");
    }

    double at(std::int64_t y, std::int64_t x) const {
        const auto cell = static_cast<std::size_t>((y * columns().to + x) * depth_ + offset_);
        return layer_.values[cell * grid_.width];
    }

    template <class Visit>
    void visit(Span ys, Span xs, Visit on_cell) const {
        for (std::int64_t y = ys.from; y < ys.to; ++y) {
            for (std::int64_t x = xs.from; x < xs.to; ++x) on_cell(y, x, at(y, x));
        }
    }

    // 0 for the background.
    double oddity_of(double value) const {
        if (std::isnan(value)) return is_mostly_undefined_ ? 0 : forever;
        const double distance = std::isfinite(value) ? std::abs(value - median_) : forever;
        return is_mostly_undefined_ ? 1 + distance : distance;
    }

    double oddest_in(Span ys, Span xs) const {
        double oddest = at(ys.from, xs.from);
        visit(ys, xs, [&](std::int64_t, std::int64_t, double value) {
            if (oddity_of(value) > oddity_of(oddest)) oddest = value;
        });
        return oddest;
    }

    // The halves keep the widest range from overflowing.
    std::optional<std::uint8_t> level_of(double value) const {
        if (std::isnan(value)) return std::nullopt;
        if (std::isinf(value)) return value > 0 ? 255 : 0;
        const double range = high_ / 2 - low_ / 2;
        return range > 0 ? std::lround((value / 2 - low_ / 2) / range * 255) : 0;
    }

    const Grid& grid_;
    const std::int64_t depth_;
    const Grid::Layer& layer_;
    const std::int64_t offset_;
    double low_ = NAN;
    double high_ = NAN;
    double median_ = 0;
    bool is_mostly_undefined_ = true;
};

Span widened(Span part, std::int64_t size, Span whole) {
    size = std::min(size, whole.size());
    const std::int64_t from =
        std::clamp((part.from + part.to - size) / 2, whole.from, whole.to - size);
    return {from, from + size};
}

}  // namespace

std::int64_t planes_in(const Grid& grid) {
    return std::ssize(grid.layers) * depth_of(grid);
}

std::vector<Panel> panels_of(const Grid& grid, std::int64_t plane, std::int64_t longest_side) {
    constexpr std::int64_t shortest_side_with_close_up = 100;
    const Plane cells(grid, plane);
    std::vector<Panel> panels{cells.panel(cells.rows(), cells.columns(), longest_side)};
    const auto [ys, xs] = cells.active_part();
    const std::int64_t side = std::max(cells.rows().size(), cells.columns().size());
    const std::int64_t part = std::max(ys.size(), xs.size());
    if (side >= shortest_side_with_close_up && part > 0 && 4 * part <= side) {
        const std::int64_t size = part + part / 4 + 8;
        panels.push_back(cells.panel(widened(ys, size, cells.rows()),
                                     widened(xs, size, cells.columns()), longest_side));
    }
    return panels;
}

}  // namespace oopdes::detail
