// The engine of one process: it chooses a protocol and a mapping, and then runs the legs.
#pragma once

#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

class Cluster;
class Keeper;

// The mapping that a run of this plan uses.
Mapping choose_mapping(const Plan& plan, Cluster* cluster, World& world, const Limits& limits);

// Of this process, in bytes.
std::size_t peak_memory();

class Node final : public Engine {
public:
    // With a cluster, only rank 0 gets the reports and hears the output.
    explicit Node(Plan plan, Cluster* cluster = nullptr, Keeper* keeper = nullptr)
        : plan_(std::move(plan)), cluster_(cluster), keeper_(keeper) {}

    Outcome run(World& world, const Limits& limits, Observer& observer) override;

private:
    Plan plan_;
    Cluster* cluster_;
    Keeper* keeper_;
};

}  // namespace oopdes::detail
