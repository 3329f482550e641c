#include "hit/work_clock.hpp"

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
    capacity_ = serving > 0 ? varying_->capacity(serving) : 0;
    sharers_ = static_cast<double>(std::max<Integer>(serving, 1));
    if (!(capacity_ >= 0) || std::isinf(capacity_)) {
        hitwarp::fault("the dispatch procedure gave the capacity {}", capacity_);
    }
}

void WorkClock::remove(StrandRef ref, Time now) {
    if (varying_) advance(now);
    marks_.erase(mark_of(ref));
    Strand& strand = ref.edit();
    strand.work = std::max(0.0, varying_ ? strand.work - done_ : (strand.work - now) * speed_);
}

Time WorkClock::varying_end() const {
    const double left = marks_.top().at - done_;
    return left > 0 ? since_ + left * sharers_ / capacity_ : since_;
}

// Marks that differ by rounding alone end together.
void WorkClock::gather_ended(Time now) {
    done_ = marks_.top().at;
    since_ = now;
    const double limit = done_ + 0x1p-50 * std::max(done_, now * capacity_ / sharers_);
    for (; !marks_.empty() && marks_.top().at <= limit; marks_.pop()) {
        Mark mark = marks_.top();
        mark.at = 0;
        ended_.push(mark);
    }
}

}  // namespace hit::detail
