// Cores and threads, which no span states: guessed from one load, or estimated from several.
#pragma once

#include "hislang/imports/traces/loads.hpp"

namespace hislang::imports::traces {

struct Capacity {
    int cores = 4;
    double on_core = 1;  // the share of own time that needs one
    double stretch = 1;  // by which sharing them has lengthened own times at the lightest load
    int threads = 1024;
    bool has_estimated_cores = false;
    bool has_estimated_threads = false;
};

// For each service of the lightest load. A guess is so generous that next to nothing queues.
std::map<Word, Capacity> capacities_of(const std::vector<Load>& loads);

}  // namespace hislang::imports::traces
