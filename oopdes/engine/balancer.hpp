// Decides when the load moves. A run is paused for a review only if its LSMs are unequally busy, or
// some have nothing to do. A move waits until doing without it has cost as much as it would. Each
// is a trial, which is taken back unless the run has kept its speed. Reviews and trials that lead
// to nothing become rarer.
#pragma once

#include <deque>
#include <optional>

#include "oopdes/kernel/plan.hpp"
#include "oopdes/mapping/rebalance.hpp"

namespace oopdes::detail {

class Balancer {
public:
    Balancer(const World& world, const Plan& plan, const Mapping& mapping);

    void note_progress(std::uint64_t committed_events, double now);
    bool wants_review(double imbalance, double now);
    bool is_review_due() const { return wanted_at_.has_value(); }

    // The mapping to go on with, if it is another.
    std::optional<Mapping> review(const Mapping& mapping, const std::vector<Workload>& workloads,
                                  const Tenants& tenants);
    void end_review(const Mapping& mapping, double now);

private:
    struct Lap {
        double seconds;
        std::uint64_t events;
    };
    struct Trial {
        Mapping before;
        double least_rate;
        bool is_second;
    };

    double rate() const;
    bool has_trial_failed();
    double seconds_for_move(const Mapping& from, const Mapping& to) const;

    const World& world_;
    const std::uint32_t lsms_per_node_;
    const double window_;  // over which speed is measured, in seconds
    std::deque<Lap> laps_;
    std::optional<Trial> trial_;
    std::optional<double> wanted_at_;
    double since_ = 0;  // the latest review
    double even_at_ = 0;
    double moved_at_ = 0;  // or the start
    double patience_;      // until the next review
    double penalty_ = 0;   // the same after a trial that has failed
    bool has_idle_lsms_ = false;
};

}  // namespace oopdes::detail
