#include "hislang/solve/system/watches.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace hislang::solve {
namespace {

using Source = Watch::Source;

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

// A component's own stream hides a standard one.
std::pair<Source, std::size_t> source_of(const ComponentType& type, const std::string& name) {
    constexpr std::array<std::string_view, 12> names{
        "throughput", "turnaroundtime", "waitingtime", "population", "occupation", "utilization",
        "cancelled",  "rejected",       "failures",    "event",      "state",      "count"};
    const auto named = [&](const std::string& word) {
        return static_cast<Source>(std::ranges::find(names, word) - names.begin());
    };
    for (std::size_t i = 0; i < type.streams.size(); ++i) {
        if (type.streams[i].name.text == name) return {named(type.streams[i].kind.text), i};
    }
    return {named(name), 0};
}

hit::Estimators estimators_of(const Measure& measure, Prelude& prelude) {
    using Kind = Estimator::Kind;
    hit::Estimators wanted;
    for (const auto& [kind, exprs] : measure.estimators) {
        std::vector<double> values;
        values.reserve(exprs.size());
        for (const Expr& expr : exprs)
            values.push_back(prelude.value(expr, Base::real, prelude.experiment()).real());
        if (kind == Kind::variance) wanted.variance = true;
        if (kind == Kind::stddev) wanted.stddev = true;
        if (kind == Kind::bounds) wanted.bounds = true;
        if (kind == Kind::confidence) wanted.level = values[0];
        if (kind == Kind::quantile) wanted.quantiles.push_back(values[0]);
        for (std::size_t i = 0; kind == Kind::frequency && i < values.size(); i += 2)
            wanted.frequency.emplace_back(values[i], values[i + 1]);
    }
    hitwarp::current_place = measure.place;
    hit::check(wanted);
    return wanted;
}

std::uint64_t cause_bit(std::vector<std::string>& causes, const std::string& due_to) {
    const auto position = std::ranges::find(causes, due_to) - causes.begin();
    if (position == 64)
        hitwarp::fault("one evaluation can have at most 64 different DUE TO clauses");
    if (position == std::ssize(causes)) causes.push_back(due_to);
    return std::uint64_t{1} << position;
}

double mean_of(Source source, const Totals& totals) {
    const auto per = [](double amount, double count) {
        return count > 0 ? amount / count : unknown;
    };
    switch (source) {
        case Source::throughput: return totals.departures;
        case Source::turnaroundtime: return per(totals.passing, totals.departures);
        case Source::waitingtime: return per(totals.waiting, totals.departures);
        case Source::population: return totals.population;
        case Source::occupation: return totals.occupation;
        case Source::utilization: return totals.utilization;
        case Source::event: return per(totals.sum + totals.level, totals.updates);
        case Source::state: return totals.level;
        default: return totals.sum;
    }
}

void add_estimates(const hit::Estimators& wanted, const std::map<double, double>& weights,
                   oopdes::Measure& measure) {
    const auto total_of = [&](auto term) {
        double sum = 0;
        for (const auto& [value, weight] : weights) sum += weight * term(value);
        return weights.empty() ? unknown : sum;
    };
    const double total = total_of([](double) { return 1.0; });
    const double variance =
        total_of([&](double value) { return (value - measure.mean) * (value - measure.mean); }) /
        total;
    const double max = weights.empty() ? unknown : weights.rbegin()->first;
    if (wanted.variance) measure.variance = variance;
    if (wanted.stddev) measure.stddev = std::sqrt(variance);
    if (wanted.bounds) measure.min = weights.empty() ? unknown : weights.begin()->first;
    if (wanted.bounds) measure.max = max;
    for (const double fraction : wanted.quantiles) {
        double left = (fraction - 1e-12) * total;
        const auto found = std::ranges::find_if(
            weights, [&](const auto& each) { return (left -= each.second) <= 0; });
        measure.quantiles.push_back(
            {fraction, found == weights.end() || fraction == 1 ? max : found->first});
    }
    for (const auto& range : wanted.frequency) {
        const double inside = total_of(
            [&](double value) { return value >= range.first && value < range.second ? 1.0 : 0.0; });
        measure.frequency.push_back({range.first, range.second, inside / total});
    }
}

}  // namespace

Watches::Watches(const System& system) {
    const Evaluation& evaluation = system.evaluation();
    std::map<std::string, ComponentId> objects;
    for (const Evaluation::Object& object : evaluation.objects)
        objects[object.name.text] = system.find(object.path);
    objects.emplace(evaluation.model.text, 0);
    for (const Measure& measure : evaluation.measures) {
        const hit::Estimators estimators = estimators_of(measure, system.prelude());
        oopdes::Measure labels;
        labels.level = labels.half_width = unknown;
        if (measure.due_to_type)
            labels.due_to = measure.due_to_type.text + "." + measure.due_to_service.text;
        const std::uint64_t bit = measure.due_to_type ? cause_bit(causes, labels.due_to) : 0;
        for (const Name& object : measure.objects) {
            const ComponentId id = objects.at(labels.object = object.text);
            for (const Name& name : measure.streams) {
                const auto [source, stream] =
                    source_of(*system[id].type, labels.stream = name.text);
                all.push_back({id, source, stream, bit, estimators, labels, measure.place});
            }
        }
    }
}

std::uint64_t Watches::causes_of(const ComponentType& type, const std::string& service) const {
    const auto found = std::ranges::find(causes, type.name() + "." + service);
    return found == causes.end() ? 0 : std::uint64_t{1} << (found - causes.begin());
}

oopdes::Measure measure_of(const Watch& watch, const Totals& totals) {
    oopdes::Measure measure = watch.labels;
    measure.mean = mean_of(watch.source, totals);
    add_estimates(watch.estimators, totals.distribution, measure);
    return measure;
}

std::uint32_t Levels::add(std::uint32_t level, double change) {
    const double value = values_.empty() ? 0 : values_[level] + change;
    const double rounding = 1e-11 * std::abs(change) + 1e-15 * std::abs(value);
    const auto near = numbers_.lower_bound(value - rounding);
    if (near != numbers_.end() && near->first <= value + rounding) return near->second;
    values_.push_back(value);
    return numbers_[value] = static_cast<std::uint32_t>(values_.size() - 1);
}

}  // namespace hislang::solve
