// The report: the page in page/, with the results and the plotting library put into it.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <nlohmann/json.hpp>

#include "lib/codec.hpp"
#include "lib/os/graphviz.hpp"
#include "oopdes/report/bottlenecks.hpp"
#include "oopdes/report/panels.hpp"
#include "oopdes/report/writer.hpp"

namespace oopdes::detail {

// Made by oopdes/report/page/embed.py.
std::string_view report_page();

namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t most_pictures = 24;
constexpr std::size_t most_illustrated = 200;
constexpr std::size_t most_loads = 12;
constexpr std::size_t most_coloured = 200;
constexpr std::int64_t most_planes = 24;  // of one space
constexpr double most_dots_in_all = 1'500'000;

Json json_of(const Panel& panel) {
    Json levels = Json::array();
    for (const auto level : panel.levels) levels.push_back(level ? Json(*level) : Json());
    return {{"name", panel.name},
            {"rows", {panel.rows.from, panel.rows.to - 1}},
            {"columns", {panel.columns.from, panel.columns.to - 1}},
            {"is_close_up", panel.is_close_up},
            {"step", panel.step},
            {"low", panel.low},
            {"high", panel.high},
            {"levels", std::move(levels)}};
}

Json json_of(const MeasureDetail& shown) {
    Json bins = Json::array();
    for (const auto& [from, to, share] : shown.histogram)
        bins.push_back({{"from", from}, {"to", to}, {"share", share}});
    return {{"measure", shown.measure}, {"start", shown.start},
            {"width", shown.width},     {"dropped", shown.dropped},
            {"means", shown.means},     {"means_replications", shown.means_replications},
            {"histogram", bins},        {"histogram_replications", shown.histogram_replications}};
}

Json json_of(const Worst& worst) {
    const Load& load = worst.site.load;
    return {{"path", worst.site.path},  {"box", worst.site.box},
            {"among", worst.among},     {"is_bottleneck", worst.is_bottleneck},
            {"use", load.use()},        {"places", load.places},
            {"share", load.share()},    {"utilization", load.utilization},
            {"waiting", load.waiting()}};
}

void add_panels(const std::vector<Grid>& spaces, double dots, Json& json) {
    std::int64_t planes = 0;
    for (const Grid& grid : spaces) planes += std::min(planes_in(grid), most_planes);
    std::int64_t left_out = 0;
    for (const Grid& grid : spaces) {
        const std::int64_t side = std::clamp<std::int64_t>(
            std::lround(std::sqrt(dots / static_cast<double>(planes))), 16, 400);
        for (std::int64_t plane = 0; plane < std::min(planes_in(grid), most_planes); ++plane) {
            for (const Panel& panel : panels_of(grid, plane, side))
                json["panels"].push_back(json_of(panel));
        }
        left_out += std::max<std::int64_t>(planes_in(grid) - most_planes, 0);
    }
    json["planes_left_out"] = left_out;
}

Drawing drawing_in(const Result& result) {
    return hitwarp::Reader(result.drawing).read<Drawing>();
}

// The parts that are small enough for any number of results.
Json outline_of(const Result& result) {
    Json json = {{"loads", Json::array()}, {"portraits", Json::array()}, {"panels", Json::array()}};
    if (result.drawing.empty()) return json;
    const Drawing drawing = drawing_in(result);
    const std::vector<Worst> all = worst_of(drawing);
    // The editor colours its picture by the others too.
    for (std::size_t i = 0; i < std::min(all.size(), most_coloured); ++i)
        json[i < most_loads ? "loads" : "other_loads"].push_back(json_of(all[i]));
    json["loads_left_out"] = all.size() - json["loads"].size();
    json["load_replications"] = drawing.replications;
    return json;
}

void add_picture(const Result& result, Json& json) {
    try {
        json["picture"] = hitwarp::as_svg(as_dot(marked_picture(drawing_in(result))));
    } catch (const hitwarp::Error& error) {
        if (error.status() != hitwarp::Status::environment) throw;
        json["no_picture"] = error.what();
    }
}

// The result that the page opens with: the answer of a search, or else where the most wait.
std::size_t leading_in(const Json& data) {
    const Json search = data.value("search", Json());
    std::size_t leading = 0;
    double most = 0;
    for (std::size_t i = 0; i < data["results"].size(); ++i) {
        if (search.is_object() && !search["value"].is_null() &&
            data["results"][i]["parameters"].value(search["name"].get<std::string>(), Json()) ==
                search["value"])
            return i;
        const Json& loads = data["illustrations"][i]["loads"];
        if (loads.empty() || !loads[0]["is_bottleneck"].get<bool>()) continue;
        if (const auto waiting = loads[0]["waiting"].get<double>(); waiting > most) {
            most = waiting;
            leading = i;
        }
    }
    return leading;
}

void illustrate(const std::vector<Result>& results, Json& data) {
    data["illustrations"] = Json::array();
    for (const Result& result : results) data["illustrations"].push_back(outline_of(result));
    const std::size_t leading = leading_in(data);
    data["leading"] = leading;
    const auto count = static_cast<double>(std::min(results.size(), most_illustrated));
    for (std::size_t i = 0; i < results.size(); ++i) {
        const Result& result = results[i];
        Json& json = data["illustrations"][i];
        if (i >= most_illustrated && i != leading) {
            json["left_out"] =
                fmt::format("Only the first {} results have plots of their own.", most_illustrated);
            continue;
        }
        for (const MeasureDetail& shown : result.details)
            json["portraits"].push_back(json_of(shown));
        add_panels(result.spaces, most_dots_in_all / count, json);
        if (result.drawing.empty()) continue;
        if (i < most_pictures || i == leading) {
            add_picture(result, json);
        } else {
            json["no_picture"] =
                fmt::format("Only the first {} results have a picture.", most_pictures);
        }
    }
}

// The page has the cells as panels, and the breakdowns that only it has asked for.
std::vector<Result> for_page(const std::vector<Result>& results) {
    std::vector<Result> plain;
    plain.reserve(results.size());
    for (const Result& result : results) {
        plain.emplace_back(result).spaces.clear();
        for (Measure& measure : plain.back().measures) {
            if (measure.breakdown) measure.breakdown->is_for_report = false;
        }
    }
    return plain;
}

std::string local_time() {
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    localtime_r(&now, &parts);
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M %Z", &parts)};
}

}  // namespace

std::string as_html(const std::vector<Result>& results, const Execution& execution,
                    const PageHeading& heading) {
    Json data = Json::parse(as_json(for_page(results), execution, heading.conclusions));
    illustrate(results, data);
    // JavaScript would round a seed.
    for (Json& result : data["results"]) {
        if (result.contains("seed")) result["seed"] = result["seed"].dump();
    }
    data["version"] = HITWARP_VERSION;
    data["date"] = local_time();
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
