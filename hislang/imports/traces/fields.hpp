// What the keys of Jaeger, OTLP and Zipkin mean. No two of the formats use one for different
// things.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "hislang/imports/traces/sample.hpp"

namespace hislang::imports::traces {

enum class Field : std::uint8_t {
    other,
    // values
    trace,
    id,
    parent,
    name,
    kind,
    shared,
    start_micros,
    duration_micros,
    start_nanos,
    end_nanos,
    process_id,
    service_name,
    reference_type,
    key,
    // objects and lists
    contents,
    processes,
    endpoint,
    remote,
    resource,
    references,
    tags,
    value,
    old_zipkin,
};

// Case and underscores are ignored, since protocol buffers have two spellings.
Field field_of(std::string_view word);

Role role_of(std::string_view kind);

// Nothing unless it is a number from 0 up that fits.
std::optional<std::int64_t> nanoseconds_of(std::string_view text, std::int64_t unit);

}  // namespace hislang::imports::traces
