// The start of a run, on one LSM and under one checkpoint, which is then undone. It shows where
// the load and the traffic are, and leaves no trace.
#pragma once

#include <vector>

#include "oopdes/kernel/partition.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

std::vector<Sample> pilot_run(World& world, const Plan& plan, const Limits& limits);

}  // namespace oopdes::detail
