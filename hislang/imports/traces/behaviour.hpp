// What the operations do, over all requests of a load, in a size that compiles quickly.
#pragma once

#include "hislang/imports/traces/course.hpp"
#include "hislang/imports/traces/operations.hpp"
#include "hislang/imports/traces/table.hpp"

namespace hislang::imports::traces {

// One of the courses that an operation takes.
struct Way {
    std::vector<Step> steps;
    std::vector<Table> tables;   // for each step; empty if it has no time or number
    std::vector<double> counts;  // how often it was taken, for each kind of request
};

// An operation at which requests begin.
struct Entry {
    std::uint32_t operation = 0;
    std::vector<double> counts;  // for each kind of request
    std::vector<double> latencies;
};

// Requests are of one kind if the same operations call each other in them. Kind 0 has the rare
// ones.
struct Behaviour {
    std::vector<Operation> operations;
    std::map<std::uint32_t, std::vector<Way>> ways;  // of the operations that the entries reach
    std::vector<Entry> entries;                      // the most frequent first
    std::size_t kinds = 1;
    double correlation = 0;
    double calls_per_request = 0;
};

Behaviour behaviour_of(std::vector<Request> requests, Sample& sample,
                       std::vector<std::string>& notes);

}  // namespace hislang::imports::traces
