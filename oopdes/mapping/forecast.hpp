// What Time Warp will gain, as far as a dry run can tell. It goes by rough costs, so a run that is
// long enough has a rehearsal too.
#pragma once

#include "oopdes/kernel/location.hpp"
#include "oopdes/mapping/dry_run.hpp"

namespace oopdes::detail {

// On one LSM; `forever` if that is unknown.
double forecast_seconds(const Sampling& sampling);

// With a core for each LSM. `lsms_per_node` says which of them share a process.
double forecast_speedup(std::span<const Sample> samples, const Mapping& mapping,
                        std::uint32_t lsms_per_node);

}  // namespace oopdes::detail
