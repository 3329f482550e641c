// A JMVA model as HI-SLANG for the analytical method.
#pragma once

#include "hislang/imports/jmt/read/demands.hpp"

namespace hislang::imports::jmt {

std::string write_separable(const Demands& model, const Input& input);

}  // namespace hislang::imports::jmt
