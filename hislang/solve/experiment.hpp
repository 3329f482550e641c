// Runs a model's experiment with the analytical or the numerical method. No C++ is compiled.
#pragma once

#include "hislang/model.hpp"
#include "oopdes/run/options.hpp"

namespace hislang::solve {

const oopdes::detail::OptionGroup& option_group();

// The method that `--method` or else the experiment names, in lower case.
std::string method_of(const Model& model, const oopdes::detail::Options& options);

// Prints results and errors as a simulation does, and returns the exit status.
int run(const Model& model, oopdes::detail::Options options);

}  // namespace hislang::solve
