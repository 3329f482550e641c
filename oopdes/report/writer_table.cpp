#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/text/text.hpp"
#include "oopdes/report/writer.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::real_text;
using Row = std::vector<std::string>;

std::string digits(double value, int count) {
    if (std::isnan(value)) return "-";
    return real_text(hitwarp::parse_real(fmt::format("{:.{}g}", value, count)).value_or(value));
}

std::string table_of(const std::vector<Measure>& measures) {
    std::vector<Row> rows{{"object", "stream", "mean", "confidence interval"}};
    const bool is_solved = std::isnan(measures[0].level);
    for (const Measure& measure : measures) {
        const std::string interval =
            std::isnan(measure.half_width)
                ? "-"
                : fmt::format("+/- {} ({}%)", digits(measure.half_width, 2),
                              real_text(measure.level));
        rows.push_back(
            {measure.object,
             measure.stream + (measure.due_to.empty() ? "" : " due to " + measure.due_to),
             digits(measure.mean, 6), interval});
        for (const auto& [name, value] : further_estimates(measure)) {
            rows.push_back({"", "  " + name, digits(value, 6)});
        }
    }
    for (Row& row : rows) row.resize(is_solved ? 3 : 4);
    return as_columns(rows);
}

std::string table_of(const Result& result) {
    std::string text = result.model_time == forever ? "steady state"
                                                    : "model time " + digits(result.model_time, 10);
    for (const auto& [name, value] : result.parameters)
        text += fmt::format(", {} = {}", name, as_text(value));
    if (result.replications > 0) text += fmt::format(", {} replications", result.replications);
    text += "\n";
    if (!result.measures.empty()) text += table_of(result.measures);
    for (const Grid& grid : result.spaces) text += as_table(grid);
    std::vector<Row> rows;
    rows.reserve(result.values.size());
    for (const auto& [name, value] : result.values) rows.push_back({name, as_text(value)});
    return text + as_columns(rows) + "\n";
}

std::string summary_of(const Execution& execution) {
    if (!execution.method.empty())
        return fmt::format("{}: solved in {:.3f} s\n", execution.method, execution.seconds);
    const Counters& counters = execution.counters;
    const std::string work =
        fmt::format("{} events in {:.3f} s", counters.committed_events, execution.seconds);
    if (execution.is_spread) {
        return fmt::format("{} runs spread over {} x {} LSMs: {}\n", execution.runs,
                           execution.plan.nodes, execution.plan.lsms, work);
    }
    if (execution.protocol.empty() || execution.protocol == "sequential")
        return fmt::format("sequential: {}\n", work);
    if (counters.checkpoints == 0) {
        return fmt::format("{} on {} x {} LSMs: {}\n{} non-event messages, {} GVT rounds\n",
                           execution.protocol, execution.plan.nodes, execution.plan.lsms, work,
                           counters.non_event_messages, counters.gvt_rounds);
    }
    const auto committed =
        static_cast<double>(std::max<std::uint64_t>(counters.committed_events, 1));
    const auto redone = static_cast<double>(counters.processed_events - counters.committed_events);
    return fmt::format(
        "{} on {} x {} LSMs: {}\noverhead {:.1f}%, {} checkpoints, {} rollbacks, {} fossil "
        "collections\n",
        execution.protocol, execution.plan.nodes, execution.plan.lsms, work,
        100 * redone / committed, counters.checkpoints, counters.rollbacks,
        counters.fossil_collections);
}

}  // namespace

std::string as_columns(const std::vector<Row>& rows) {
    std::vector<std::size_t> widths;
    for (const Row& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    std::string text;
    for (const Row& row : rows) {
        std::string line;
        for (std::size_t i = 0; i < row.size(); ++i)
            line += fmt::format("{:{}}  ", row[i], widths[i]);
        text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
    }
    return text;
}

std::vector<std::pair<std::string, double>> further_estimates(const Measure& measure) {
    std::vector<std::pair<std::string, double>> estimates;
    if (measure.variance) estimates.emplace_back("variance", *measure.variance);
    if (measure.stddev) estimates.emplace_back("stddev", *measure.stddev);
    if (measure.min) estimates.emplace_back("min", *measure.min);
    if (measure.max) estimates.emplace_back("max", *measure.max);
    for (const auto& [p, value] : measure.quantiles)
        estimates.emplace_back("quantile_" + real_text(p), value);
    for (const auto& [from, to, share] : measure.frequency) {
        estimates.emplace_back(fmt::format("share_{}..{}", real_text(from), real_text(to)), share);
    }
    return estimates;
}

std::string as_table(const std::vector<Result>& results, const Execution& execution) {
    std::string text;
    for (const Result& result : results) text += table_of(result);
    text += summary_of(execution);
    for (const std::string& advice : execution.advice) text += "advice: " + advice + "\n";
    return text;
}

}  // namespace oopdes::detail
