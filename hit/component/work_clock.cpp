#include "hit/component/work_clock.hpp"

#include <cmath>

namespace hit::detail {

void WorkClock::set_dispatch(const Dispatch* dispatch) {
    const std::optional<double> constant = dispatch ? dispatch->constant_speed() : 1;
    speed_ = constant.value_or(1);
    varying_ = constant ? nullptr : dispatch;
    if (varying_) capacity_for_one_ = varying_->capacity(1);
}

// Starting from 0 whenever possible keeps the marks small, and so precise.
void WorkClock::advance(Time now) {
    done_ = marks_.empty() ? 0 : done_ + (now - since_) * capacity_ / sharers_;
    since_ = now;
}

void WorkClock::change_speed(Integer serving, Time now) {
    advance(now);
    rounding_.count_change();
    capacity_ = serving > 0 ? varying_->capacity(serving) : 0;
    sharers_ = static_cast<double>(std::max<Integer>(serving, 1));
    if (!(capacity_ >= 0) || std::isinf(capacity_)) {
        hitwarp::fault("the dispatch procedure gave the capacity {}", capacity_);
    }
}

void WorkClock::remove(StrandRef ref, Time now) {
    if (varying_) advance(now);
    rounding_.count_change();
    marks_.erase(mark_of(ref));
    Strand& strand = ref.edit();
    strand.work = std::max(0.0, varying_ ? strand.work - done_ : (strand.work - now) * speed_);
}

Time WorkClock::varying_end() const {
    const double left = marks_.top().at - done_;
    if (left <= 0) return since_;
    return made_whole(since_ + left * sharers_ / capacity_, *marks_.top().strand, since_);
}

// Thirds that add up to a whole time must not end just before it, ahead of what else happens then.
Time WorkClock::made_whole(Time end, const Strand& strand, Time now) const {
    if (!(end < 0x1p52)) return end;
    const Time whole = (end + 0x1p52) - 0x1p52;
    const Time off = std::abs(end - whole);
    if (off == 0 || off > end * (1 - nearly) || whole < now) return end;
    return is_crumb(off, strand, end) ? whole : end;
}

// Whether rounding alone can have moved the end of that strand's work by `span`.
bool WorkClock::is_crumb(Time span, const Strand& strand, Time now) const {
    const double speed = varying_ ? capacity_ / sharers_ : speed_;
    return span <= rounding_.slack(now, strand.amount / speed, sharers_) && is_round(strand.amount);
}

void WorkClock::note_ended(Mark mark) {
    mark.at = 0;
    ended_.push(mark);
}

void WorkClock::gather_at_constant_speed(Time now) {
    for (; !marks_.empty(); marks_.pop()) {
        const Mark& mark = marks_.top();
        if (mark.at > now && !is_crumb(mark.at - now, *mark.strand, now)) return;
        note_ended(mark);
    }
}

void WorkClock::gather_at_varying_speed(Time now) {
    const Time end = varying_end();
    if (end > now && !is_crumb(end - now, *marks_.top().strand, now)) return;
    done_ = marks_.top().at;
    since_ = now;
    // Equal amounts that began together end together, be they round or not.
    const double limit = done_ + 0x1p-50 * std::max(done_, now * capacity_ / sharers_);
    for (; !marks_.empty(); marks_.pop()) {
        const Mark& mark = marks_.top();
        const Time later = (mark.at - done_) * sharers_ / capacity_;
        if (mark.at > limit && !is_crumb(later, *mark.strand, now)) return;
        note_ended(mark);
    }
}

}  // namespace hit::detail
