#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "lib/text/text.hpp"
#include "oopdes/report/evidence.hpp"
#include "oopdes/report/writer.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::real_text;
using Row = std::vector<std::string>;

std::string digits(double value, int count) {
    if (std::isnan(value)) return "-";
    return real_text(hitwarp::round_to_digits(value, count));
}

std::string interval_of(double half_width, double level) {
    if (std::isnan(half_width)) return "-";
    return fmt::format("+/- {} ({}%)", digits(half_width, 2), real_text(level));
}

void add_rows(std::string object, std::string name, const std::string& indent,
              const Measure& measure, std::vector<Row>& rows) {
    if (measure.replications > 0) name += fmt::format(" ({} replications)", measure.replications);
    rows.push_back({std::move(object), indent + name, digits(measure.mean, 6),
                    interval_of(measure.half_width, measure.level)});
    for (const auto& [further, value, half_width] : further_estimates(measure)) {
        rows.push_back({"", fmt::format("{}  {}", indent, further), digits(value, 6),
                        half_width ? interval_of(*half_width, measure.level) : ""});
    }
}

std::string table_of(const Breakdown& breakdown, const Measure& measure) {
    std::vector<Row> rows{{"  at", "waiting", "service", "slowest 1%: waiting", "service"}};
    for (const Breakdown::Part& part : breakdown.parts) {
        rows.push_back({"  " + part.component, digits(part.waiting, 4), digits(part.service, 4),
                        digits(part.slowest_waiting, 4), digits(part.slowest_service, 4)});
    }
    return fmt::format("where {} goes: {} on average, {} for the slowest 1%\n{}", name_of(measure),
                       digits(breakdown.mean, 4), digits(breakdown.slowest_mean, 4),
                       as_columns(rows));
}

std::string table_of(const std::vector<Measure>& measures) {
    std::vector<Row> rows{{"object", "stream", "mean", "confidence interval"}};
    std::string breakdowns;
    for (const Measure& measure : measures) {
        add_rows(measure.elements > 0
                     ? fmt::format("{} ({} elements)", measure.object, measure.elements)
                     : measure.object,
                 measure.stream + (measure.due_to.empty() ? "" : " due to " + measure.due_to), "",
                 measure, rows);
        for (const Measure& window : measure.series) {
            add_rows("", fmt::format("{} to {}", digits(window.from, 10), digits(window.to, 10)),
                     "  ", window, rows);
        }
        if (breakdown_of(measure)) breakdowns += table_of(*measure.breakdown, measure);
    }
    const bool is_solved = std::isnan(measures[0].level);
    for (Row& row : rows) row.resize(is_solved ? 3 : 4);
    return as_columns(rows) + breakdowns;
}

std::string summary_of(const Conclusions::Search& search) {
    std::vector<Row> rows{{search.name, "verdict", "replications"}};
    for (const auto& [value, verdict, replications] : search.points)
        rows.push_back({as_text(value), verdict, std::to_string(replications)});
    const std::string wanted = fmt::to_string(fmt::join(search.requirements, " and "));
    return as_columns(rows) +
           (search.value ? fmt::format("the {} {} that meets {} is {}\n\n",
                                       search.goal == "most" ? "greatest" : "least", search.name,
                                       wanted, as_text(*search.value))
                         : fmt::format("no {} is known to meet {}\n\n", search.name, wanted));
}

std::string table_of(const Result& result) {
    std::string text = result.model_time == forever ? "steady state"
                                                    : "model time " + digits(result.model_time, 10);
    for (const auto& [name, value] : result.parameters)
        text += fmt::format(", {} = {}", name, as_text(value));
    if (result.replications > 0) text += fmt::format(", {} replications", result.replications);
    if (result.replication > 0)
        text += fmt::format(", replication {}, seed {}", result.replication, result.seed);
    if (!result.verdict.empty()) text += ": " + result.verdict;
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

std::vector<FurtherEstimate> further_estimates(const Measure& measure) {
    std::vector<FurtherEstimate> estimates;
    const auto interval = [&](double half_width) {
        return std::isnan(measure.level) ? std::nullopt : std::optional(half_width);
    };
    if (const auto& difference = measure.difference)
        estimates.push_back({"difference", difference->mean, interval(difference->half_width)});
    if (measure.variance) estimates.push_back({"variance", *measure.variance});
    if (measure.stddev) estimates.push_back({"stddev", *measure.stddev});
    if (measure.min) estimates.push_back({"min", *measure.min});
    if (measure.max) estimates.push_back({"max", *measure.max});
    for (const Measure::Quantile& quantile : measure.quantiles) {
        estimates.push_back(
            {"quantile_" + real_text(quantile.p), quantile.value, interval(quantile.half_width)});
    }
    for (const auto& [from, to, share] : measure.frequency)
        estimates.push_back({fmt::format("share_{}..{}", real_text(from), real_text(to)), share});
    return estimates;
}

const Breakdown* breakdown_of(const Measure& measure) {
    return measure.breakdown && !measure.breakdown->is_for_report ? &*measure.breakdown : nullptr;
}

std::string as_table(const std::vector<Result>& results, const Execution& execution,
                     const Conclusions& conclusions) {
    std::string text;
    for (const Result& result : results) text += table_of(result);
    if (const auto& baseline = conclusions.baseline) {
        text += fmt::format("a difference is from the point with {} = {}\n", baseline->name,
                            as_text(baseline->value));
    }
    if (conclusions.search) text += summary_of(*conclusions.search);
    text += summary_of(execution);
    for (const std::string& advice : execution.advice) text += "advice: " + advice + "\n";
    return text;
}

}  // namespace oopdes::detail
