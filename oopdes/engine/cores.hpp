// LSMs that have to take turns on a core wait for each other for whole time slices.
#pragma once

#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

class Cluster;

// Every process calls this. The first says once, on standard error, if some LSMs lack a core.
void warn_of_few_cores(const Plan& plan, Cluster* cluster);

// Every process calls this too. For `--lsms auto`: the cores of the node that has the fewest to
// itself.
std::uint32_t cores_of_each_node(Cluster& cluster);

}  // namespace oopdes::detail
