// Where a job goes next, and as what.
#pragma once

#include "hislang/imports/jmt/write/probes.hpp"

namespace hislang::imports::jmt {

// What the routing strategies need to know of the nodes.
struct Watches {
    explicit Watches(Draft& draft);
    std::set<Id> present, present_by_class, response_times, service_times;
};

// The names of arrays with a cell for each class.
std::string class_counts_at(Draft& draft, Id node);
std::string response_times_at(Draft& draft, Id node);
std::string service_times_at(Draft& draft, Id node);

// One of the statements, each with its weight.
void write_branch(Code& out, const std::vector<std::pair<std::string, double>>& arms);

// Sets `at`, and perhaps `class`.
void write_routing(Draft& draft, Probes& probes, Code& out, Id node);

}  // namespace hislang::imports::jmt
