// The layered approximation, for what is no separable network: places that are held across calls,
// second phases, priorities, and queues whose work is not exponential.
//
// The time for which a request holds a place includes its waits further down, and the rate of the
// requests depends on all waits. So the waits are brought to a fixed point.
#pragma once

#include "hislang/solve/system/problem.hpp"

namespace hislang::solve {

Solution solve_in_layers(const Problem& problem);

}  // namespace hislang::solve
