#include "oopdes/report/panels.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace {

using oopdes::detail::panels_of;

oopdes::Grid square_of(double background) {
    return {"space", {200, 200}, 1, {{"", std::vector<double>(40'000, background)}}};
}

TEST_CASE("one cell that stands out is seen in a thinned plane, and in a close-up") {
    for (const double odd : {-1.0, 9.0}) {
        oopdes::Grid grid = square_of(5);
        grid.layers[0].values.back() = odd;
        const auto panels = panels_of(grid, 0, 30);
        REQUIRE(panels.size() == 2);
        CHECK(panels[0].step == 7);
        CHECK(panels[0].high - panels[0].low == std::abs(odd - 5));
        CHECK(panels[1].step == 1);
        CHECK(panels[1].rows.to == 200);
        for (const auto& panel : panels)
            CHECK(std::ranges::count(panel.levels, panel.levels.back()) == 1);
    }
}

TEST_CASE("one defined cell is seen among undefined ones") {
    oopdes::Grid grid = square_of(NAN);
    CHECK(std::isnan(panels_of(grid, 0, 30).at(0).low));
    grid.layers[0].values.back() = 3;
    CHECK(panels_of(grid, 0, 30).at(0).levels.back().has_value());
}

TEST_CASE("the widest range does not overflow") {
    const oopdes::Grid grid{"space", {2, 2}, 1, {{"", {-1.7e308, 1.7e308, -HUGE_VAL, NAN}}}};
    CHECK(panels_of(grid, 0, 30).at(0).levels ==
          std::vector<std::optional<std::uint8_t>>{0, 255, 0, std::nullopt});
}

}  // namespace
