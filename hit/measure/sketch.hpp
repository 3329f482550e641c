// The estimators besides the mean, over weighted values and in bounded memory.
#pragma once

#include <cstdint>

#include "hit/measure/estimators.hpp"
#include "oopdes/report/results.hpp"
#include "oopdes/state/records.hpp"

namespace hit::detail {

class Sketch {
public:
    void add(double value, double weight, const Estimators& wanted);
    void clear();

    // Observations have weight 1, and their variance is that of a sample.
    void estimate(const Estimators& wanted, bool is_sample, oopdes::Measure& measure) const;

    // Equal bins over all but the tails. It needs the buckets of quantiles.
    std::vector<oopdes::Measure::Frequency> histogram() const;

private:
    // Values that agree in sign, exponent and the first 8 bits. Its ends are the values seen, so
    // a quantile is off by 0.4% at most, and exact for whole numbers up to 512.
    struct Bucket {
        std::uint64_t key = 0;
        double weight = 0;
        double low = 0;
        double high = 0;

        explicit operator bool() const { return weight > 0; }
        std::uint64_t hash() const { return key; }
        bool same_key(const Bucket& other) const { return key == other.key; }
    };

    void add_to_bucket(double value, double weight);
    double quantile(double fraction) const;

    double weight_ = 0;
    double mean_ = 0;
    double squares_ = 0;  // of the distances from the mean
    double min_ = 0;
    double max_ = 0;
    oopdes::Table<Bucket> buckets_;
    oopdes::Array<double> interval_weights_;
};

}  // namespace hit::detail
