// A grid of elevations in metres: generated, or read from an ESRI ASCII grid.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace models {

struct Terrain {
    static constexpr std::int64_t most_cells = 50'000'000;

    std::int64_t width = 0;
    std::int64_t height = 0;
    double dx = 30;
    double dy = 30;
    std::vector<float> elevations;  // row by row from the north; NaN where there is no data

    // NaN outside the grid too.
    double at(std::int64_t x, std::int64_t y) const;
};

// A branching valley that drains to the south.
Terrain generate_terrain(std::int64_t size);

// A fault names the file and the line.
Terrain parse_terrain(std::string_view bytes, const std::string& name);

}  // namespace models
