// Instrumentation often gives a span its grandparent as its parent. The true parent then looks like
// a call beside it, and the two would get independent times.
#pragma once

#include "hislang/imports/traces/loads.hpp"

namespace hislang::imports::traces {

// Puts calls under a childless sibling that nearly always encloses them, and whose end follows
// theirs. Returns how many it has moved.
std::size_t nest_enclosed(std::vector<Load>& loads);

}  // namespace hislang::imports::traces
