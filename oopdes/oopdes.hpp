// The public header of the simulation kernel: simprocesses in both views, and a program's `main`.
// Names in a `detail` namespace, and headers that this one does not include, may change.
#pragma once

#include "lib/memory/arena.hpp"
#include "lib/numeric/math.hpp"
#include "oopdes/kernel/process.hpp"
#include "oopdes/kernel/simprocess.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/run/session.hpp"
#include "oopdes/state/records.hpp"
