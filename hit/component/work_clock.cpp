#include "hit/component/work_clock.hpp"

#include <cmath>

namespace hit::detail {

void WorkClock::set_dispatch(const Dispatch* dispatch) {
    const std::optional<double> constant = dispatch ? dispatch->constant_speed() : 1;
    speed_ = constant.value_or(1);
    varying_ = constant ? nullptr : dispatch;
    if (!varying_) return;
    capacity_for_one_ = varying_->capacity(1);
    const auto* speeds = dynamic_cast<const Speeds*>(dispatch);
    speed_ = speeds && speeds->has_one_capacity() ? capacity_for_one_ : 0;
}

// Starting from 0 whenever possible keeps the marks small, and so precise.
void WorkClock::advance(Time now) {
    done_ = marks_.empty() ? 0 : done_ + (now - since_) * capacity_ / sharers_;
    since_ = now;
}

void WorkClock::change_speed(Integer serving, Time now) {
    advance(now);
    rounding_.count_change();
    capacity_ = serving == 0 ? 0 : speed_ > 0 ? speed_ : varying_->capacity(serving);
    sharers_ = static_cast<double>(std::max<Integer>(serving, 1));
    if (!(capacity_ >= 0) || std::isinf(capacity_)) {
        hitwarp::fault("the dispatch procedure gave the capacity {}", capacity_);
    }
}

void WorkClock::remove(StrandRef ref, Time now) {
    if (varying_) advance(now);
    rounding_.count_change();
    marks_.erase({ref->work, ref->owner->number, ref->number, {}});
    Strand& strand = ref.edit();
    strand.work = std::max(0.0, varying_ ? strand.work - done_ : (strand.work - now) * speed_);
}

Time WorkClock::varying_end() const {
    const double left = marks_.top().at - done_;
    if (left <= 0) return since_;
    return made_whole(since_ + left * sharers_ / capacity_, *marks_.top().work, since_);
}

// Thirds that add up to a whole time must not end just before it, ahead of what else happens then.
Time WorkClock::made_whole(Time end, const Work& work, Time now) const {
    if (!(end < 0x1p52)) return end;
    const Time whole = (end + 0x1p52) - 0x1p52;
    const Time off = std::abs(end - whole);
    if (off == 0 || off > end * (1 - nearly) || whole < now) return end;
    return is_crumb(off, work, end) ? whole : end;
}

// Whether rounding alone can have moved the end of that work by `span`.
bool WorkClock::is_crumb(Time span, const Work& work, Time now) const {
    if (!(span <= now * (1 - nearly))) return false;
    const double speed = varying_ ? capacity_ / sharers_ : speed_;
    return span <= rounding_.slack(now, work.amount / speed, sharers_) && is_round(work.amount);
}

// For a mark after the first. Equal amounts that began together end together, be they round or not.
bool WorkClock::ends_too(const Mark& mark, Time now) const {
    if (!varying_) return mark.at <= now || is_crumb(mark.at - now, *mark.work, now);
    return mark.at <= done_ + 0x1p-50 * std::max(done_, now * capacity_ / sharers_) ||
           is_crumb((mark.at - done_) * sharers_ / capacity_, *mark.work, now);
}

// Returns the one that has ended, or else puts all that have into `ended_`.
WorkRef WorkClock::gather_ended(Time now) {
    Mark first = marks_.top();
    const Time end = next_end();
    if (end > now && !is_crumb(end - now, *first.work, now)) return {};
    done_ = first.at;
    since_ = now;
    marks_.pop();
    if (marks_.empty() || !ends_too(marks_.top(), now)) return first.work;
    first.at = 0;
    ended_.push(first);
    for (; !marks_.empty() && ends_too(marks_.top(), now); marks_.pop()) {
        Mark mark = marks_.top();
        mark.at = 0;
        ended_.push(mark);
    }
    return {};
}

}  // namespace hit::detail
