// Kept for programs that include it by this path.
#pragma once

#include "lib/numeric/math.hpp"
