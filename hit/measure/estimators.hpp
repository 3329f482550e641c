// What to estimate about a stream, besides its mean.
#pragma once

#include <utility>
#include <vector>

namespace hit {

struct Estimators {
    double level = 95;  // of the confidence interval, in percent
    bool variance = false;
    bool stddev = false;
    bool bounds = false;
    std::vector<double> quantiles{};                     // fractions
    std::vector<std::pair<double, double>> frequency{};  // each includes its lower end only

    bool needs_distribution() const {
        return variance || stddev || bounds || !quantiles.empty() || !frequency.empty();
    }
};

// An impossible level, fraction or interval is a fault of the model.
void check(const Estimators& estimators);

}  // namespace hit
