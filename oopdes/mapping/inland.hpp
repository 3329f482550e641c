// Where only a few parts of an LSM talk to other LSMs, a straggler seldom has any effect on the
// rest before they have caught up. So that rest, the *inland*, becomes one unit, which needs a
// checkpoint only now and then. The parts around it, its *shore*, stay units of their own and take
// the rollbacks. No result depends on where the line is drawn.
#pragma once

#include <algorithm>
#include <span>

#include "oopdes/kernel/location.hpp"
#include "oopdes/mapping/partition.hpp"

namespace oopdes::detail {

// How far an LSM with an inland may be ahead, at a guess: over a few events of each simprocess, the
// effect of a straggler does not get far.
inline double events_ahead_of_inland(std::size_t simprocesses) {
    return std::clamp(4 * static_cast<double>(simprocesses), 1024.0, 16384.0);
}

// Leaves alone each LSM whose shore would be too large.
void find_inlands(Mapping& mapping, std::span<const Sample> samples);

// Joins the units of the simprocesses for which `is_inland` holds, on each LSM.
void join_inlands(Mapping& mapping, const std::vector<bool>& is_inland);

}  // namespace oopdes::detail
