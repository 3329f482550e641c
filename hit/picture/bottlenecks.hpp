// The model's picture for a report: how busy each component is, and where processes wait the most.
#pragma once

#include <map>
#include <string>

#include "oopdes/kernel/world.hpp"

namespace hit::detail {

// Means over a run.
struct Load {
    double population = 0;
    double occupation = 0;
    double utilization = 0;

    // Those present, less those that the component's speed would serve at once. Unlike the time in
    // a queue, it also tells of a shared processor.
    double waiting() const { return population > utilization ? population - utilization : 0; }
};

std::string draw_bottlenecks(const oopdes::World& world, const std::map<oopdes::Id, Load>& loads);

}  // namespace hit::detail
