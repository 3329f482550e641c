// The requests of a sample, in groups that were recorded at different rates.
#pragma once

#include "hislang/imports/traces/request.hpp"

namespace hislang::imports::traces {

struct Load {
    std::vector<Request> requests;
    double total = 0;      // how many they stand for
    double rate = 0;       // per second
    double variation = 1;  // of the times between arrivals
    bool is_complete = true;
    bool is_rate_guessed = false;
};

// By rising rate. It empties the sample of its traces, and says what it has mended or left out.
std::vector<Load> loads_of(Sample& sample, std::vector<std::string>& notes);

}  // namespace hislang::imports::traces
