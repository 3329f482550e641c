// A fork runs its tasks side by side, each as a `journey` that returns at a join.
#pragma once

#include "hislang/imports/jmt/write/probes.hpp"

namespace hislang::imports::jmt {

// The semaphore that limits the jobs between the fork and its join, or nothing.
std::string fork_places(Draft& draft, Id fork);

// Sets `at` to the join, or to `gone`.
void write_split(Draft& draft, Probes& probes, Code& out, Id fork);

}  // namespace hislang::imports::jmt
