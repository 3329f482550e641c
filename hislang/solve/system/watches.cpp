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
        if (kind == Kind::breakdown) wanted.breakdown = true;
        if (kind == Kind::confidence) wanted.level = values[0];
        if (kind == Kind::quantile) wanted.quantiles.push_back(values[0]);
        for (std::size_t i = 0; kind == Kind::frequency && i < values.size(); i += 2)
            wanted.frequency.emplace_back(values[i], values[i + 1]);
    }
    hitwarp::current_place = measure.place;
    if (measure.every) {
        wanted.every = hit::window_length(
            prelude.value(*measure.every, Base::real, prelude.experiment()).real());
    }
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

Watches::Watches(const System& system, const oopdes::Settings& settings) {
    const Evaluation& evaluation = system.evaluation();
    std::map<std::string, std::pair<std::vector<System::Element>, bool>> objects;
    for (const Evaluation::Object& object : evaluation.objects)
        objects[object.name.text] = {system.find(object.path), object.is_array()};
    objects.try_emplace(evaluation.model.text, std::vector<System::Element>{{0, ""}}, false);
    for (const Measure& measure : evaluation.measures) {
        Watch common{0, {}, 0, 0, estimators_of(measure, system.prelude()), {}, measure.place};
        common.labels.level = common.labels.half_width = unknown;
        if (measure.due_to_type) {
            common.labels.due_to = measure.due_to_type.text + "." + measure.due_to_service.text;
            common.causes = cause_bit(causes, common.labels.due_to);
        }
        const auto watch_of = [&](const std::string& object, const Name& stream) {
            Watch watch = common;
            watch.labels.object = object;
            watch.labels.stream = stream.text;
            settings.add_quantiles(watch.labels, watch.estimators.quantiles);
            return watch;
        };
        for (const Measure::Object& object : measure.objects) {
            const auto& [elements, is_array] = objects.at(object.text);
            for (const Name& stream : measure.streams) {
                if (!object.is_each) add(system, watch_of(object.text, stream), elements, is_array);
                for (std::size_t i = 0; object.is_each && i < elements.size(); ++i)
                    add(system, watch_of(object.text + elements[i].indices, stream),
                        {&elements[i], 1}, false);
            }
        }
    }
}

void Watches::add(const System& system, Watch watch, std::span<const System::Element> elements,
                  bool is_array) {
    const std::size_t first = all.size();
    for (const System::Element& element : elements) {
        watch.component = element.id;
        std::tie(watch.source, watch.stream) =
            source_of(*system[element.id].type, watch.labels.stream);
        all.push_back(watch);
    }
    measures.push_back({std::move(watch), first, elements.size(), is_array});
}

std::uint64_t Watches::causes_of(const ComponentType& type, const std::string& service) const {
    const auto found = std::ranges::find(causes, type.name() + "." + service);
    return found == causes.end() ? 0 : std::uint64_t{1} << (found - causes.begin());
}

Totals average_of(std::span<const Totals> elements) {
    Totals average;
    for (double Totals::* const member :
         {&Totals::population, &Totals::occupation, &Totals::utilization, &Totals::passing,
          &Totals::waiting, &Totals::departures, &Totals::level, &Totals::updates, &Totals::sum}) {
        for (const Totals& element : elements) average.*member += element.*member;
        average.*member /= static_cast<double>(elements.size());
    }
    for (const Totals& element : elements) {
        for (const auto& [value, weight] : element.distribution)
            average.distribution[value] += weight;
    }
    return average;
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
