// The legs of all routes as one list of *steps*. From the time that each takes, this finds how
// often it is taken, and how long it is from there until its process replies or leaves.
#pragma once

#include <optional>

#include "hislang/solve/analytical/routes.hpp"
#include "hit/solve/contention.hpp"
#include "hit/solve/recurrence.hpp"
#include "lib/function_ref.hpp"

namespace hislang::solve {

using hit::solve::Duration;

class Timing {
public:
    using Ways = std::vector<std::pair<std::size_t, double>>;  // steps, with their chances

    struct Step {
        const Leg* leg;
        std::size_t route;
        bool can_leave;  // the process on top
    };

    Timing(const Stacks& stacks, const Routes& routes);

    const std::vector<Step>& steps() const { return steps_; }

    // `times` has one for each step. That of a call is its wait for a place.
    void update(const std::vector<Duration>& times);

    double rate(std::size_t step) const {
        return rates_[steps_[step].route] * steps_[step].leg->visits;
    }
    // Of the process that a call, or an arrival, begins.
    Duration first_phase(std::size_t step) const;
    Duration second_phase(std::size_t step) const;
    bool has_second_phase(std::size_t step) const { return !second_phases_[step].empty(); }

    // For a part of each step's time: for each call, that of both phases of its callee.
    std::vector<double> parts_of_callees(const std::vector<double>& parts) const;

    // The likeliest ways of a process from the return of a call, each up to a step that `ends` it.
    // A step comes after the one that leads to it.
    struct Branch {
        std::size_t step;
        double chance;
        std::optional<std::size_t> parent;
    };
    std::vector<Branch> ways_after(std::size_t call,
                                   hitwarp::FunctionRef<bool(const Leg&)> ends) const;

private:
    std::size_t step_after(std::size_t step) const;
    bool hands_back(std::size_t step) const;
    void find_ways();
    void find_rates(const std::vector<Duration>& times);
    Duration mean_over(const Ways& ways) const;

    const Stacks& stacks_;
    const Routes& routes_;
    std::vector<Step> steps_;
    std::vector<std::size_t> first_steps_;  // of each route
    std::vector<Ways> onward_;              // within the same process
    std::vector<Ways> second_phases_;       // of a call: where those of its callee begin
    std::optional<hit::solve::Recurrence> until_reply_;
    std::optional<hit::solve::Recurrence> starts_;
    std::vector<double> rates_;  // of each route's cycles or starts
    std::vector<Duration> left_;
};

}  // namespace hislang::solve
