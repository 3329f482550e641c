// A better mapping for a run that is under way, from samples of what its LSMs have just done.
#pragma once

#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "oopdes/kernel/location.hpp"
#include "oopdes/mapping/partition.hpp"
#include "oopdes/mapping/tenants.hpp"

namespace oopdes::detail {

struct Workload {
    // Samples come in bursts of so many events in a row.
    static constexpr std::size_t burst = 32;

    double busy = 1;  // the share of the LSM's time that such events have taken
    std::vector<Sample> samples;

    auto fields() { return std::tie(busy, samples); }
};

struct Proposal {
    Mapping mapping;
    double gain;  // in speed, as a factor
};

// Nothing unless it promises a clear gain. There is a workload for each LSM that takes part.
std::optional<Proposal> rebalanced(const World& world, const Mapping& mapping,
                                   const std::vector<Workload>& workloads, const Tenants& tenants,
                                   std::uint32_t lsms_per_node);

}  // namespace oopdes::detail
