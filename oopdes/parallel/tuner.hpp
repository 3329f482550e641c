// Time Warp's `auto` settings, from what one LSM measures about itself. Fixed settings pass
// through as they are given.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "oopdes/kernel/plan.hpp"
#include "oopdes/parallel/history.hpp"
#include "oopdes/parallel/mail.hpp"

namespace oopdes::detail {

class Tuner {
public:
    Tuner(const Plan& plan, bool is_remote);

    // Whether a unit should take a new checkpoint before an event that moves its time on or not.
    bool is_full(const Interval& interval, bool increments) const {
        if (checkpoint_interval_ != 0) {
            return increments && interval.increments >= checkpoint_interval_;
        }
        const double events = interval.events;
        return events * events >= events_squared_per_byte_ * static_cast<double>(interval.bytes);
    }

    // The master's third trigger, from the work done since the last round.
    bool is_gvt_due(std::uint64_t increments, std::uint64_t events, std::size_t new_bytes) const;

    // How far in model time the LSM may be ahead of the slowest.
    Time window() const { return window_; }

    // How many events to run between two looks at the mail. Fewer if a round is about due.
    std::uint64_t batch(std::uint64_t increments) const {
        return increments < gvt_interval_
                   ? std::min(batch_, std::max<std::uint64_t>(gvt_interval_ - increments, 4))
                   : batch_;
    }
    bool has_long_events() const { return batch_ < 4; }

    void note_rollback(std::uint64_t undone) {
        ++period_.rollbacks;
        period_.undone += static_cast<double>(undone);
    }
    void note_wait(double seconds, bool throttled);
    void note_throttled(Time distance);

    // Call now and then. It draws its conclusions once enough time has passed.
    void review(Link& link, std::uint64_t processed, Time clock);

private:
    struct Period {
        double start = 0;
        double processor_start = 0;
        std::uint64_t processed = 0;
        Time clock = 0;
        double rollbacks = 0;
        double undone = 0;
        double waited = 0;
        double throttled = 0;
    };

    void adapt_window(double events, Time spacing);

    std::uint64_t checkpoint_interval_;  // 0 for auto
    std::uint64_t gvt_interval_;
    bool window_is_fixed_;
    bool is_remote_;
    Time window_;
    std::uint64_t batch_ = 16;
    double events_squared_per_byte_ = 0.25;

    Period period_;
    double excess_ = 0;  // of wasted seconds
    // Moving averages.
    double seconds_per_event_ = 1e-7;
    double rollbacks_per_event_ = 0.01;
    Time spacing_ = 0;  // model time per event
};

}  // namespace oopdes::detail
