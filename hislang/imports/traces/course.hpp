// What one call has done: its own times, and its calls in sequence or side by side.
#pragma once

#include <tuple>

#include "hislang/imports/traces/request.hpp"

namespace hislang::imports::traces {

enum class Act : std::uint8_t {
    work,  // for a time
    wait,  // for a time
    call,  // an operation
    send,  // likewise after a time, without waiting for it
    fork,  // branches follow, with `next` between them, up to `join`
    next,
    join,
    repeat,  // a number of times, up to `again`
    again,
    spread,  // into a number of like branches, up to `join`
};

struct Step {
    Act act;
    std::uint32_t operation = 0;

    bool operator==(const Step&) const = default;
    bool operator<(const Step& other) const {
        return std::tie(act, operation) < std::tie(other.act, other.operation);
    }
};

// A time, with the call that it is in or leads to; or a number.
struct Reading {
    double value;
    const Call* call = nullptr;
};

struct Course {
    std::vector<Step> steps;
    std::vector<std::vector<Reading>> values;  // of each step

    void add(Step step, std::vector<Reading> own = {});
    void append(Course other);
    void absorb(const Course& like);
};

// Two calls that happen not to overlap are still side by side, if their like often do overlap.
class Courses {
public:
    // Calls of operations from `kept` on count as own time.
    Courses(const std::vector<Request>& requests, std::uint32_t kept);

    Course of(const Request& request, const Call& call) const;

private:
    using Calls = std::vector<const Call*>;
    struct Tally {
        std::size_t pairs = 0;
        std::size_t overlaps = 0;
    };

    Calls children_of(const Request& request, const Call& call, bool awaited) const;
    bool precedes(const Call& caller, const Call& a, const Call& b) const;
    std::vector<Calls> stages_of(const Call& caller, const Calls& calls) const;
    std::vector<Calls> branches_of(const Call& caller, const Calls& calls) const;
    Course sequence(const Call& caller, const Calls& calls, Act gap, double& now) const;
    Course side_by_side(const Call& caller, const Calls& calls, double& now) const;

    std::uint32_t kept_;
    std::map<std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>, Tally> tallies_;
};

}  // namespace hislang::imports::traces
