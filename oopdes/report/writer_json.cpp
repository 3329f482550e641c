#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "oopdes/report/writer.hpp"

namespace oopdes::detail {
namespace {

using Json = nlohmann::ordered_json;

// Whole numbers are written without ".0". What is not finite becomes null.
Json number(double value) {
    const bool whole = value == std::floor(value) && std::abs(value) < 0x1p53;
    return whole ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

Json json_of(const Value& value) {
    switch (value.type) {
        case Value::Type::integer: return value.integer;
        case Value::Type::real: return number(value.real);
        case Value::Type::boolean: return value.integer != 0;
        case Value::Type::text: return value.text;
        case Value::Type::list:
        case Value::Type::record: break;
    }
    const bool is_list = value.type == Value::Type::list;
    Json json = is_list ? Json::array() : Json::object();
    for (std::size_t i = 0; i < value.items.size(); ++i) {
        (is_list ? json[i] : json[value.names[i]]) = json_of(value.items[i]);
    }
    return json;
}

Json json_of(const std::vector<Named>& values) {
    Json json = Json::object();
    for (const auto& [name, value] : values) json[name] = json_of(value);
    return json;
}

Json json_of(const Breakdown& breakdown) {
    Json json = {{"mean", number(breakdown.mean)},
                 {"slowest_mean", number(breakdown.slowest_mean)},
                 {"parts", Json::array()}};
    for (const Breakdown::Part& part : breakdown.parts) {
        json["parts"].push_back({{"component", part.component},
                                 {"waiting", number(part.waiting)},
                                 {"service", number(part.service)},
                                 {"slowest_waiting", number(part.slowest_waiting)},
                                 {"slowest_service", number(part.slowest_service)}});
    }
    return json;
}

// What a measure and its windows have alike.
Json with_estimates(Json json, const Measure& measure) {
    json["mean"] = number(measure.mean);
    if (!std::isnan(measure.level)) {
        json["confidence"] = {{"level", number(measure.level)},
                              {"half_width", number(measure.half_width)}};
    }
    if (measure.variance) json["variance"] = number(*measure.variance);
    if (measure.stddev) json["stddev"] = number(*measure.stddev);
    if (measure.min) json["min"] = number(*measure.min);
    if (measure.max) json["max"] = number(*measure.max);
    for (const Measure::Quantile& quantile : measure.quantiles) {
        Json entry = {{"p", number(quantile.p)}, {"value", number(quantile.value)}};
        if (!std::isnan(measure.level)) entry["half_width"] = number(quantile.half_width);
        json["quantiles"].push_back(std::move(entry));
    }
    for (const auto& [from, to, share] : measure.frequency) {
        json["frequency"].push_back(
            {{"from", number(from)}, {"to", number(to)}, {"share", number(share)}});
    }
    if (measure.replications > 0) json["replications"] = measure.replications;
    if (measure.difference) {
        json["difference"] = {{"mean", number(measure.difference->mean)},
                              {"half_width", number(measure.difference->half_width)}};
    }
    return json;
}

Json json_of(const Measure& measure) {
    Json json = with_estimates({{"object", measure.object},
                                {"stream", measure.stream},
                                {"due_to", measure.due_to.empty() ? Json() : Json(measure.due_to)}},
                               measure);
    if (measure.elements > 0) json["elements"] = measure.elements;
    if (const Breakdown* breakdown = breakdown_of(measure)) json["breakdown"] = json_of(*breakdown);
    for (const Measure& window : measure.series) {
        json["series"].push_back(
            with_estimates({{"from", number(window.from)}, {"to", number(window.to)}}, window));
    }
    return json;
}

Json json_of(const Conclusions::Search& search) {
    Json json = {{"name", search.name},
                 {"goal", search.goal},
                 {"value", search.value ? json_of(*search.value) : Json()},
                 {"requirements", search.requirements},
                 {"points", Json::array()}};
    for (const auto& [value, verdict, replications] : search.points) {
        json["points"].push_back(
            {{"value", json_of(value)}, {"verdict", verdict}, {"replications", replications}});
    }
    return json;
}

// A million cells would take far more memory as a tree than in the run. So their text is made
// apart, and the tree only has this mark for it, which no text can be mistaken for.
const Json cells_mark = Json::binary({});

Json json_of(const Grid& grid) {
    Json json = {{"shape", grid.shape}, {"cells", cells_mark}};
    for (const Grid::Layer& layer : std::span(grid.layers).subspan(1))
        json["ports"][layer.port] = cells_mark;
    return json;
}

void append_number(double value, std::string& text) {
    std::array<char, 32> digits{};
    const bool whole = value == std::floor(value) && std::abs(value) < 0x1p53;
    char* end =
        whole ? std::to_chars(digits.begin(), digits.end(), static_cast<std::int64_t>(value)).ptr
              : std::to_chars(digits.begin(), digits.end(), value).ptr;
    text += std::isfinite(value) ? std::string_view(digits.begin(), end) : "null";
}

void append_cells(const Grid& grid, const Grid::Layer& layer, std::string& text) {
    for (std::size_t cell = 0; cell < layer.values.size() / grid.width; ++cell) {
        const std::span<const double> value = value_in(grid, layer, cell);
        text += cell == 0 ? '[' : ',';
        for (std::size_t i = 0; i < value.size(); ++i) {
            if (value.size() > 1) text += i == 0 ? '[' : ',';
            append_number(value[i], text);
        }
        if (value.size() > 1) text += ']';
    }
    text += ']';
}

Json json_of(const Result& result) {
    Json json = {{"parameters", json_of(result.parameters)},
                 {"model_time", number(result.model_time)},
                 {"measures", Json::array()},
                 {"values", json_of(result.values)}};
    for (const Measure& measure : result.measures) json["measures"].push_back(json_of(measure));
    if (result.replications > 0) json["replications"] = result.replications;
    if (result.replication > 0) {
        json["replication"] = result.replication;
        json["seed"] = result.seed;
    }
    if (!result.verdict.empty()) json["verdict"] = result.verdict;
    for (const Grid& grid : result.spaces) json["spaces"][grid.name] = json_of(grid);
    return json;
}

Json json_of(const Execution& execution) {
    if (!execution.method.empty()) {
        return {{"method", execution.method},
                {"seconds", execution.seconds},
                {"peak_memory_bytes", execution.peak_memory}};
    }
    const Counters& counters = execution.counters;
    return {{"protocol", execution.protocol.empty() ? "sequential" : execution.protocol},
            {"nodes", execution.plan.nodes},
            {"lsms", execution.plan.lsms},
            {"lsms_used", execution.lsms_used},
            {"runs", execution.runs},
            {"rehearsal_seconds", execution.rehearsal_seconds},
            {"simulation_seconds", execution.seconds},
            {"committed_events", counters.committed_events},
            {"processed_events", counters.processed_events},
            {"rollbacks", counters.rollbacks},
            {"checkpoints", counters.checkpoints},
            {"fossil_collections", counters.fossil_collections},
            {"gvt_rounds", counters.gvt_rounds},
            {"anti_messages", counters.anti_messages},
            {"lazy_hits", counters.lazy_hits},
            {"non_event_messages", counters.non_event_messages},
            {"moves", counters.moves},
            {"moved_simprocesses", counters.moved_simprocesses},
            {"snapshots", counters.snapshots},
            {"snapshot_seconds", counters.snapshot_seconds},
            {"exact", execution.is_exact},
            {"slipped_events", counters.slipped_events},
            {"total_slip", number(counters.total_slip)},
            {"largest_slip", number(counters.largest_slip)},
            {"advice", execution.advice},
            {"peak_memory_bytes", execution.peak_memory}};
}

std::string dump(const Json& json, int indent) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string as_json(const std::vector<Result>& results, const Execution& execution,
                    const Conclusions& conclusions) {
    Json json = {{"format", 1}, {"results", Json::array()}, {"run", json_of(execution)}};
    for (const Result& result : results) json["results"].push_back(json_of(result));
    if (const auto& baseline = conclusions.baseline)
        json["baseline"] = {{"name", baseline->name}, {"value", json_of(baseline->value)}};
    if (conclusions.search) json["search"] = json_of(*conclusions.search);
    const std::string tree = dump(json, 2);
    std::string text;
    std::size_t done = 0;
    for (const Result& result : results) {
        for (const Grid& grid : result.spaces) {
            for (const Grid::Layer& layer : grid.layers) {
                const std::size_t mark = tree.find("\"bytes\": [],\n", done);
                text.append(tree, done, tree.rfind('{', mark) - done);
                append_cells(grid, layer, text);
                done = tree.find('}', mark) + 1;
            }
        }
    }
    return std::move(text.append(tree, done).append("\n"));
}

std::string as_text(const Value& value) {
    return value.type == Value::Type::text ? value.text : dump(json_of(value), -1);
}

}  // namespace oopdes::detail
