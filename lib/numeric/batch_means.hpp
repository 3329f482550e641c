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

// NaN if they have no weight.
double mean_of(std::span<const Batch> batches);

// The multiple of a standard error that is the half-width at `level` percent.
double student_quantile(std::size_t freedom, double level);

// The half-width at `level` percent, from Student's t over 20 groups of the batches.
// There is none unless at least two groups have weight.
std::optional<double> half_width(std::span<const Batch> batches, double level);

// The same from all batches as they are.
std::optional<double> half_width_of_independent(std::span<const Batch> batches, double level);

// Whether those groups can be taken as independent: none is empty, and even groups a quarter as
// long are only mildly correlated.
bool long_enough(std::span<const Batch> batches);

// Whether a few batches hold so much of the scatter that the mean is far from normally distributed.
// Then it rests on rare events, and most runs have seen too few of them.
bool is_lopsided(std::span<const Batch> batches);

// Von Neumann's test, against positive correlation between neighbours.
bool look_independent(std::span<const Batch> batches);

// The half-width from all batches, adjusted for their correlation and skewness as Skart does
// (Tafazzoli and Wilson): the longer side of that interval.
double adjusted_half_width(std::span<const Batch> batches, double level);

// The number of leading batches to drop by the marginal standard error rule (MSER): at most half.
std::size_t warm_up_batches(std::span<const Batch> batches);

// The same if it makes the error clearly less than dropping `settled` batches does, or else those.
// Left to itself the rule also drops a long queue that came early by chance.
std::size_t revised_warm_up_batches(std::span<const Batch> batches, std::size_t settled);

// Whether dropping so many has moved or narrowed the interval much, although the series began as it
// went on. Then they are likely to be no warm-up.
bool seem_dropped_by_chance(std::span<const Batch> batches, std::size_t dropped);

}  // namespace hitwarp
