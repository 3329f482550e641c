// How far to trust a model that was made from traces.
#pragma once

#include "hislang/imports/traces/traces.hpp"

namespace tools {

// Runs the model at each load, and gives a table of measured against simulated latency.
// If that fails, it warns and gives the measured half.
std::string compare_latencies(const hislang::imports::traces::TraceImport& import);

}  // namespace tools
