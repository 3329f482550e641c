#include "models/cell/cdpp/palette.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cell::cdpp {
namespace {

Colour read_colour(Scanner& line) {
    Colour colour{};
    for (std::uint8_t& part : colour) {
        const Scanner start = line;
        const std::int64_t level = line.integer();
        if (level < 0 || level > 255) start.fail("the parts of a colour are from 0 to 255");
        part = static_cast<std::uint8_t>(level);
        line.accept(",");
    }
    return colour;
}

Palette::Range read_range(Scanner& line) {
    const std::optional<double> low = line.try_number();
    if (!low) line.fail_to_find("a range such as [0;1], and its colour");
    if (!line.accept(";")) line.expect(",");
    const std::optional<double> high = line.try_number();
    if (!high) line.fail_to_find("the end of the range");
    if (line.sees(",") || line.sees(";")) line.fail("write a decimal point, not a comma");
    return {*low, *high, {}};
}

}  // namespace

// Either lines "[LOW;HIGH] R G B"; or a title, lines "R,G,B", and as many lines "LOW,HIGH".
Palette read_palette(const std::string& path, const Surroundings& surroundings) {
    Palette palette;
    std::vector<Colour> colours;
    surroundings.load(path);
    surroundings.read_lines([&](Scanner& line) {
        if (line.accept("validsavedfile")) return;
        if (line.accept("[")) {
            palette.ranges.push_back(read_range(line));
            line.expect("]");
            palette.ranges.back().colour = read_colour(line);
        } else if (std::ranges::count(line.rest(), ',') == 2) {
            colours.push_back(read_colour(line));
        } else {
            const Scanner start = line;
            palette.ranges.push_back(read_range(line));
            if (palette.ranges.size() > colours.size()) start.fail("this range has no colour");
            palette.ranges.back().colour = colours[palette.ranges.size() - 1];
        }
        if (!line.at_end()) line.fail_to_find("the end of the line");
    });
    if (palette.ranges.empty())
        detail::fail_at({}, fmt::format("the palette '{}' has no range", path));
    return palette;
}

}  // namespace cell::cdpp
