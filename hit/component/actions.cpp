#include "hit/component/actions.hpp"

#include <cmath>

#include "hit/component/interruptions.hpp"

namespace hit {
namespace detail {

Component& acting_component() {
    Interruptions::here("do this");
    return *current_component;
}

void begin_fail() {
    Interruptions::here("fail").fail();
}

bool begin_crash() {
    return Interruptions::here("crash").crash();
}

bool keeps_waiting(bool condition) {
    return Interruptions::here("wait").keeps_waiting(condition);
}

std::byte* begin_call_here(Address service, std::size_t size) {
    return Interruptions::here("call a service").call_here(service, size);
}

void win_race(Losers losers) {
    Interruptions(*current_component).win_race(losers == Losers::keep);
}

void reply(hitwarp::Bytes result) {
    Interruptions::here("reply").reply(result);
}

void guard() {
    if (!strands.running()) hitwarp::fault("only a process can have something to clean up");
    set_flags(strands.running(), Flag::has_cleanup);
}

bool is_to_clean_up() {
    return !has(strands.running(), Flag::skips_cleanup);
}

RateProfile::RateProfile(std::vector<double> rates, Time period, Time start, std::uint64_t site)
    : rates_(std::move(rates)), period_(period), start_(start), site_(site) {
    if (rates_.empty()) hitwarp::fault("the list of rates is empty");
    if (!(period > 0 && period < oopdes::forever))
        hitwarp::fault("the period {} is not positive and finite", period);
    for (const double rate : rates_) {
        if (!(rate >= 0 && rate < oopdes::forever))
            hitwarp::fault("the rate {} is negative or not finite", rate);
        per_round_ += rate * period;
    }
}

// The next arrival comes when the rates have added up to an exponential amount.
Time RateProfile::operator()() const {
    const Time now = current_component->now();
    const auto count = static_cast<double>(rates_.size());
    double amount = current_component->random(site_).negexp(1);
    const double rounds = std::floor(amount / per_round_);
    amount = std::max(amount - rounds * per_round_, 0.0);
    double number = std::floor((now - start_) / period_);
    for (Time time = now;; ++number) {
        oopdes::pulse();
        const double rate = rates_[static_cast<std::size_t>(std::fmod(number, count))];
        const Time end = std::max(start_ + (number + 1) * period_, time);
        if (rate > 0 && amount <= rate * (end - time))
            return time + amount / rate - now + rounds * count * period_;
        amount -= rate * (end - std::exchange(time, end));
    }
}

}  // namespace detail

void set_places(Integer places) {
    detail::Interruptions::here("set its places").set_places(places);
}

void set_speed(double factor) {
    detail::Interruptions::here("set its speed").set_speed(factor);
}

}  // namespace hit
