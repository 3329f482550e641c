// Cell spaces in the table: small ones in full, and others in a line.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oopdes/report/writer.hpp"

namespace oopdes::detail {
namespace {

constexpr std::int64_t most_rows = 50;
constexpr std::int64_t most_columns = 40;

std::string short_text(double value) {
    return std::isnan(value) ? "?" : fmt::format("{:.4g}", value + 0.0);
}

std::string summary_of(const Grid::Layer& layer, std::size_t width) {
    double low = NAN;
    double high = NAN;
    double sum = 0;
    std::size_t defined = 0;
    for (std::size_t i = 0; i < layer.values.size(); i += width) {
        low = std::fmin(low, layer.values[i]);
        high = std::fmax(high, layer.values[i]);
        if (std::isnan(layer.values[i])) continue;
        sum += layer.values[i];
        ++defined;
    }
    const std::size_t undefined = layer.values.size() / width - defined;
    return fmt::format("from {} to {}, mean {}{}", short_text(low), short_text(high),
                       short_text(sum / static_cast<double>(defined)),
                       undefined == 0 ? "" : fmt::format(", {} undefined", undefined));
}

std::string cells_of(const Grid& grid, const Grid::Layer& layer) {
    if (grid.shape.size() != 2 || grid.width != 1 || grid.shape[0] > most_rows ||
        grid.shape[1] > most_columns)
        return "";
    std::size_t longest = 0;
    for (const double value : layer.values) longest = std::max(longest, short_text(value).size());
    std::string text;
    for (std::size_t i = 0; i < layer.values.size(); ++i) {
        const bool is_last = (i + 1) % static_cast<std::size_t>(grid.shape[1]) == 0;
        text += fmt::format("{:>{}}{}", short_text(layer.values[i]), longest, is_last ? '\n' : ' ');
    }
    return text;
}

}  // namespace

std::string as_table(const Grid& grid) {
    std::string text;
    for (const Grid::Layer& layer : grid.layers) {
        text += fmt::format("{}{}{}, {} cells: {}\n{}", grid.name, layer.port.empty() ? "" : "~",
                            layer.port, fmt::join(grid.shape, " x "), summary_of(layer, grid.width),
                            cells_of(grid, layer));
    }
    return text;
}

std::span<const double> value_in(const Grid& grid, const Grid::Layer& layer, std::size_t cell) {
    std::span<const double> value = std::span(layer.values).subspan(cell * grid.width, grid.width);
    while (value.size() > 1 && std::isnan(value.back())) value = value.first(value.size() - 1);
    return value;
}

}  // namespace oopdes::detail
