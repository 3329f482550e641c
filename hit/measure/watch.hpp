// What is to be measured at a component. It is settled before the run.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "hit/measure/estimators.hpp"
#include "oopdes/report/results.hpp"

namespace hit::detail {

using oopdes::Time;

struct Rows;

enum class Source : std::uint8_t {
    // Observations.
    turnaroundtime,
    waitingtime,
    event,
    // Amounts per unit of time.
    throughput,
    count,
    cancelled,
    rejected,
    failures,
    // Levels over time.
    population,
    occupation,
    utilization,
    state,
};

inline bool is_observed(Source source) {
    return source <= Source::event;
}

inline bool is_level(Source source) {
    return source >= Source::population;
}

// One stream to be measured.
struct Watch {
    Source source = Source::throughput;
    std::size_t stream = 0;    // for a user's stream
    std::uint64_t causes = 0;  // the bit of its DUE TO, if any
    Estimators estimators;
    oopdes::Measure labels;
    std::optional<std::size_t> position;  // in the result; none if it only serves a stop
    std::optional<double> stop_width;     // in percent of the mean

    bool splits_for_report = false;  // nobody else has asked for its breakdown
    bool is_element = false;         // of an array that is pooled into one measure
    bool is_replicated = false;      // the measure will be pooled with those of other runs

    // The others only look on: they have no say in START AUTO, and give no warning. The watch of a
    // series comes right after that of its measure.
    enum class Use : std::uint8_t { result, series, detail, load };
    Use use = Use::result;
};

// All that is asked of one component.
struct Probe {
    std::vector<Watch> watches;
    Time start = 0;
    bool finds_start = false;
    bool awaits_precision = false;  // here or at another component
    bool shares_batches = false;    // their ends are those of other components
    std::optional<Time> end;        // if it is known beforehand
    std::optional<std::uint64_t> stop_departures;
    const Rows* rows = nullptr;  // if a watch has a breakdown
};

}  // namespace hit::detail
