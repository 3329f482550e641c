// Traces of a running system, in the JSON of Jaeger, OTLP or Zipkin, as HI-SLANG.
#pragma once

#include "hislang/imports/reading/input.hpp"

namespace hislang::imports::traces {

// As measured, in milliseconds.
struct Latency {
    double rate = 0;    // the value of the model's constant `rate` for this load
    std::string entry;  // a service of the model; empty for all requests
    std::size_t requests = 0;
    double mean = 0;
    double median = 0;
    double p99 = 0;
};

struct TraceImport : Import {
    std::vector<Latency> latencies;  // by rising rate
};

// Whether it is a folder, or has the name of a file with traces.
bool holds_traces(const std::string& path);

// It is a usage error if `target`, which is to be written afterwards, is among the files.
TraceImport from_paths(const std::vector<std::string>& paths, const std::string& target = {});

// The same for the contents of one file. It opens none.
TraceImport from_bytes(const std::string& name, std::string_view bytes);

}  // namespace hislang::imports::traces
