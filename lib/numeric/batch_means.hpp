// Confidence intervals and warm-up detection for a correlated series, from consecutive batches.
// A mean is the ratio of two totals, so one method serves observations, rates and time averages.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace hitwarp {

struct Batch {
    double sum = 0;
    double weight = 0;  // the number of observations, or the length of time

    Batch& operator+=(const Batch& other) {
        sum += other.sum;
        weight += other.weight;
        return *this;
    }
};

// The multiple of a standard error that is the half-width at `level` percent.
double student_quantile(std::size_t freedom, double level);

// The half-width at `level` percent, from Student's t over 20 groups of the batches.
// There is none unless at least two groups have weight.
std::optional<double> half_width(std::span<const Batch> batches, double level);

// Whether those groups can be taken as independent: none is empty, and even groups a quarter as
// long are only mildly correlated.
bool long_enough(std::span<const Batch> batches);

// The number of leading batches to drop by the marginal standard error rule (MSER): at most half.
std::size_t warm_up_batches(std::span<const Batch> batches);

}  // namespace hitwarp
