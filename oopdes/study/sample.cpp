#include "oopdes/study/sample.hpp"

#include <algorithm>

#include "lib/numeric/batch_means.hpp"

namespace oopdes::detail {

void Sample::add(std::size_t replication, double value) {
    values_.resize(replication, NAN);
    values_.push_back(value);
    average_.add(value);
}

double Sample::squares() const {
    const double middle = mean();
    double sum = 0;
    for (const double value : values_) {
        if (!std::isnan(value)) sum += (value - middle) * (value - middle);
    }
    return sum;
}

double Sample::half_width(double level) const {
    if (count() < 2 || std::isnan(level)) return NAN;
    return hitwarp::student_quantile(static_cast<std::size_t>(count()) - 1, level) *
           std::sqrt(squares() / (count() - 1) / count());
}

bool Sample::is_lopsided() const {
    std::vector<hitwarp::Batch> batches;
    for (const double value : values_) {
        if (!std::isnan(value)) batches.push_back({value, 1});
    }
    return hitwarp::is_lopsided(batches);
}

Sample Sample::less(const Sample& other) const {
    Sample differences;
    for (std::size_t i = 0; i < std::min(values_.size(), other.values_.size()); ++i)
        differences.add(i, values_[i] - other.values_[i]);
    return differences;
}

}  // namespace oopdes::detail
