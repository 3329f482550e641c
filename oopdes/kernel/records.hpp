// Kept for programs that include it by this path.
#pragma once

#include "oopdes/state/records.hpp"
