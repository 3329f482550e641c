// The planes of a cell space, made small enough for a page without losing what stands out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "oopdes/report/results.hpp"

namespace oopdes::detail {

struct Panel {
    // Half-open.
    struct Span {
        std::int64_t from = 0;
        std::int64_t to = 0;

        std::int64_t size() const { return to - from; }
    };

    std::string name;
    Span rows;
    Span columns;
    bool is_close_up = false;
    std::int64_t step = 1;  // a dot stands for so many cells each way
    double low = 0;         // of all finite cells in the plane; NaN if there is none
    double high = 0;
    std::vector<std::optional<std::uint8_t>> levels;  // row by row: 0 for `low`, 255 for `high`
};

// A plane has the first two coordinates of one port.
std::int64_t planes_in(const Grid& grid);

// The whole plane, and a close-up if all that stands out lies in a small part of it.
std::vector<Panel> panels_of(const Grid& grid, std::int64_t plane, std::int64_t longest_side);

}  // namespace oopdes::detail
