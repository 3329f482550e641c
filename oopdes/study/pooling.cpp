#include "oopdes/study/pooling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "lib/codec.hpp"
#include "oopdes/report/capped_warnings.hpp"

namespace oopdes::detail {
namespace {

// For the intervals of quantiles, the replications are dealt to so many sections.
constexpr std::size_t sections = 32;

Measure::Difference difference_of(const Sample& sample, const Sample& baseline, double level) {
    const Sample differences = sample.less(baseline);
    return {differences.mean(), differences.half_width(level)};
}

double number_in(const Value& value) {
    return value.type == Value::Type::integer ? static_cast<double>(value.integer)
           : value.type == Value::Type::real  ? value.real
                                              : NAN;
}

// It is usually in the same place as in the first replication, but a model may measure others.
template <class Item, class Predicate>
const Item* find_near(const std::vector<Item>& items, std::size_t place, Predicate is_it) {
    if (place < items.size() && is_it(items[place])) return &items[place];
    const auto found = std::ranges::find_if(items, is_it);
    return found == items.end() ? nullptr : &*found;
}

}  // namespace

MeasurePool::MeasurePool(const Measure& first)
    : first_(first), quantiles_(first.quantiles.size()), shares_(first.frequency.size()) {
    first_.series = {};
    first_.evidence = {};
}

bool MeasurePool::is_for(const Measure& other) const {
    return first_.object == other.object && first_.stream == other.stream &&
           first_.due_to == other.due_to && first_.quantiles.size() == other.quantiles.size() &&
           first_.frequency.size() == other.frequency.size();
}

void MeasurePool::add(std::size_t replication, const Measure& measure) {
    means_.add(replication, measure.mean);
    const double stddev = measure.stddev.value_or(NAN);
    variances_.add(measure.variance.value_or(stddev * stddev));
    min_ = std::fmin(min_, measure.min.value_or(NAN));
    max_ = std::fmax(max_, measure.max.value_or(NAN));
    first_.to = std::max(first_.to, measure.to);
    for (std::size_t i = 0; i < quantiles_.size(); ++i)
        quantiles_[i].add(measure.quantiles[i].value);
    for (std::size_t i = 0; i < shares_.size(); ++i) shares_[i].add(measure.frequency[i].share);

    Evidence evidence = Evidence::in(measure);
    if (const auto distribution = std::exchange(evidence.distribution, {})) {
        if (!evidence_.distribution) evidence_.distribution.emplace();
        evidence_.distribution->merge_into_section(*distribution, replication % sections);
    }
    evidence_.merge(evidence);
    for (std::size_t i = 0; i < measure.series.size(); ++i) {
        if (i == windows_.size()) windows_.emplace_back(measure.series[i]);
        if (windows_[i].is_for(measure.series[i])) windows_[i].add(replication, measure.series[i]);
    }
}

void MeasurePool::pool_spread(Measure& measure) const {
    const double variance = means_.squares() / means_.count() + variances_.mean();
    if (measure.variance) measure.variance = variance;
    if (measure.stddev) measure.stddev = std::sqrt(variance);
    if (measure.min) measure.min = min_;
    if (measure.max) measure.max = max_;
    for (std::size_t i = 0; i < quantiles_.size(); ++i)
        measure.quantiles[i] = {measure.quantiles[i].p, quantiles_[i].mean()};
    if (evidence_.distribution) estimate_quantiles(*evidence_.distribution, measure);
    for (std::size_t i = 0; i < shares_.size(); ++i) measure.frequency[i].share = shares_[i].mean();
}

Measure MeasurePool::pooled(std::size_t replications, const MeasurePool* baseline) const {
    Measure measure = first_;
    measure.mean = means_.mean();
    if (means_.count() > 1) measure.half_width = means_.half_width(measure.level);
    const auto observing = static_cast<std::size_t>(means_.count());
    if (observing < replications) measure.replications = observing;
    pool_spread(measure);
    if (evidence_.split) measure.breakdown = evidence_.split->breakdown();
    if (baseline) measure.difference = difference_of(means_, baseline->means_, measure.level);
    for (std::size_t i = 0; i < windows_.size(); ++i) {
        const bool has_twin = baseline && i < baseline->windows_.size() &&
                              baseline->windows_[i].first_.from == windows_[i].first_.from;
        measure.series.push_back(
            windows_[i].pooled(replications, has_twin ? &baseline->windows_[i] : nullptr));
    }
    return measure;
}

std::string MeasurePool::doubt(const Measure& pooled) const {
    const char* start = "there are too few replications for an honest confidence interval of";
    if (means_.is_lopsided())
        return fmt::format("{} {}, which rests on a few of them", start, name_of(pooled));
    for (const Measure::Quantile& quantile : pooled.quantiles) {
        if (evidence_.distribution && is_doubtful(*evidence_.distribution, quantile))
            return fmt::format("{} the quantile {} of {}", start, quantile.p, name_of(pooled));
    }
    return {};
}

void ResultPool::begin(const Result& first) {
    for (const Measure& measure : first.measures) measures_.emplace_back(measure);
    values_.resize(first.values.size());
    for (const Grid& grid : first.spaces) {
        std::size_t size = 0;
        for (const Grid::Layer& layer : grid.layers) size += layer.values.size();
        cells_.emplace_back(size);
    }
    first_ = first;
    first_.measures = {};
}

void ResultPool::add(std::size_t replication, const Result& result) {
    if (count_++ == 0) begin(result);
    model_time_.add(result.model_time);
    details_.add(result);
    for (std::size_t i = 0; i < measures_.size(); ++i) {
        const auto is_it = [&](const Measure& measure) { return measures_[i].is_for(measure); };
        if (const Measure* measure = find_near(result.measures, i, is_it))
            measures_[i].add(replication, *measure);
    }
    for (std::size_t i = 0; i < values_.size(); ++i) add_value(replication, i, result);
    for (std::size_t i = 0; i < std::min(cells_.size(), result.spaces.size()); ++i)
        add_space(i, result.spaces[i]);
}

void ResultPool::add_value(std::size_t replication, std::size_t place, const Result& result) {
    const Named& first = first_.values[place];
    const auto found = std::ranges::find(result.values, first.name, &Named::name);
    if (found == result.values.end()) return;
    Values& values = values_[place];
    values.numbers.add(replication, number_in(found->value));
    if (values.numbers.count() == 0) values.others.push_back(found->value);
    values.differ = values.differ || hitwarp::encode(found->value) != hitwarp::encode(first.value);
}

void ResultPool::add_space(std::size_t place, const Grid& grid) {
    const Grid& first = first_.spaces[place];
    if (grid.shape != first.shape || grid.width != first.width ||
        grid.layers.size() != first.layers.size())
        return;
    auto cell = cells_[place].begin();
    for (const Grid::Layer& layer : grid.layers) {
        for (const double value : layer.values) (cell++)->add(value);
    }
}

// A number becomes the mean, and a measure too. Anything else that differs becomes a list.
void ResultPool::pool_value(Named& named, std::size_t place, const ResultPool* baseline,
                            std::vector<Measure>& measures) const {
    const auto& [numbers, others, differ] = values_[place];
    if (differ) named.value = numbers.count() > 0 ? Value(numbers.mean()) : Value();
    if (differ && numbers.count() == 0) named.value.items = others;
    if (numbers.count() == 0 || first_.model_time == forever) return;
    Measure& measure = measures.emplace_back();
    measure.object = "values";
    measure.stream = named.name;
    measure.mean = numbers.mean();
    measure.half_width = numbers.half_width(measure.level);
    for (std::size_t i = 0; baseline && i < baseline->values_.size(); ++i) {
        if (baseline->first_.values[i].name == named.name)
            measure.difference =
                difference_of(numbers, baseline->values_[i].numbers, measure.level);
    }
}

const MeasurePool* ResultPool::counterpart(std::size_t place, const Measure& measure) const {
    return find_near(measures_, place,
                     [&](const MeasurePool& pool) { return pool.is_for(measure); });
}

Result ResultPool::pooled(const ResultPool* baseline) const {
    Result result = first_;
    result.replications = count_;
    result.model_time = model_time_.mean();
    details_.put_into(result);
    for (std::size_t i = 0; i < measures_.size(); ++i) {
        result.measures.push_back(measures_[i].pooled(
            count_, baseline ? baseline->counterpart(i, measures_[i].first()) : nullptr));
    }
    for (std::size_t i = 0; i < values_.size(); ++i)
        pool_value(result.values[i], i, baseline, result.measures);
    for (std::size_t i = 0; i < cells_.size(); ++i) {
        auto cell = cells_[i].begin();
        for (Grid::Layer& layer : result.spaces[i].layers) {
            for (double& value : layer.values) value = (cell++)->mean();
        }
    }
    return result;
}

std::vector<std::string> ResultPool::warnings(const Result& pooled) const {
    std::vector<std::string> all;
    CappedWarnings warnings([&](const std::string& text, hitwarp::Place) { all.push_back(text); });
    for (const Measure& measure : std::span(pooled.measures).first(measures_.size())) {
        if (measure.replications == 0) continue;
        warnings.add(
            fmt::format("{} is from only {} of the {} replications; the others "
                        "have observed nothing of it",
                        name_of(measure), measure.replications, count_));
    }
    warnings.finish();
    for (std::size_t i = 0; i < measures_.size(); ++i) {
        if (const std::string doubt = measures_[i].doubt(pooled.measures[i]); !doubt.empty())
            warnings.add(doubt);
    }
    warnings.finish();
    return all;
}

}  // namespace oopdes::detail
