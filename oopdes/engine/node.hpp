// The engine of one process: a thread for each of its LSMs, the calling thread being the first.
#pragma once

#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

class Cluster;

// The mapping that a run of this plan uses.
Mapping choose_mapping(const Plan& plan, Cluster* cluster, World& world, const Limits& limits);

// Of this process, in bytes.
std::size_t peak_memory();

class Node final : public Engine {
public:
    // With a cluster, only rank 0 gets the reports and hears the output.
    explicit Node(Plan plan, Cluster* cluster = nullptr)
        : plan_(std::move(plan)), cluster_(cluster) {}

    Outcome run(World& world, const Limits& limits, Observer& observer) override;

private:
    Plan plan_;
    Cluster* cluster_;
};

}  // namespace oopdes::detail
