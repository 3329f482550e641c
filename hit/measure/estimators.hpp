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
    double every = 0;        // the length of the windows of a series; 0 for none
    bool breakdown = false;  // of a turnaround time, into waiting and service at each component

    bool needs_distribution() const {
        return variance || stddev || bounds || !quantiles.empty() || !frequency.empty();
    }
};

// An impossible level, fraction, interval or length is a fault of the model.
void check(const Estimators& estimators);

// For `every`, where 0 cannot mean "none": such a length is a fault too.
double window_length(double length);

}  // namespace hit
