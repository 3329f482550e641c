#include "hit/component/pace.hpp"

#include <cmath>

namespace hit::detail {
namespace {

double checked_capacity(double capacity) {
    if (!(capacity >= 0) || std::isinf(capacity))
        hitwarp::fault("the dispatch procedure gave the capacity {}", capacity);
    return capacity;
}

}  // namespace

void Pace::set_dispatch(const Dispatch& dispatch) {
    const std::optional<double> constant = dispatch.constant_speed();
    speed_ = constant.value_or(0);
    varies_ = !constant;
    dispatch_ = nullptr;
    if (constant) return;
    capacity_for_one_ = dispatch.capacity(1);
    const auto* speeds = dynamic_cast<const Speeds*>(&dispatch);
    if (speeds && speeds->has_one_speed()) {
        speed_ = capacity_for_one_;
    } else {
        dispatch_ = &dispatch;
    }
}

double Pace::ask_capacity(Integer serving) const {
    return checked_capacity(dispatch_->capacity(serving));
}

bool Pace::is_within_slack(Time span, const Job& job, Time now) const {
    const double speed = varies_ ? capacity_ / sharers_ : speed_;
    return span <= rounding.slack(now, job.amount / speed, sharers_) && is_round(job.amount);
}

}  // namespace hit::detail
