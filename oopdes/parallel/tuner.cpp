#include "oopdes/parallel/tuner.hpp"

#include <algorithm>

#include "oopdes/mapping/inland.hpp"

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
      largest_interval_(plan.memory_limit / 5 * 2),  // so that two fit, with room to spare
      window_(plan.optimism.value_or(0)) {}

// A checkpoint every n events costs bytes / n per event, and n / 2 events of coasting per rollback.
// The sum is least at the n below.
bool Tuner::is_full(Interval& interval, bool increments, bool is_inland) const {
    constexpr std::uint32_t most_events = 1U << 30;
    constexpr double slowness_of_inland = 8;  // what it saves has left the cache
    if (checkpoint_interval_ != 0) return increments && interval.increments >= checkpoint_interval_;
    interval.next_look = interval.events + 1 + interval.events / 8;
    const double events = interval.events;
    const double saving = events_per_saved_byte_ * static_cast<double>(interval.bytes);
    if (!is_inland) return events * events >= 2 * saving * events_per_rollback_;
    const double between = std::max(useful_events_ / inland_rollbacks_, events_per_rollback_);
    return events * events >= 2 * slowness_of_inland * saving * between ||
           interval.bytes > largest_interval_ || interval.events > most_events;
}

void Tuner::expect_inland(std::size_t simprocesses) {
    most_ahead_ = events_ahead_of_inland(simprocesses);
    patience_ = 32 * simprocesses;
}

void Tuner::note_rollback(std::uint64_t undone, bool of_inland) {
    has_rolled_back_ = true;
    ++period_.rollbacks;
    period_.undone += static_cast<double>(undone);
    useful_events_ -= static_cast<double>(undone);
    if (!of_inland) return;
    undone_inland_ += undone;
    constexpr double fading = 0.75;
    inland_rollbacks_ = fading * inland_rollbacks_ + 1;
    if (useful_events_ > 0) useful_events_ *= fading;
    // The effect of a straggler has crossed the shore, so the LSM was too far ahead.
    if (window_is_fixed_ || window_ == 0) return;
    window_ = widest_ = window_ / 2;
}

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
    useful_events_ += events;
    const double used = link.processor_seconds();
    if (period_.start != 0) {
        // The first counts time without a processor, and the second time spent waiting on one.
        const double working = std::min(elapsed - period_.waited, used - period_.processor_start);
        const double cost = std::max(working, 0.0) / events;
        blend(seconds_per_event_, std::clamp(cost, 1e-9, 4 * seconds_per_event_));
        blend(rollbacks_per_event_, period_.rollbacks / events);
        if (clock > period_.clock) blend(spacing_, (clock - period_.clock) / events);
        adapt_window(events, spacing_);

        events_per_saved_byte_ = seconds_per_saved_byte / seconds_per_event_;
        events_per_rollback_ = 1 / std::max(rollbacks_per_event_, 1e-5);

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
    widest_ *= 1.0005;
    most_ahead_ *= has_rolled_back_ ? 1.0005 : 1.05;
    if (spacing > 0)
        window_ = std::min({window_, std::max(widest_, 256 * spacing), most_ahead_ * spacing});
    if (window_ > 0) window_ = std::clamp(window_, spacing, 1e300);
}

}  // namespace oopdes::detail
