// The whole text: constants, components, the model with its arrivals, and the experiment.
#pragma once

#include "hislang/imports/traces/component.hpp"
#include "hislang/imports/traces/traces.hpp"

namespace hislang::imports::traces {

// Fills in the text, and the latencies to compare it with. The notes become comments.
void write_system(const Sample& sample, const std::vector<Load>& loads, const Behaviour& behaviour,
                  const std::vector<std::string>& notes, TraceImport& import);

}  // namespace hislang::imports::traces
