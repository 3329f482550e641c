// What helps to fill in a description.
#include "oopdes/cell/rules/description.hpp"

#include <algorithm>

#include "oopdes/cell/rules/layout.hpp"
#include "oopdes/cell/rules/text.hpp"

namespace cell {

void Field::set(const Position& shape, const Position& cell, const Tuple& value) {
    detail::require_memory(shape, 8);
    std::int64_t cells = 1;
    std::int64_t number = 0;
    for (std::size_t i = 0; i < shape.size(); ++i) {
        if (cell.size() != shape.size() || cell[i] < 0 || cell[i] >= shape[i]) {
            hitwarp::fault("the space has no cell " + detail::position_text(cell));
        }
        cells *= shape[i];
        number = number * shape[i] + cell[i];
    }
    set(static_cast<std::size_t>(cells), static_cast<std::size_t>(number), value);
}

void Field::set(std::size_t cells, std::size_t cell, std::span<const double> value) {
    while (elements_.size() < std::max(value.size(), usual_.size()))
        elements_.emplace_back(cells, at(0, elements_.size()));
    for (std::size_t i = 0; i < elements_.size(); ++i)
        elements_[i].at(cell) = i < value.size() ? value[i] : undefined;
}

std::vector<Position> moore(std::size_t dimensions, std::int64_t reach) {
    std::vector<Position> offsets(1);
    for (std::size_t i = 0; i < dimensions; ++i) {
        for (const Position& shorter : std::exchange(offsets, {})) {
            for (std::int64_t step = -reach; step <= reach; ++step)
                offsets.emplace_back(shorter).push_back(step);
        }
    }
    return offsets;
}

}  // namespace cell
