// When a stream is known precisely enough. This is the sequential procedure Skart (Tafazzoli and
// Wilson): batches grow until they pass a test of independence, the interval is adjusted for the
// correlation and skewness that are left, and the next look is as far off as the interval demands.
//
// A run that has not met a long queue yet looks precise too soon. So the precision must also hold
// at a second look, after half as long again.
#pragma once

#include <span>

#include "hit/measure/watch.hpp"
#include "lib/numeric/batch_means.hpp"

namespace hit::detail {

class StopRule {
public:
    bool is_due(Time elapsed) const { return elapsed >= next_look_; }

    // A look. `width` is the half-width wanted, in percent of the mean.
    bool holds(std::span<const hitwarp::Batch> batches, Time elapsed, double level, double width);

private:
    Time next_look_ = 0;
    bool has_passed_test_ = false;
    bool has_held_ = false;
};

}  // namespace hit::detail
