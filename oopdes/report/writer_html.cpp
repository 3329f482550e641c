// The report: the page in page/, with the results and the plotting library put into it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "lib/os/graphviz.hpp"
#include "oopdes/report/writer.hpp"

namespace oopdes::detail {

// Made by oopdes/report/page/embed.py.
std::string_view report_page();

namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t most_drawings = 24;
constexpr std::size_t most_illustrated = 200;
constexpr std::int64_t most_panels = 12;
constexpr std::int64_t most_cells_in_all = 1'500'000;

// Each panel has the first two coordinates, and every `step`th cell of those.
Json panels_of(const Grid& grid, std::int64_t longest_side) {
    const std::int64_t rows = grid.shape[0];
    const std::int64_t columns = grid.shape[1];
    const std::int64_t step = (std::max(rows, columns) + longest_side - 1) / longest_side;
    Json panels = Json::array();
    for (const Grid::Layer& layer : grid.layers) {
        const std::int64_t depth =
            std::ssize(layer.values) / static_cast<std::int64_t>(grid.width) / rows / columns;
        for (std::int64_t plane = 0; plane < std::min(depth, most_panels); ++plane) {
            Json cells = Json::array();
            for (std::int64_t y = 0; y < rows; y += step) {
                for (std::int64_t x = 0; x < columns; x += step) {
                    const double value =
                        layer.values[static_cast<std::size_t>((y * columns + x) * depth + plane) *
                                     grid.width];
                    cells.push_back(
                        std::isnan(value)
                            ? value
                            : std::stod(fmt::format(
                                  "{:.4g}", std::clamp(std::abs(value) < 1e-300 ? 0 : value, -1e308,
                                                       1e308))));
                }
            }
            const std::string name = grid.name + (layer.port.empty() ? "" : "~" + layer.port) +
                                     (depth > 1 ? fmt::format(", plane {}", plane) : "");
            panels.push_back({{"name", name},
                              {"shape", grid.shape},
                              {"columns", (columns + step - 1) / step},
                              {"cells", std::move(cells)}});
        }
    }
    return panels;
}

Json json_of(const MeasureDetail& shown) {
    Json bins = Json::array();
    for (const auto& [from, to, share] : shown.histogram)
        bins.push_back({{"from", from}, {"to", to}, {"share", share}});
    return {{"measure", shown.measure}, {"start", shown.start}, {"width", shown.width},
            {"dropped", shown.dropped}, {"means", shown.means}, {"histogram", bins}};
}

Json illustration_of(const Result& result, std::size_t number, std::size_t count) {
    Json json = {{"portraits", Json::array()}, {"panels", Json::array()}};
    if (number >= most_illustrated) return json;
    for (const MeasureDetail& shown : result.details) json["portraits"].push_back(json_of(shown));
    const double room =
        most_cells_in_all / static_cast<double>(std::min(count, most_illustrated) *
                                                std::max<std::size_t>(result.spaces.size(), 1));
    for (const Grid& grid : result.spaces) {
        for (Json& panel :
             panels_of(grid, std::clamp<std::int64_t>(std::lround(std::sqrt(room / 2)), 16, 400)))
            json["panels"].push_back(std::move(panel));
    }
    try {
        if (!result.drawing.empty() && number < most_drawings)
            json["picture"] = hitwarp::as_svg(result.drawing);
    } catch (const hitwarp::Error& error) {
        if (error.status() != hitwarp::Status::environment) throw;
        json["no_picture"] = error.what();
    }
    return json;
}

}  // namespace

std::string as_html(const std::vector<Result>& results, const Execution& execution,
                    const PageHeading& heading) {
    std::vector<Result> plain;
    Json illustrations = Json::array();
    for (const Result& result : results) {
        illustrations.push_back(illustration_of(result, plain.size(), results.size()));
        plain.push_back({result.parameters,
                         result.model_time,
                         result.measures,
                         result.values,
                         {},
                         result.replications});
    }
    Json data = Json::parse(as_json(plain, execution));
    data["illustrations"] = std::move(illustrations);
    data["title"] = heading.title;
    data["options"] = heading.options;
    data["messages"] = heading.messages;
    data["sweeps"] = heading.sweeps;
    data["course"] = Json::array();
    for (const auto& [seconds, time] : execution.course)
        data["course"].push_back({{"x", seconds}, {"y", time}});
    data["samples"] = execution.samples;
    data["rollbacks"] = execution.rollbacks;

    // With no '<' in it, no text can end the script element that holds the data.
    std::string text;
    for (const char c : data.dump(-1, ' ', false, Json::error_handler_t::replace))
        text += c == '<' ? "\\u003c" : std::string(1, c);
    constexpr std::string_view mark = "{{data}}";
    std::string page(report_page());
    return page.replace(page.find(mark), mark.size(), text);
}

}  // namespace oopdes::detail
