#include "oopdes/engine/load_meter.hpp"

#include <algorithm>
#include <utility>

#include "lib/os/clock.hpp"

namespace oopdes::detail {
namespace {

// Slow events hardly feel being timed, so they need not be that many.
constexpr double seconds_between_bursts = 0.5e-3;
constexpr double most_seconds_between_bursts = 4e-3;
constexpr std::uint64_t events_between_bursts = 200 * Workload::burst;

constexpr double recent_seconds = 0.03;
constexpr std::size_t fewest_bursts = 8;
constexpr std::size_t most_bursts = 2000;

}  // namespace

void LoadMeter::end_sample(double now) {
    if (event_began_ == 0) return;
    bursts_.back().samples.back().seconds = static_cast<float>(now - event_began_);
    event_began_ = 0;
}

void LoadMeter::forget_old(double now, Time certain_until) {
    for (; committed_ < bursts_.size() && bursts_[committed_].time <= certain_until; ++committed_)
        bursts_[committed_].committed_at = now;
    for (; committed_ > fewest_bursts && bursts_[0].committed_at < now - recent_seconds;
         --committed_)
        bursts_.pop_front();
}

// A step may take little longer than a look at the clock.
void LoadMeter::pace_looks(double now) {
    constexpr std::uint32_t most_steps = 64;
    const bool is_soon = now - std::exchange(last_look_, now) < seconds_between_bursts / 8;
    steps_between_looks_ =
        std::clamp(is_soon ? 2 * steps_between_looks_ : steps_between_looks_ / 2, 1U, most_steps);
    steps_ = 0;
}

void LoadMeter::look(const Driver& driver) {
    const double now = hitwarp::wall_seconds();
    end_sample(now);
    pace_looks(now);
    const bool has_many = lsm_.processed() >= processed_at_burst_ + events_between_bursts;
    if (now < last_burst_ + (has_many ? seconds_between_bursts : most_seconds_between_bursts))
        return;
    last_burst_ = now;
    processed_at_burst_ = lsm_.processed();
    forget_old(now, driver.certain_until());
    if (is_in_burst_ || bursts_.size() >= most_bursts) return;
    bursts_.push_back({forever, forever, {}});
    bursts_.back().samples.reserve(Workload::burst);
    is_in_burst_ = true;
    lsm_.show_events_to(this);
}

bool LoadMeter::see(const Key& key) {
    const double now = hitwarp::wall_seconds();
    end_sample(now);
    std::vector<Sample>& samples = bursts_.back().samples;
    is_in_burst_ = samples.size() < Workload::burst;
    if (!is_in_burst_) return false;
    samples.push_back({key.sender == nobody ? key.receiver : key.sender, key.receiver, 0});
    bursts_.back().time = key.time;
    event_began_ = now;
    return true;
}

std::vector<Sample> LoadMeter::recent_samples() const {
    std::vector<Sample> all;
    for (std::size_t i = 0; i < committed_; ++i)
        all.insert(all.end(), bursts_[i].samples.begin(), bursts_[i].samples.end());
    drop_outliers(all);
    return all;
}

}  // namespace oopdes::detail
