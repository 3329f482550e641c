// Keeps an optimistic LSM within a window of model time ahead of the slowest, and tells the others
// where it is itself. Clocks are hints: no result depends on them.
#pragma once

#include <algorithm>

#include "oopdes/parallel/mail.hpp"
#include "oopdes/parallel/tuner.hpp"

namespace oopdes::detail {

class Throttle {
public:
    Throttle(Link& link, const Tuner& tuner) : link_(link), tuner_(tuner) {}

    // The time of this LSM's next event. The first passes it on only if it has moved enough.
    void set_clock(Time clock) {
        clock_ = clock;
        if (clock < told_ || clock > told_ + tuner_.window() / 4) tell(clock);
    }
    void tell(Time clock) { link_.tell_clock(told_ = clock); }

    // The end of the window, counted from GVT or from the slowest clock.
    Time horizon_from_gvt(Time gvt) {
        follows_gvt_ = true;
        return horizon(gvt);
    }
    // Each look at another core's memory is slow, so clocks are read only when it matters.
    Time horizon_from_clocks(Time gvt) {
        if (holds_back(clock_)) {
            const Time slowest = link_.slowest_clock();
            follows_gvt_ = slowest == -forever;
            // An idle LSM may get work at any moment, so it is asked again after a window.
            floor_ = std::min(slowest, clock_ < forever ? clock_ : floor_);
        }
        return horizon(gvt);
    }

    Time lead_of(Time time) const { return time - floor_; }
    bool holds_back(Time time) const { return time > floor_ + tuner_.window(); }

    // Whether only a new GVT can move the window on, and whether that is wanted before the LSM,
    // which is at `time`, hits the window's end.
    bool follows_gvt() const { return follows_gvt_; }
    bool wants_gvt(Time time) const { return follows_gvt_ && time > floor_ + tuner_.window() / 2; }

private:
    Time horizon(Time gvt) {
        floor_ = std::max(floor_, gvt);
        return floor_ + tuner_.window();
    }

    Link& link_;
    const Tuner& tuner_;
    Time clock_ = 0;
    Time told_ = 0;
    Time floor_ = 0;  // the slowest LSM's time, as far as is known
    bool follows_gvt_ = false;
};

}  // namespace oopdes::detail
