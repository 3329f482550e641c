// A JSIM network as HI-SLANG.
#pragma once

#include "hislang/imports/jmt/read/network.hpp"
#include "hislang/imports/reading/input.hpp"

namespace hislang::imports::jmt {

std::string write_model(const Network& net, const Input& input);

}  // namespace hislang::imports::jmt
