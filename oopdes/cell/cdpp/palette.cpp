#include "oopdes/cell/cdpp/palette.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cell::cdpp {
namespace {

constexpr std::string_view title = "validsavedfile";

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

Palette::Range read_range(Scanner& line, const Surroundings& surroundings) {
    const Scanner start = line;
    const std::optional<double> low = line.try_number();
    if (!low) line.fail_to_find("a range such as [0;1], and its colour");
    const bool has_semicolon = line.accept(";");
    if (!has_semicolon) line.expect(",");
    const std::optional<double> high = line.try_number();
    if (!high) line.fail_to_find("the end of the range");
    if (has_semicolon && line.sees(";"))
        line.fail("a range has two numbers, and a colour is written R,G,B");
    if (line.sees(",") || line.sees(";")) line.fail("write a decimal point, not a comma");
    if (*low > *high)
        surroundings.warn_sparingly("this range is empty: its low end must come first", start);
    return {*low, *high, {}};
}

}  // namespace

// Either lines "[LOW;HIGH] R G B"; or a title, lines "R,G,B", and as many lines "LOW,HIGH".
Palette read_palette(const std::string& path, const Surroundings& surroundings) {
    Palette palette;
    std::vector<Colour> colours;
    std::size_t colours_used = 0;
    hitwarp::Place last_colour;
    const auto read_line = [&](Scanner& line) {
        const Scanner start = line;
        if (line.accept("[")) {
            palette.ranges.push_back(read_range(line, surroundings));
            line.expect("]");
            palette.ranges.back().colour = read_colour(line);
        } else if (!line.sees(title) && std::ranges::count(line.rest(), ',') == 2) {
            last_colour = line.place();
            colours.push_back(read_colour(line));
        } else if (!line.accept(title)) {
            palette.ranges.push_back(read_range(line, surroundings));
            if (colours_used == colours.size()) start.fail("this range has no colour");
            palette.ranges.back().colour = colours[colours_used++];
        }
        if (!line.at_end()) line.fail_to_find("the end of the line");
    };
    surroundings.load(path);
    surroundings.read_lines(read_line, [&] {
        if (colours_used < colours.size()) detail::fail_at(last_colour, "this colour has no range");
        if (palette.ranges.empty())
            detail::fail_at({}, fmt::format("the palette '{}' has no range", path));
    });
    return palette;
}

}  // namespace cell::cdpp
