#include "oopdes/engine/sequential.hpp"

#include <cmath>

#include "lib/os/interrupt.hpp"

namespace oopdes::detail {

void Sequential::halt(std::optional<Fault> fault) {
    conclusion_.halted_at = lsm_.running_key().time;
    conclusion_.fault = std::move(fault);
    until_ = -forever;
}

bool Sequential::is_overtaken() {
    hitwarp::check_interrupt();
    return false;
}

bool Sequential::step() {
    constexpr std::uint64_t events_per_step = 1024;
    lsm_.run(*this, events_per_step);
    return goes_on();
}

bool Sequential::goes_on() {
    hitwarp::check_interrupt();
    const Event* next = lsm_.events.first();
    if (!next || next->key.time >= until_) return false;
    observer_.progress(next->key.time, lsm_.processed());
    if (budget_.is_spent()) conclusion_.halted_at = next->key.time;
    const Time after = std::nextafter(next->key.time, forever);
    if (after < until_ && observer_.wants_pause(0)) conclusion_.paused_at = until_ = after;
    return !conclusion_.halted_at;
}

Conclusion Sequential::conclusion() const {
    Conclusion result = conclusion_;
    if (result.halted_at) result.paused_at.reset();
    result.out_of_events = !result.halted_at && !lsm_.events.first();
    result.counters.committed_events = result.counters.processed_events = lsm_.processed();
    return result;
}

}  // namespace oopdes::detail
