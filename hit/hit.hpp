// The public header of HIT: components, services, control procedures and evaluations.
// Names in a `detail` namespace, and headers that this one does not include, may change.
#pragma once

#include "hit/component.hpp"
#include "hit/control.hpp"
#include "hit/evaluation.hpp"
#include "hit/part.hpp"
#include "hit/service.hpp"
#include "oopdes/oopdes.hpp"
