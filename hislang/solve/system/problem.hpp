// What an exact method is given, and what it answers.
#pragma once

#include "hislang/solve/system/watches.hpp"
#include "hit/solve/chain.hpp"

namespace hislang::solve {

struct Problem {
    const System& system;
    const Watches& watches;
    std::size_t most_states;
    hit::solve::Report report{};
};

struct Solution {
    std::vector<Totals> totals;  // for each watch
    std::vector<oopdes::Named> values{};
    std::string approximation{};  // a warning; empty if it is exact
};

}  // namespace hislang::solve
