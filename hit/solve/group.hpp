// Closed classes that meet at stations, with those stations: what has to be solved in one piece.
#pragma once

#include "hit/solve/network.hpp"
#include "hit/solve/wide.hpp"

namespace hit::solve {

struct Group {
    struct Demand {
        std::size_t of;  // the class
        double amount;
    };
    struct Queue {
        const Station* station;
        double open_load = 0;
        std::vector<Demand> demands{};  // in rising order of the classes
    };

    std::vector<std::int64_t> jobs;
    std::vector<double> delays;
    std::vector<Queue> queues;
};

struct GroupMeans {
    std::vector<double> throughputs;
    // For each queue: one for each of its demands, and a last one for open classes.
    std::vector<std::vector<Stretch>> stretches;
};

// mva.cpp
bool fits(const Group& group, const ExactLimits& limits);
GroupMeans solve_exactly(const Group& group);
// The sum of the weights of all states, if jobs are told apart.
Wide normalizing_constant(const Group& group);

// schweitzer.cpp
GroupMeans solve_approximately(const Group& group);

}  // namespace hit::solve
