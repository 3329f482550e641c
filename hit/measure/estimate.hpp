// From evidence to a measure, and to the warnings about it.
#pragma once

#include <vector>

#include "hit/measure/report.hpp"
#include "hit/measure/watch.hpp"
#include "oopdes/report/evidence.hpp"

namespace hit::detail {

using oopdes::detail::Evidence;

// The batches are those after the warm-up. If they have decided when to stop, their interval is
// the one that the stop has judged by.
oopdes::Measure estimate(const Watch& watch, Evidence evidence, bool has_stopped_run,
                         std::vector<Warning>& warnings);

// The evidence has one batch, and so gives no interval.
oopdes::Measure estimate_window(const Watch& watch, Evidence evidence, Time from, Time to);

// Equal bins over all but the tails.
std::vector<oopdes::Measure::Frequency> histogram_of(const hitwarp::Distribution& distribution);

// One typical element of an array, from measures that have nothing but their evidence.
class TypicalElement {
public:
    void add(const oopdes::Measure& element);
    oopdes::Measure pooled(const Watch& watch, bool finds_start, std::vector<Warning>& warnings);

private:
    struct Window {
        Time from;
        Time to;
        Evidence evidence;
    };

    std::size_t count_ = 0;
    Evidence whole_;
    std::vector<Window> windows_;
};

}  // namespace hit::detail
