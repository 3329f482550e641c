// The models of Java Modelling Tools as HI-SLANG.
#pragma once

#include "hislang/imports/reading/input.hpp"

namespace hislang::imports::jmt {

// The files of JSIMgraph and JSIMwiz.
std::string from_jsim(Input& input);

std::string from_jmva(Input& input);

}  // namespace hislang::imports::jmt
