// Layered queueing networks as HI-SLANG.
#pragma once

#include "hislang/imports/reading/input.hpp"

namespace hislang::imports::lqn {

std::string from_xml(Input& input);
std::string from_text(Input& input);

}  // namespace hislang::imports::lqn
