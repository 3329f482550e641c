#include "oopdes/parallel/tuner.hpp"

#include <algorithm>

namespace oopdes::detail {
namespace {

constexpr double period_seconds = 500e-6;
constexpr double seconds_per_saved_byte = 0.06e-9;

void blend(double& average, double sample) {
    average += (sample - average) / 8;
}

}  // namespace

Tuner::Tuner(const Plan& plan, bool is_remote)
    : checkpoint_interval_(plan.checkpoint_interval.value_or(0)),
      gvt_interval_(plan.gvt_interval.value_or(0)),
      window_is_fixed_(plan.optimism.has_value()),
      is_remote_(is_remote),
      window_(plan.optimism.value_or(0)) {}

// Often enough that the history stays in the cache, and seldom enough that rounds cost little.
bool Tuner::is_gvt_due(std::uint64_t increments, std::uint64_t events,
                       std::size_t new_bytes) const {
    if (gvt_interval_ != 0) return increments >= gvt_interval_;
    const double seconds = static_cast<double>(events) * seconds_per_event_;
    if (is_remote_) return seconds >= 10e-3 || (seconds >= 2e-3 && new_bytes >= 1U << 20);
    return seconds >= 1e-3 || (seconds >= 50e-6 && new_bytes >= 96U << 10);
}

void Tuner::note_wait(double seconds, bool throttled) {
    period_.waited += seconds;
    // A long wait means that another LSM has lost its processor, which no window would mend.
    if (throttled) period_.throttled += std::min(seconds, is_remote_ ? 1e-3 : 20e-6);
}

// The model's scale of time is unknown at first; the first gap that blocks the LSM gives a hint.
void Tuner::note_throttled(Time distance) {
    if (window_ == 0 && !window_is_fixed_) window_ = distance;
}

void Tuner::review(Link& link, std::uint64_t processed, Time clock) {
    const double now = link.seconds();
    const double elapsed = now - period_.start;
    const auto events = static_cast<double>(processed - period_.processed);
    if (elapsed < period_seconds || events == 0) return;
    const double used = link.processor_seconds();
    if (period_.start != 0) {
        // The first counts time without a processor, and the second time spent waiting on one.
        const double working = std::min(elapsed - period_.waited, used - period_.processor_start);
        const double cost = std::max(working, 0.0) / events;
        blend(seconds_per_event_, std::clamp(cost, 1e-9, 4 * seconds_per_event_));
        blend(rollbacks_per_event_, period_.rollbacks / events);
        if (clock > period_.clock) blend(spacing_, (clock - period_.clock) / events);
        adapt_window(events, spacing_);

        // A checkpoint every n events costs bytes / n per event, and n / 2 events of coasting
        // per rollback. The sum is least at the n below.
        const double coasting = seconds_per_event_ * std::max(rollbacks_per_event_, 1e-5);
        events_squared_per_byte_ = 2 * seconds_per_saved_byte / coasting;

        const double by_window = window_ == 0 && !window_is_fixed_ ? 256
                                 : spacing_ > 0                    ? window_ / spacing_ / 8
                                                                   : 0;
        const double by_time = 20e-6 / seconds_per_event_;
        batch_ =
            static_cast<std::uint64_t>(std::max(1.0, std::min(std::max(by_window, 32.0), by_time)));
    }
    period_ = {.start = now, .processor_start = used, .processed = processed, .clock = clock};
}

// A wider window turns waiting into work that may be undone. The best width is near the one at
// which both lose about as much.
void Tuner::adapt_window(double events, Time spacing) {
    if (window_is_fixed_) return;
    // Rollbacks come in bursts, above all when LSMs lose their processors. So half of what the
    // waiting of one period does not outweigh counts against the next.
    const double wasted = period_.undone * seconds_per_event_ + excess_;
    excess_ = std::max(wasted - period_.throttled, 0.0) / 2;
    if (wasted > period_.throttled) {
        if (wasted > events * seconds_per_event_ / 100) window_ *= 0.9;
    } else if (period_.throttled == 0) {
        window_ = std::max(window_, 256 * spacing);  // room for a whole batch
    } else if (period_.undone < events / 2) {
        window_ *= wasted < period_.throttled / 32 ? 2 : 1.1;
    }
    if (window_ > 0) window_ = std::clamp(window_, spacing, 1e300);
}

}  // namespace oopdes::detail
