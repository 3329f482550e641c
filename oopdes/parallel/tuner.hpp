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
    // If not, it sets `next_look`.
    bool is_full(Interval& interval, bool increments, bool is_inland) const;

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

    void note_rollback(std::uint64_t undone, bool of_inland);
    void expect_inland(std::size_t simprocesses);
    // Whether rollbacks of the inland cost more than it saves.
    bool is_inland_lost(std::uint64_t processed) const {
        return inland_rollbacks_ > 2.5 && undone_inland_ > patience_ + processed / 8;
    }
    void forget_inland() { widest_ = most_ahead_ = forever; }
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
    std::size_t largest_interval_;  // bytes
    Time window_;
    Time widest_ = forever;        // that an inland has turned out to bear
    double most_ahead_ = forever;  // events; a first guess at the same
    std::uint64_t batch_ = 16;
    double events_per_saved_byte_ = 1e-3;  // as many take the same time
    double events_per_rollback_ = 100;
    // Both fade with each rollback of the inland. With none so far, they are taken to be rare.
    double inland_rollbacks_ = 1.0 / 8;
    double useful_events_ = 0;
    std::uint64_t undone_inland_ = 0;
    std::uint64_t patience_ = 0;  // so many may be undone while the window is being found
    bool has_rolled_back_ = false;

    Period period_;
    double excess_ = 0;  // of wasted seconds
    // Moving averages.
    double seconds_per_event_ = 1e-7;
    double rollbacks_per_event_ = 0.01;
    Time spacing_ = 0;  // model time per event
};

}  // namespace oopdes::detail
