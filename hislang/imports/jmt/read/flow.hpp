// Where the jobs of a network can get to.
#pragma once

#include <map>
#include <set>

#include "hislang/imports/jmt/read/network.hpp"
#include "hislang/imports/reading/input.hpp"

namespace hislang::imports::jmt {

struct Flow {
    std::vector<std::set<Id>> visitors;     // the classes at each node
    std::vector<Id> chains;                 // the same for classes that can become each other
    std::map<std::pair<Id, Id>, Id> joins;  // where the tasks of a fork and a class meet, or none
};

// Refuses what only shows along the way, such as a fork whose tasks come back to it.
Flow follow_jobs(const Network& net, const Input& input);

// Whether the join can go on before all tasks have come.
bool is_partial(const Treatment& join);

// The classes in which a job leaves the node.
std::set<Id> classes_after(const Node& node, Id job_class);

}  // namespace hislang::imports::jmt
