// Solves a model as a separable queueing network. Throws a `Refusal` if it is none.
#pragma once

#include "hislang/solve/system/problem.hpp"

namespace hislang::solve {

Solution solve_analytically(const Problem& problem);

}  // namespace hislang::solve
