#include "lib/numeric/batch_means.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <limits>
#include <vector>

namespace hitwarp {
namespace {

constexpr std::size_t interval_groups = 20;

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

bool has_weight(const Batch& batch) {
    return batch.weight > 0;
}

}  // namespace

// Rounded to 24 bits, because Boost.Math's last bits depend on the C library and the processor.
double student_quantile(std::size_t freedom, double level) {
    const boost::math::students_t distribution(static_cast<double>(freedom));
    return static_cast<float>(quantile(complement(distribution, (100 - level) / 200)));
}

std::optional<double> half_width(std::span<const Batch> batches, double level) {
    const std::vector<Batch> groups = regroup(batches, interval_groups);
    if (std::ranges::count_if(groups, has_weight) < 2) return std::nullopt;
    const auto count = static_cast<double>(groups.size());
    const double variance = sum_of_products(residuals_of(groups), 0) * count / (count - 1);
    return student_quantile(groups.size() - 1, level) * std::sqrt(variance) /
           total_of(groups).weight;
}

bool long_enough(std::span<const Batch> batches) {
    constexpr std::size_t short_groups = 4 * interval_groups;
    constexpr double mild_correlation = 0.4;
    if (batches.size() < short_groups) return false;
    if (!std::ranges::all_of(regroup(batches, interval_groups), has_weight)) return false;
    const std::vector<double> residuals = residuals_of(regroup(batches, short_groups));
    return sum_of_products(residuals, 1) <= mild_correlation * sum_of_products(residuals, 0);
}

std::size_t warm_up_batches(std::span<const Batch> batches) {
    const std::size_t candidates = batches.size() / 2;
    std::size_t best = 0;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t dropped = 0; dropped < candidates; ++dropped) {
        const auto kept = batches.subspan(dropped);
        const double weight = total_of(kept).weight;
        if (weight <= 0) break;
        const double error = sum_of_products(residuals_of(kept), 0) / (weight * weight);
        if (error < least) {
            least = error;
            best = dropped;
        }
    }
    return best;
}

}  // namespace hitwarp
