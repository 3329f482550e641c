// Spans from the JSON of Jaeger, OTLP and Zipkin, without holding a document in memory.
#pragma once

#include "hislang/imports/traces/cursor.hpp"
#include "hislang/imports/traces/sample.hpp"

namespace hislang::imports::traces {

struct SpanCount {
    std::size_t timed = 0;
    std::size_t untimed = 0;  // these are left out
};

// Reads any number of documents, one after another.
SpanCount read_spans(Cursor& cursor, std::uint32_t source, Sample& sample);

}  // namespace hislang::imports::traces
