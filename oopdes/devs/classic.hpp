// Classic DEVS within parallel DEVS: a coupled model with a select function lets only one of its
// imminent components take a step.
#pragma once

#include <vector>

#include "oopdes/devs/structure.hpp"

namespace devs::detail {

// Moves the atomics that are not chosen from `imminent`, which is in order, to `passed_over`.
void apply_selects(const Structure& structure, std::vector<Number>& imminent,
                   std::vector<Number>& passed_over);

}  // namespace devs::detail
