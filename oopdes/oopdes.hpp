// The public header of the simulation kernel: simprocesses in both views, and a program's `main`.
// Names in a `detail` namespace, and headers that this one does not include, may change.
#pragma once

#include "lib/arena.hpp"
#include "lib/math.hpp"
#include "oopdes/kernel/process.hpp"
#include "oopdes/kernel/records.hpp"
#include "oopdes/kernel/simprocess.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/run/session.hpp"
