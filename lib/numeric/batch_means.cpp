#include "lib/numeric/batch_means.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <limits>
#include <vector>

namespace hitwarp {
namespace {

constexpr std::size_t interval_groups = 20;
constexpr std::size_t short_groups = 4 * interval_groups;

Batch total_of(std::span<const Batch> batches) {
    Batch total;
    for (const Batch& batch : batches) total += batch;
    return total;
}

std::vector<Batch> regroup(std::span<const Batch> batches, std::size_t count) {
    std::vector<Batch> groups(std::min(count, batches.size()));
    for (std::size_t i = 0; i < batches.size(); ++i) {
        groups[i * groups.size() / batches.size()] += batches[i];
    }
    return groups;
}

// What each batch holds beyond its share of the total. Mere rounding counts as nothing, so that
// a constant series has no variance.
std::vector<double> residuals_of(std::span<const Batch> batches) {
    const Batch total = total_of(batches);
    const double mean = total.weight > 0 ? total.sum / total.weight : 0;
    std::vector<double> residuals;
    residuals.reserve(batches.size());
    for (const Batch& batch : batches) {
        const double residual = batch.sum - mean * batch.weight;
        residuals.push_back(std::abs(residual) > 1e-10 * std::abs(batch.sum) ? residual : 0);
    }
    return residuals;
}

double sum_of_products(const std::vector<double>& values, std::size_t lag) {
    double sum = 0;
    for (std::size_t i = lag; i < values.size(); ++i) sum += values[i] * values[i - lag];
    return sum;
}

// That of their sum, if they are independent.
double skewness_of_total(const std::vector<double>& residuals) {
    const double spread = std::sqrt(sum_of_products(residuals, 0));
    double cubes = 0;
    for (const double residual : residuals) {
        const double scaled = spread > 0 ? residual / spread : 0;
        cubes += scaled * scaled * scaled;
    }
    return cubes;
}

double lag_one_correlation(const std::vector<double>& residuals) {
    const double squares = sum_of_products(residuals, 0);
    return squares > 0 ? sum_of_products(residuals, 1) / squares : 0;
}

// By Newton's method, since the last bits of std::cbrt depend on the C library.
double cube_root(double value) {
    double root = std::copysign(1 + std::abs(value) / 3, value);
    for (int i = 0; i < 60; ++i) root = (2 * root + value / (root * root)) / 3;
    return root;
}

// Willink's transformation of a quantile of Student's t.
double skewed_quantile(double quantile, double skewness) {
    const double beta = skewness / 6;
    if (std::abs(beta) < 1e-6) return quantile;
    return (cube_root(1 + 6 * beta * (quantile - beta)) - 1) / (2 * beta);
}

double marginal_error(std::span<const Batch> kept) {
    const double weight = total_of(kept).weight;
    return weight > 0 ? sum_of_products(residuals_of(kept), 0) / (weight * weight)
                      : std::numeric_limits<double>::infinity();
}

bool has_weight(const Batch& batch) {
    return batch.weight > 0;
}

}  // namespace

double mean_of(std::span<const Batch> batches) {
    const Batch total = total_of(batches);
    return total.weight > 0 ? total.sum / total.weight : std::numeric_limits<double>::quiet_NaN();
}

// Rounded to 24 bits, because Boost.Math's last bits depend on the C library and the processor.
double student_quantile(std::size_t freedom, double level) {
    const boost::math::students_t distribution(static_cast<double>(freedom));
    return static_cast<float>(quantile(complement(distribution, (100 - level) / 200)));
}

std::optional<double> half_width(std::span<const Batch> batches, double level) {
    return half_width_of_independent(regroup(batches, interval_groups), level);
}

std::optional<double> half_width_of_independent(std::span<const Batch> batches, double level) {
    if (std::ranges::count_if(batches, has_weight) < 2) return std::nullopt;
    const auto count = static_cast<double>(batches.size());
    const double variance = sum_of_products(residuals_of(batches), 0) * count / (count - 1);
    return student_quantile(batches.size() - 1, level) * std::sqrt(variance) /
           total_of(batches).weight;
}

bool long_enough(std::span<const Batch> batches) {
    constexpr double mild_correlation = 0.4;
    if (batches.size() < short_groups) return false;
    if (!std::ranges::all_of(regroup(batches, interval_groups), has_weight)) return false;
    const std::vector<double> residuals = residuals_of(regroup(batches, short_groups));
    return sum_of_products(residuals, 1) <= mild_correlation * sum_of_products(residuals, 0);
}

bool is_lopsided(std::span<const Batch> batches) {
    const std::vector<double> residuals = residuals_of(regroup(batches, short_groups));
    const auto count = static_cast<double>(residuals.size());
    if (count < 3) return false;
    const double skewness = std::abs(skewness_of_total(residuals));
    const double by_chance = 3 * std::sqrt(6 * (count - 2) / (count * (count + 1) * (count + 3)));
    if (skewness <= by_chance) return false;
    // The runs that miss have seen no rare event and look less skewed, but they are still
    // imprecise.
    const double error = std::sqrt(sum_of_products(residuals, 0));
    return skewness > 0.5 || error > 0.05 * std::abs(total_of(batches).sum);
}

bool look_independent(std::span<const Batch> batches) {
    constexpr double critical_value = 0.8416;  // of the normal distribution, for a test at 20%
    const std::vector<double> residuals = residuals_of(batches);
    const auto count = static_cast<double>(residuals.size());
    double steps = 0;
    for (std::size_t i = 1; i < residuals.size(); ++i)
        steps += (residuals[i] - residuals[i - 1]) * (residuals[i] - residuals[i - 1]);
    const double squares = sum_of_products(residuals, 0);
    if (squares == 0) return true;
    const double deviation = std::sqrt((count - 2) / (count * count - 1));
    return 1 - steps / (2 * squares) <= critical_value * deviation;
}

double adjusted_half_width(std::span<const Batch> batches, double level) {
    const std::vector<double> residuals = residuals_of(batches);
    const auto count = static_cast<double>(residuals.size());
    const double correlation = lag_one_correlation(residuals);
    const double variance =
        sum_of_products(residuals, 0) * count / (count - 1) * (1 + correlation) / (1 - correlation);
    const double quantile = student_quantile(residuals.size() - 1, level);
    const double longer_side = -skewed_quantile(-quantile, std::abs(skewness_of_total(residuals)));
    return longer_side * std::sqrt(variance) / total_of(batches).weight;
}

std::size_t warm_up_batches(std::span<const Batch> batches) {
    const std::size_t candidates = batches.size() / 2;
    std::size_t best = 0;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t dropped = 0; dropped < candidates; ++dropped) {
        const double error = marginal_error(batches.subspan(dropped));
        if (error < least) {
            least = error;
            best = dropped;
        }
    }
    return best;
}

std::size_t revised_warm_up_batches(std::span<const Batch> batches, std::size_t settled) {
    const std::size_t best = warm_up_batches(batches);
    const bool is_better =
        marginal_error(batches.subspan(best)) < 0.75 * marginal_error(batches.subspan(settled));
    return is_better ? best : settled;
}

bool seem_dropped_by_chance(std::span<const Batch> batches, std::size_t dropped) {
    const std::span<const Batch> kept = batches.subspan(dropped);
    const std::optional<double> width = half_width(kept, 95);
    if (dropped < 2 || !width) return false;
    const double mean = mean_of(kept);
    const double deviation = std::sqrt(marginal_error(kept) * static_cast<double>(kept.size()));
    if (!(std::abs(mean_of(batches.first(1)) - mean) < 3 * deviation)) return false;
    return std::abs(mean_of(batches) - mean) + half_width(batches, 95).value_or(0) > 1.3 * *width;
}

}  // namespace hitwarp
