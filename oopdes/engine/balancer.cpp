#include "oopdes/engine/balancer.hpp"

#include <algorithm>

namespace oopdes::detail {
namespace {

constexpr double least_imbalance = 0.3;
constexpr double seconds_before_spreading = 0.5;
constexpr double longest_patience = 1;

// A run goes on for at least so many times as long as its latest review has taken.
constexpr double least_work_for_pause = 25;
constexpr double least_work_for_move = 4;

// Rough costs for each simprocess: of a review, of any move, and of going to another node.
constexpr double seconds_to_review = 0.3e-6;
constexpr double seconds_to_move = 0.5e-6;
constexpr double seconds_to_send = 10e-6;

bool has_idle_lsms(const Mapping& mapping) {
    return std::ranges::count(mapping.unit_counts, 0U) > 0;
}

}  // namespace

Balancer::Balancer(const World& world, const Plan& plan, const Mapping& mapping)
    : world_(world),
      lsms_per_node_(plan.lsms),
      window_(plan.nodes > 1 ? 0.2 : 0.04),
      patience_(least_work_for_pause * seconds_to_review * world.size()),
      has_idle_lsms_(has_idle_lsms(mapping)) {}

void Balancer::note_progress(std::uint64_t committed_events, double now) {
    if (since_ == 0) since_ = moved_at_ = now;
    if (!laps_.empty() &&
        (now < laps_.back().seconds + window_ / 16 || committed_events == laps_.back().events))
        return;
    laps_.push_back({now, committed_events});
    while (laps_.size() > 2 && laps_[1].seconds < now - window_) laps_.pop_front();
}

double Balancer::rate() const {
    return static_cast<double>(laps_.back().events - laps_.front().events) /
           (laps_.back().seconds - laps_.front().seconds);
}

bool Balancer::has_trial_failed() {
    if (!trial_) return false;
    if (rate() < trial_->least_rate) return true;
    trial_.reset();
    penalty_ /= 2;
    return false;
}

double Balancer::seconds_for_move(const Mapping& from, const Mapping& to) const {
    double seconds = seconds_to_move * world_.size();
    for (Id id = 0; id < world_.size(); ++id) {
        if (from.locations[id].lsm / lsms_per_node_ != to.locations[id].lsm / lsms_per_node_)
            seconds += seconds_to_send * world_.weight(id);
    }
    return seconds;
}

bool Balancer::wants_review(double imbalance, double now) {
    if (wanted_at_) return true;
    const double age = now - since_;
    if (imbalance <= least_imbalance) even_at_ = now;
    if (laps_.size() < 2 || age < 1.5 * window_) return false;
    // A load that is just shifting would be judged by a sample of both its past and its future. And
    // an inland commits in lumps, so one or two uneven readings mean nothing.
    const bool may_gain =
        now > even_at_ + 1.25 * window_ || (has_idle_lsms_ && age > seconds_before_spreading);
    if (has_trial_failed() || (may_gain && age > patience_)) wanted_at_ = now;
    return wanted_at_.has_value();
}

std::optional<Mapping> Balancer::review(const Mapping& mapping,
                                        const std::vector<Workload>& workloads,
                                        const Tenants& tenants) {
    std::optional<Proposal> better =
        rebalanced(world_, mapping, workloads, tenants, lsms_per_node_);
    const double now = wanted_at_.value_or(since_);
    if (better &&
        (now - moved_at_) * (1 - 1 / better->gain) < 2 * seconds_for_move(mapping, better->mapping))
        better.reset();
    // The load may have shifted during the trial, but that excuse is good only once in a row.
    const bool is_excused = trial_ && better && !trial_->is_second;
    if (trial_ && !is_excused) {
        patience_ = penalty_ = std::max(4 * penalty_, 25 * window_);
        Mapping before = tenants.kept_together(std::move(trial_->before));
        trial_.reset();
        return before;
    }
    if (!better) {
        const bool is_as_before = has_idle_lsms_ || even_at_ < since_ + 1.5 * window_;
        patience_ = std::clamp(is_as_before ? 2 * patience_ : 0, 2 * window_, longest_patience);
        return std::nullopt;
    }
    patience_ = 0;
    moved_at_ = now;
    trial_ = {mapping, rate() * (workloads.size() == 1 ? 1.05 : 0.95), is_excused};
    return std::move(better->mapping);
}

void Balancer::end_review(const Mapping& mapping, double now) {
    const double factor = trial_ ? least_work_for_move : least_work_for_pause;
    patience_ = std::max(patience_, factor * (now - wanted_at_.value_or(now)));
    wanted_at_.reset();
    since_ = now;
    laps_.clear();
    has_idle_lsms_ = has_idle_lsms(mapping);
}

}  // namespace oopdes::detail
