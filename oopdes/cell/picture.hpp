// Pictures of a space. The first coordinate goes down and the second to the right; further ones
// give panels side by side.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "oopdes/cell/space.hpp"

namespace cell {

using Colour = std::array<std::uint8_t, 3>;

// Without ranges, colours run from dark blue for `low` to yellow for `high`.
struct Palette {
    struct Range {
        double low;
        double high;
        Colour colour;
    };

    // Makes `low` and `high` take in these values.
    void widen(std::span<const double> values, std::size_t width);
    Colour colour_of(double value) const;

    std::vector<Range> ranges;
    double low = devs::forever;
    double high = -devs::forever;
};

// The bytes of a PNG file. Of a tuple it shows the first element.
std::string as_png(const Position& shape, std::span<const double> values, std::size_t width,
                   const Palette& palette);

}  // namespace cell
