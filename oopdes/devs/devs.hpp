// The public header of parallel DEVS: atomic and coupled models, groups of them, and ensembles.
// Names in a `detail` namespace, and headers that this one does not include, may change.
#pragma once

#include "oopdes/devs/ensemble.hpp"
#include "oopdes/devs/groups.hpp"
#include "oopdes/devs/model.hpp"
#include "oopdes/devs/simulation.hpp"
#include "oopdes/devs/totals.hpp"
#include "oopdes/oopdes.hpp"
