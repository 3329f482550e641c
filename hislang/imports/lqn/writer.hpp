// A network as a whole HI-SLANG file.
#pragma once

#include "hislang/imports/lqn/network.hpp"

namespace hislang::imports::lqn {

// It resolves the network first.
std::string write(Network& network, Input& input);

}  // namespace hislang::imports::lqn
