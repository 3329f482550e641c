// Kept for programs that include it by this path.
#pragma once

#include "hit/component/control.hpp"
