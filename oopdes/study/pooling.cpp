// Replications as one result. Each counts alike, and one that has observed nothing is left out.
#include <algorithm>
#include <cmath>

#include "lib/numeric/batch_means.hpp"
#include "oopdes/study/study.hpp"

namespace oopdes::detail {
namespace {

class Sample {
public:
    template <class Items, class Value>
    Sample(const Items& items, Value value_of) {
        for (const auto& item : items) {
            const double value = value_of(item);
            if (!std::isnan(value)) values_.push_back(value);
        }
    }

    // Equal values give that very value.
    double mean() const {
        double distance = 0;
        for (const double value : values_) distance += value == values_[0] ? 0 : value - values_[0];
        return values_.empty() ? NAN : values_[0] + distance / count();
    }

    double squares() const {
        const double middle = mean();
        double sum = 0;
        for (const double value : values_) sum += (value - middle) * (value - middle);
        return sum;
    }

    double half_width(double level) const {
        if (values_.size() < 2 || std::isnan(level)) return NAN;
        return hitwarp::student_quantile(values_.size() - 1, level) *
               std::sqrt(squares() / (count() - 1) / count());
    }

    double count() const { return static_cast<double>(values_.size()); }
    double min() const { return values_.empty() ? NAN : std::ranges::min(values_); }
    double max() const { return values_.empty() ? NAN : std::ranges::max(values_); }

private:
    std::vector<double> values_;
};

bool is_same_measure(const Measure& a, const Measure& b) {
    return a.object == b.object && a.stream == b.stream && a.due_to == b.due_to &&
           a.quantiles.size() == b.quantiles.size() && a.frequency.size() == b.frequency.size();
}

// The measure at `place` in the first replication. A model may measure others in later ones.
std::vector<const Measure*> counterparts(const std::vector<Result>& all, std::size_t place) {
    const Measure& first = all[0].measures[place];
    std::vector<const Measure*> found;
    for (const Result& result : all) {
        const auto is_it = [&](const Measure& other) { return is_same_measure(first, other); };
        const bool is_in_place = place < result.measures.size() && is_it(result.measures[place]);
        const auto at = is_in_place ? result.measures.begin() + static_cast<std::ptrdiff_t>(place)
                                    : std::ranges::find_if(result.measures, is_it);
        if (at != result.measures.end()) found.push_back(&*at);
    }
    return found;
}

Measure pooled(const std::vector<const Measure*>& all) {
    Measure measure = *all[0];
    const auto of = [&](auto value) {
        return Sample(all, [&](const Measure* one) { return value(*one); });
    };
    const Sample means = of([](const Measure& one) { return one.mean; });
    measure.mean = means.mean();
    if (means.count() > 1) measure.half_width = means.half_width(measure.level);
    const double variance =
        means.squares() / means.count() +
        of([](const Measure& one) {
            return one.variance.value_or(one.stddev.value_or(NAN) * one.stddev.value_or(NAN));
        }).mean();
    if (measure.variance) measure.variance = variance;
    if (measure.stddev) measure.stddev = std::sqrt(variance);
    if (measure.min)
        measure.min = of([](const Measure& one) { return one.min.value_or(NAN); }).min();
    if (measure.max)
        measure.max = of([](const Measure& one) { return one.max.value_or(NAN); }).max();
    for (std::size_t i = 0; i < measure.quantiles.size(); ++i) {
        measure.quantiles[i].value =
            of([&](const Measure& one) { return one.quantiles[i].value; }).mean();
    }
    for (std::size_t i = 0; i < measure.frequency.size(); ++i) {
        measure.frequency[i].share =
            of([&](const Measure& one) { return one.frequency[i].share; }).mean();
    }
    return measure;
}

double number_in(const Value& value) {
    return value.type == Value::Type::integer ? static_cast<double>(value.integer)
           : value.type == Value::Type::real  ? value.real
                                              : NAN;
}

// A number becomes the mean, and a measure too. Anything else that differs becomes a list.
void pool_value(const std::vector<Result>& all, Named& named, std::vector<Measure>& measures) {
    Value each;
    for (const Result& result : all) {
        const auto found = std::ranges::find(result.values, named.name, &Named::name);
        if (found != result.values.end()) each.items.push_back(found->value);
    }
    const Sample numbers(each.items, number_in);
    const auto is_first = [first = hitwarp::encode(named.value)](const Value& one) {
        return hitwarp::encode(one) == first;
    };
    if (!std::ranges::all_of(each.items, is_first))
        named.value = numbers.count() > 0 ? Value(numbers.mean()) : each;
    if (numbers.count() == 0 || all[0].model_time == forever) return;
    Measure& measure = measures.emplace_back();
    measure.object = "values";
    measure.stream = named.name;
    measure.mean = numbers.mean();
    measure.half_width = numbers.half_width(measure.level);
}

void pool_space(const std::vector<Result>& all, std::size_t place, Grid& grid) {
    std::vector<const Grid*> alike;
    for (const Result& result : all) {
        const Grid* other = place < result.spaces.size() ? &result.spaces[place] : nullptr;
        if (other && other->shape == grid.shape && other->width == grid.width &&
            other->layers.size() == grid.layers.size())
            alike.push_back(other);
    }
    for (std::size_t layer = 0; layer < grid.layers.size(); ++layer) {
        for (std::size_t i = 0; i < grid.layers[layer].values.size(); ++i) {
            grid.layers[layer].values[i] =
                Sample(alike, [&](const Grid* one) { return one->layers[layer].values[i]; }).mean();
        }
    }
}

}  // namespace

Result pooled(const std::vector<Result>& replications) {
    Result result = replications[0];
    result.replications = replications.size();
    result.model_time =
        Sample(replications, [](const Result& one) { return one.model_time; }).mean();
    for (std::size_t i = 0; i < result.measures.size(); ++i)
        result.measures[i] = pooled(counterparts(replications, i));
    for (Named& named : result.values) pool_value(replications, named, result.measures);
    for (std::size_t i = 0; i < result.spaces.size(); ++i)
        pool_space(replications, i, result.spaces[i]);
    return result;
}

}  // namespace oopdes::detail
