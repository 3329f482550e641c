// A trace as a tree of calls on one clock.
#pragma once

#include <optional>

#include "hislang/imports/traces/sample.hpp"

namespace hislang::imports::traces {

// Times are milliseconds, here and in all that follows.
struct Call {
    double start = 0;  // since the request's start
    double end = 0;
    Word service = 0;
    Word name = 0;
    std::uint32_t parent = 0;
    std::uint32_t operation = 0;  // see `name_operations`
    std::uint16_t depth = 0;
    bool is_client = false;                 // its own time passes elsewhere
    bool is_awaited = true;                 // and then lies within its parent
    std::vector<std::uint32_t> children{};  // by their start

    double duration() const { return end - start; }
};

struct Request {
    double start = 0;
    std::uint32_t source = 0;
    bool has_root = true;     // or else its first call has a parent that is missing
    std::vector<Call> calls;  // parents before their children

    double latency() const { return calls[0].duration(); }
};

// How many spans were mended in each way.
struct Repairs {
    std::size_t adopted = 0;
    std::size_t shifted = 0;
    std::size_t unreached = 0;  // in a circle, or too deep
};

inline constexpr std::uint16_t deepest_call = 100;

// Nothing if every span descends from itself.
std::optional<Request> request_of(std::vector<Span> spans, const Sample& sample, Repairs& repairs);

}  // namespace hislang::imports::traces
