// The public header of HIT: components, services, control procedures and evaluations.
// Names in a `detail` namespace, and headers that this one does not include, may change.
#pragma once

#include "hit/component/actions.hpp"
#include "hit/component/component.hpp"
#include "hit/component/control.hpp"
#include "hit/component/part.hpp"
#include "hit/component/service.hpp"
#include "hit/evaluation.hpp"
#include "oopdes/oopdes.hpp"
