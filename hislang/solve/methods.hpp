// The two exact methods. Each throws a `Refusal` for a model that is outside it.
#pragma once

#include "hislang/solve/watches.hpp"
#include "hit/solve/chain.hpp"

namespace hislang::solve {

struct Task {
    const System& system;
    const Watches& watches;
    std::size_t most_states;
    hit::solve::Report report{};
};

struct Solution {
    std::vector<Totals> totals;  // for each watch
    std::vector<oopdes::Named> values{};
    bool is_exact = true;
};

Solution solve_analytically(const Task& task);
Solution solve_numerically(const Task& task);

}  // namespace hislang::solve
