// Finds the components at which jobs get in each other's way, and checks that each of them keeps
// the network separable. Time anywhere else is a plain delay.
#pragma once

#include "hislang/solve/analytical/routes.hpp"

namespace hislang::solve {

class Stations {
public:
    Stations(const System& system, const Stacks& stacks, const Routes& routes);

    // What a leg that takes time asks for: work at a station, or else a delay.
    struct Demand {
        std::optional<std::size_t> station;
        double amount;
    };

    Demand demand_of(const Leg& leg) const;

    const std::vector<hit::solve::Station>& all() const { return stations_; }
    ComponentId component_of(std::size_t station) const { return components_[station]; }

    // Jobs whose delays are all fixed keep the distances that they start with.
    bool keeps_step(const Route& route) const;
    // Jobs that go round single queues, always the same way, keep the order that they start with.
    bool keeps_order(const Route& route) const;

private:
    void count_jobs(const Route& route);
    void check(const Leg& leg);
    void check_queue(const Leg& leg, std::size_t station);
    void check_mixing(const std::vector<Route>& routes) const;
    std::optional<std::size_t> station_at(StackId stack) const;
    bool is_symmetric(std::size_t station) const;

    const System& system_;
    const Stacks& stacks_;
    std::vector<double> most_jobs_;  // by component
    std::vector<std::optional<std::size_t>> numbers_;
    std::vector<hit::solve::Station> stations_;
    std::vector<ComponentId> components_;
    std::vector<const Leg*> first_legs_;  // by station
};

}  // namespace hislang::solve
