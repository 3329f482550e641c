// Solves a model as a Markov chain. Throws a `Refusal` if it is none.
#pragma once

#include "hislang/solve/system/problem.hpp"

namespace hislang::solve {

Solution solve_numerically(const Problem& problem);

}  // namespace hislang::solve
