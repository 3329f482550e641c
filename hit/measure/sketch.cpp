#include "hit/measure/sketch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>
#include <limits>

namespace hit::detail {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

}  // namespace

void Sketch::add(double value, double weight, const Estimators& wanted) {
    if (weight <= 0) return;
    min_ = weight_ > 0 ? std::min(min_, value) : value;
    max_ = weight_ > 0 ? std::max(max_, value) : value;
    // West's weighted form of Welford's update, which does not cancel.
    weight_ += weight;
    const double distance = value - mean_;
    mean_ += distance * (weight / weight_);
    squares_ += weight * distance * (value - mean_);

    if (!wanted.quantiles.empty()) add_to_bucket(value, weight);
    while (interval_weights_.size() < wanted.frequency.size()) interval_weights_.push_back(0);
    for (std::size_t i = 0; i < wanted.frequency.size(); ++i) {
        const auto [from, to] = wanted.frequency[i];
        if (value >= from && value < to) interval_weights_.set(i, interval_weights_[i] + weight);
    }
}

void Sketch::add_to_bucket(double value, double weight) {
    constexpr int dropped_bits = 52 - 8;
    const Bucket fresh{std::bit_cast<std::uint64_t>(value) >> dropped_bits, weight, value, value};
    const Bucket old = buckets_.find(fresh);
    if (old) {
        buckets_.put(
            {old.key, old.weight + weight, std::min(old.low, value), std::max(old.high, value)});
    } else {
        buckets_.put(fresh);
    }
}

void Sketch::clear() {
    buckets_.clear();
    interval_weights_.free();
    *this = {};
}

// The smallest value that at least this fraction of the weight does not exceed.
double Sketch::quantile(double fraction) const {
    std::vector<Bucket> sorted;
    std::ranges::copy_if(buckets_.slots(), std::back_inserter(sorted), &Bucket::operator bool);
    std::ranges::sort(sorted, {}, &Bucket::low);
    double left = fraction * weight_;
    for (const Bucket& bucket : sorted) {
        if (left <= bucket.weight + 1e-13 * weight_) {
            return bucket.low + (bucket.high - bucket.low) * std::min(1.0, left / bucket.weight);
        }
        left -= bucket.weight;
    }
    return sorted.empty() ? unknown : max_;
}

// A bucket's weight is spread evenly between its ends.
std::vector<oopdes::Measure::Frequency> Sketch::histogram() const {
    constexpr double usual_bins = 30;
    const double low = quantile(0.001);
    const double range = quantile(0.995) - low;
    if (!(range > 0) || std::isinf(range)) return {};
    const bool is_whole = std::ranges::all_of(buckets_.slots(), [](const Bucket& bucket) {
        return bucket.low == std::floor(bucket.low);
    });
    const double unit = std::pow(10, std::floor(std::log10(range / usual_bins)));
    const double step = unit * std::ceil(range / usual_bins / unit);
    const double width = is_whole ? std::ceil(step) : step;
    const double first = std::floor(low / width) * width;
    std::vector<oopdes::Measure::Frequency> bins;
    for (int i = 0; i <= usual_bins + 1 && first + i * width <= low + range; ++i) {
        const double from = first + i * width;
        double weight = 0;
        for (const Bucket& bucket : buckets_.slots()) {
            const double overlap = std::min(bucket.high, from + width) - std::max(bucket.low, from);
            const bool is_inside = bucket.low >= from && bucket.high < from + width;
            weight += bucket.weight * (is_inside     ? 1
                                       : overlap > 0 ? overlap / (bucket.high - bucket.low)
                                                     : 0);
        }
        bins.push_back({from, from + width, weight / weight_});
    }
    return bins;
}

void Sketch::estimate(const Estimators& wanted, bool is_sample, oopdes::Measure& measure) const {
    const double freedom = is_sample ? weight_ - 1 : weight_;
    const double variance = freedom > 0 ? std::max(squares_, 0.0) / freedom : unknown;
    if (wanted.variance) measure.variance = variance;
    if (wanted.stddev) measure.stddev = std::sqrt(variance);
    if (wanted.bounds) {
        measure.min = weight_ > 0 ? min_ : unknown;
        measure.max = weight_ > 0 ? max_ : unknown;
    }
    for (const double fraction : wanted.quantiles)
        measure.quantiles.push_back({fraction, quantile(fraction)});
    for (std::size_t i = 0; i < wanted.frequency.size(); ++i) {
        const auto [from, to] = wanted.frequency[i];
        measure.frequency.push_back(
            {from, to, weight_ > 0 ? interval_weights_[i] / weight_ : unknown});
    }
}

}  // namespace hit::detail
