// The start of a run, on one LSM and under one checkpoint, which is then undone. It shows where
// the load and the traffic are, and leaves no trace.
#pragma once

#include <vector>

#include "oopdes/kernel/plan.hpp"
#include "oopdes/mapping/partition.hpp"

namespace oopdes::detail {

struct Sampling {
    std::vector<Sample> samples;
    double share = 0;  // of the run's model time that they cover; 0 if its end is unknown
};

Sampling dry_run(World& world, const Plan& plan, const Limits& limits);

// Whether the run is long, and most windows of a conservative protocol would hold a single chain of
// events. Then LSMs would hardly work at once, and each link would cost a round of messages.
bool has_narrow_windows(World& world, const Plan& plan, const Limits& limits);

}  // namespace oopdes::detail
