#include "lib/numeric/distribution.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace hitwarp {
namespace {

template <class Item, class Join>
std::vector<Item> merge_by_key(const std::vector<Item>& a, const std::vector<Item>& b, Join join) {
    std::vector<Item> all;
    all.reserve(std::max(a.size(), b.size()));
    auto other = b.begin();
    for (const Item& item : a) {
        for (; other != b.end() && other->key < item.key; ++other) all.push_back(*other);
        all.push_back(item);
        if (other != b.end() && other->key == item.key) join(all.back(), *other++);
    }
    all.insert(all.end(), other, b.end());
    return all;
}

}  // namespace

// West's weighted form of Welford's update, which does not cancel.
void Moments::add(double value, double its_weight) {
    min = weight > 0 ? std::min(min, value) : value;
    max = weight > 0 ? std::max(max, value) : value;
    weight += its_weight;
    const double distance = value - mean;
    mean += distance * (its_weight / weight);
    squares += its_weight * distance * (value - mean);
}

void Moments::merge(const Moments& other) {
    if (other.weight <= 0) return;
    min = weight > 0 ? std::min(min, other.min) : other.min;
    max = weight > 0 ? std::max(max, other.max) : other.max;
    const double distance = other.mean - mean;
    const double share = other.weight / (weight + other.weight);
    squares += other.squares + distance * distance * weight * share;
    mean += distance * share;
    weight += other.weight;
}

std::uint32_t Distribution::key_of(double value) {
    constexpr int dropped_bits = 52 - 8;
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const std::uint64_t ordered = std::signbit(value) ? ~bits : bits | std::uint64_t{1} << 63;
    return static_cast<std::uint32_t>(ordered >> dropped_bits);
}

Distribution::Section Distribution::merged(const Section& a, const Section& b) {
    return merge_by_key(a, b, [](Share& share, const Share& more) { share.weight += more.weight; });
}

void Distribution::merge_totals(const Distribution& other) {
    moments.merge(other.moments);
    buckets = merge_by_key(buckets, other.buckets, [](Bucket& bucket, const Bucket& more) {
        bucket = {bucket.key, bucket.weight + more.weight, std::min(bucket.low, more.low),
                  std::max(bucket.high, more.high)};
    });
    intervals.resize(std::max(intervals.size(), other.intervals.size()));
    for (std::size_t i = 0; i < other.intervals.size(); ++i) intervals[i] += other.intervals[i];
}

void Distribution::merge(const Distribution& other) {
    merge_totals(other);
    sections.resize(std::max(sections.size(), other.sections.size()));
    for (std::size_t i = 0; i < other.sections.size(); ++i)
        sections[i] = merged(sections[i], other.sections[i]);
}

void Distribution::merge_into_section(const Distribution& other, std::size_t section) {
    merge_totals(other);
    Section whole;
    for (const Bucket& bucket : other.buckets)
        whole.push_back(
            {static_cast<std::uint32_t>(bucket.key), static_cast<float>(bucket.weight)});
    sections.resize(std::max(sections.size(), section + 1));
    sections[section] = merged(sections[section], whole);
}

// Past the last bucket if rounding has left something over.
Distribution::Position Distribution::position_of(double fraction) const {
    double left = fraction * moments.weight;
    for (std::size_t i = 0; i < buckets.size(); ++i) {
        if (left <= buckets[i].weight + 1e-13 * moments.weight)
            return {i, std::min(1.0, left / buckets[i].weight)};
        left -= buckets[i].weight;
    }
    return {buckets.size(), 0};
}

double Distribution::quantile(double fraction) const {
    const auto [at, part] = position_of(fraction);
    if (at == buckets.size()) return buckets.empty() ? NAN : moments.max;
    return buckets[at].low + (buckets[at].high - buckets[at].low) * part;
}

std::vector<Batch> Distribution::tails(double fraction) const {
    const auto [at, part] = position_of(fraction);
    std::vector<Batch> all;
    if (at == buckets.size()) return all;
    for (const Section& section : sections) {
        Batch tail;
        for (const auto& [key, weight] : section) {
            const double beyond = key > buckets[at].key ? 1 : key == buckets[at].key ? 1 - part : 0;
            tail += {beyond * weight, weight};
        }
        if (!all.empty() || tail.weight > 0) all.push_back(tail);
    }
    return all;
}

// A bucket's weight is taken to be spread evenly. Its neighbours tell how wrong that may be.
double Distribution::error_of_interpolation(std::size_t bucket) const {
    const double before = bucket > 0 ? buckets[bucket - 1].weight : 0;
    const double after = bucket + 1 < buckets.size() ? buckets[bucket + 1].weight : 0;
    const double slope = std::abs(after - before) / (2 * buckets[bucket].weight);
    return (buckets[bucket].high - buckets[bucket].low) * std::min(slope / 8, 0.5);
}

double Distribution::half_width(double fraction, double level) const {
    const std::optional<double> margin = half_width_of_independent(tails(fraction), level);
    if (!margin || fraction <= 0 || fraction >= 1) return NAN;
    const double value = quantile(fraction);
    if (moments.min == moments.max) return 0;
    if (fraction + *margin >= 1 || fraction - *margin <= 0) return NAN;
    return std::max(quantile(fraction + *margin) - value, value - quantile(fraction - *margin)) +
           error_of_interpolation(position_of(fraction).bucket);
}

}  // namespace hitwarp
