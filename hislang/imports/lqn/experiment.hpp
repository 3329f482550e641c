// What is measured of a network, and when its run stops.
#pragma once

#include "hislang/imports/lqn/layout.hpp"

namespace hislang::imports::lqn {

// The task whose precision ends the run, and a time by which it surely should have.
struct Stop {
    std::size_t task = 0;
    double longest = 0;
};

// Refuses a network in which nothing happens, or all in no time.
Stop choose_stop(const Network& network, const Input& input);

void write_experiment(const Layout& layout, const Stop& stop, Script& script);

}  // namespace hislang::imports::lqn
