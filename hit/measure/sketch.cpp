#include "hit/measure/sketch.hpp"

#include <algorithm>

#include "lib/memory/arena.hpp"

namespace hit::detail {

using hitwarp::Distribution;

void Sketch::add(double value, double weight, const Estimators& wanted) {
    if (weight <= 0) return;
    moments_.add(value, weight);
    if (!wanted.quantiles.empty()) add_to_bucket(value, weight);
    while (interval_weights_.size() < wanted.frequency.size()) interval_weights_.push_back(0);
    for (std::size_t i = 0; i < wanted.frequency.size(); ++i) {
        const auto [from, to] = wanted.frequency[i];
        if (value >= from && value < to) interval_weights_.set(i, interval_weights_[i] + weight);
    }
}

void Sketch::add_to_bucket(double value, double weight) {
    const Bucket fresh{{Distribution::key_of(value), weight, value, value}};
    const Bucket old = buckets_.find(fresh);
    if (old) {
        buckets_.put(
            {{old.key, old.weight + weight, std::min(old.low, value), std::max(old.high, value)},
             old.closed});
    } else {
        buckets_.put(fresh);
    }
}

Sketch::Section Sketch::stored(const Distribution::Section& section) {
    Section copy;
    for (const Share& share : section) copy.push_back({share});
    return copy;
}

Distribution::Section Sketch::loaded(const Section& section) {
    return {section.values().begin(), section.values().end()};
}

Distribution::Section Sketch::open_section() const {
    Distribution::Section section;
    for (const Bucket& bucket : buckets_.slots()) {
        if (bucket.weight <= bucket.closed) continue;
        section.push_back({static_cast<std::uint32_t>(bucket.key),
                           static_cast<float>(bucket.weight - bucket.closed)});
    }
    std::ranges::sort(section, {}, &Share::key);
    return section;
}

void Sketch::close_section() {
    const hitwarp::OutsideArena outside;
    const Distribution::Section section = open_section();
    for (const Share& share : section) {
        Bucket bucket = buckets_.find({{share.key}});
        bucket.closed = bucket.weight;
        buckets_.put(bucket);
    }
    sections_.push_back(stored(section));
}

void Sketch::merge_sections_in_pairs() {
    const hitwarp::OutsideArena outside;
    for (std::size_t i = 0; i < sections_.size() / 2; ++i) {
        Section first = sections_[2 * i];
        Section second = sections_[2 * i + 1];
        sections_.set(i, stored(Distribution::merged(loaded(first), loaded(second))));
        first.free();
        second.free();
    }
    sections_.truncate(sections_.size() / 2);
}

void Sketch::clear() {
    moments_ = {};
    buckets_.clear();
    interval_weights_.free();
    for (std::size_t i = 0; i < sections_.size(); ++i) {
        Section(sections_[i]).free();
        sections_.set(i, {});
    }
}

Distribution Sketch::distribution(bool is_rest_a_section) const {
    Distribution all;
    all.moments = moments_;
    for (const Bucket& bucket : buckets_.slots()) {
        if (bucket) all.buckets.push_back(bucket);
    }
    std::ranges::sort(all.buckets, {}, &Distribution::Bucket::key);
    all.intervals.assign(interval_weights_.values().begin(), interval_weights_.values().end());
    for (const Section& section : sections_.values()) all.sections.push_back(loaded(section));
    if (is_rest_a_section) all.sections.emplace_back();
    if (!all.sections.empty())
        all.sections.back() = Distribution::merged(all.sections.back(), open_section());
    return all;
}

}  // namespace hit::detail
