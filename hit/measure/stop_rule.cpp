#include "hit/measure/stop_rule.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace hit::detail {

bool StopRule::holds(std::span<const hitwarp::Batch> batches, Time elapsed, double level,
                     double width) {
    const bool has_held_before = std::exchange(has_held_, false);
    has_passed_test_ = has_passed_test_ || hitwarp::look_independent(batches);
    if (!has_passed_test_ || !hitwarp::long_enough(batches)) {
        next_look_ = elapsed * std::numbers::sqrt2;
        return false;
    }
    const double wanted = std::abs(hitwarp::mean_of(batches)) * width / 100;
    const double excess = wanted > 0 ? hitwarp::adjusted_half_width(batches, level) / wanted : 2;
    has_held_ = excess <= 1;
    next_look_ = elapsed * (has_held_    ? 1.5
                            : excess < 2 ? std::clamp(excess * excess, 1.05, 2.0)
                                         : 2);
    return has_held_ && has_held_before;
}

}  // namespace hit::detail
