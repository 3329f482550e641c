// The speed at which the work in a service area is done, and the arithmetic of when it ends.
//
// All of it goes at the same speed, so one clock counts the work done per strand, and each strand
// ends at a fixed mark on it. At a constant speed that clock is model time itself.
#pragma once

#include <algorithm>

#include "hit/component/control.hpp"
#include "hit/component/rounding.hpp"

namespace hit::detail {

class Pace {
public:
    // Without one the speed is 1 for everyone. One with a single speed is not asked again.
    void set_dispatch(const Dispatch& dispatch);

    // For one that may halt all work.
    void set_varying_dispatch(const Dispatch& dispatch) {
        set_dispatch(dispatch);
        if (capacity_for_one_ == 0) capacity_for_one_ = 1;
    }

    bool varies() const { return varies_; }
    bool is_shared() const { return varies_ && speed_ > 0; }
    double single_speed() const { return speed_; }

    // `is_idle` says that no mark is set. Starting from 0 then keeps the marks small, and so
    // precise.
    void advance(Time now, bool is_idle) {
        done_ = is_idle ? 0 : done_ + (now - since_) * capacity_ / sharers_;
        since_ = now;
    }

    // For a speed that varies, after `advance`.
    void set_serving(Integer serving) {
        rounding.count_change();
        capacity_ = serving == 0 ? 0 : speed_ > 0 ? speed_ : ask_capacity(serving);
        sharers_ = static_cast<double>(std::max<Integer>(serving, 1));
    }

    // From the work that is left of a job to its mark, and back.
    double mark_for(const Job& job, Time now) const {
        if (varies_) return done_ + job.work;
        return speed_ == 1 ? now + job.work : made_whole(now + job.work / speed_, job, now);
    }
    double work_until(double mark, Time now) const {
        return std::max(0.0, varies_ ? mark - done_ : (mark - now) * speed_);
    }

    // For the first mark.
    Time time_of(double mark, const Job& job) const {
        if (!varies_) return mark;
        const double left = mark - done_;
        return left <= 0 ? since_ : made_whole(since_ + left * sharers_ / capacity_, job, since_);
    }
    void reach(double mark, Time now) {
        done_ = mark;
        since_ = now;
    }

    // For a mark after the one that has just been reached.
    // Equal amounts that began together end together, be they round or not.
    bool ends_too(double mark, const Job& job, Time now) const {
        if (!varies_) return mark <= now || is_crumb(mark - now, job, now);
        return mark <= done_ + 0x1p-50 * std::max(done_, now * capacity_ / sharers_) ||
               is_crumb((mark - done_) * sharers_ / capacity_, job, now);
    }

    // Whether rounding alone can have moved the end of that job by `span`.
    bool is_crumb(Time span, const Job& job, Time now) const {
        return span <= now * (1 - nearly) && is_within_slack(span, job, now);
    }

    // The speeds given out, relative to that of one process alone.
    double utilization(Integer serving) const {
        return varies_ ? capacity_ / capacity_for_one_ : static_cast<double>(serving);
    }

    Rounding rounding;

private:
    // Thirds that add up to a whole time must not end just before it, ahead of what happens then.
    Time made_whole(Time end, const Job& job, Time now) const {
        const Time whole = (end + 0x1p52) - 0x1p52;
        const Time off = std::max(end - whole, whole - end);
        const bool is_off = off <= end * (1 - nearly) && off != 0 && end < 0x1p52 && whole >= now;
        return is_off && is_within_slack(off, job, end) ? whole : end;
    }
    [[gnu::cold]] bool is_within_slack(Time span, const Job& job, Time now) const;
    double ask_capacity(Integer serving) const;

    double speed_ = 1;  // if it varies: the one that all share, or else 0
    bool varies_ = false;

    // For a speed that varies.
    double capacity_ = 0;
    double sharers_ = 1;
    double done_ = 0;
    Time since_ = 0;
    double capacity_for_one_ = 1;
    const Dispatch* dispatch_ = nullptr;
};

}  // namespace hit::detail
