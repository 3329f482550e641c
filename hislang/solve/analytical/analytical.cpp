// The analytical method: from routes and stations to a separable network, and from its means back
// to the streams of any component.
#include "hislang/solve/analytical/analytical.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/analytical/layers.hpp"
#include "hislang/solve/analytical/stations.hpp"

namespace hislang::solve {
namespace {

using hit::solve::JobClass;

class Analysis {
public:
    explicit Analysis(const Problem& problem)
        : problem_(problem),
          stacks_(problem.system, problem.watches, problem.most_states),
          routes_(problem, stacks_),
          stations_(problem.system, stacks_, routes_),
          leaving_depths_(stacks_.leaving_depths()) {}

    Solution solve() {
        network_ = {stations_.all(), classes_without(nullptr)};
        check_loads();
        means_ = hit::solve::solve(network_);
        Solution solution;
        for (std::size_t i = 0; i < problem_.watches.all.size(); ++i)
            solution.totals.push_back(totals_of(i));
        if (!means_.is_exact) {
            solution.approximation =
                "the network is too large for exact mean value analysis, so results are "
                "approximate (Bard-Schweitzer)";
        }
        solution.values.push_back({"approximate", !means_.is_exact});
        return solution;
    }

private:
    double seen(const Watch& watch, StackId stack, std::uint32_t depth = 0) const {
        return processes_seen(stacks_, watch, stack, depth);
    }

    std::vector<JobClass> classes_without(const Watch* watch) const {
        std::vector<JobClass> classes;
        for (const Route& route : routes_.all()) {
            JobClass& each = classes.emplace_back(JobClass{route.jobs});
            std::map<std::size_t, double> demands;
            for (const Leg& leg : route.legs) {
                if (!leg.takes_time()) continue;
                const auto [station, amount] = stations_.demand_of(leg);
                (station ? demands[*station] : each.delay) +=
                    watch && seen(*watch, leg.stack) > 0 ? 0 : leg.visits * amount;
            }
            for (const auto& [station, demand] : demands) each.visits.push_back({station, demand});
        }
        return classes;
    }

    void check_loads() const {
        std::vector<double> loads(network_.stations.size());
        for (const JobClass& each : network_.classes) {
            for (const auto& [station, demand] : each.visits)
                loads[station] +=
                    each.jobs == 0 ? demand / network_.stations[station].top_rate() : 0;
        }
        const auto worst = std::ranges::max_element(loads);
        if (worst == loads.end() || *worst < 1 - 1e-12) return;
        const auto station = static_cast<std::size_t>(worst - loads.begin());
        report_overload(problem_.system[stations_.component_of(station)], *worst);
    }

    Totals totals_of(std::size_t index) {
        const Watch& watch = problem_.watches.all[index];
        Totals totals;
        totals.level = routes_.lasting_level(index);
        for (std::size_t c = 0; c < routes_.all().size(); ++c) {
            for (const Leg& leg : routes_.all()[c].legs) {
                if (leg.takes_time()) add_presence(index, c, leg, totals);
                add_events(stacks_, watch, leg, leg.visits * means_.classes[c].throughput, totals);
            }
        }
        if (watch.source == Watch::Source::occupation) totals.occupation = occupation(watch);
        return totals;
    }

    void add_presence(std::size_t index, std::size_t c, const Leg& leg, Totals& totals) const {
        const Watch& watch = problem_.watches.all[index];
        const double processes = seen(watch, leg.stack);
        if (processes == 0 && leg.levels == 0) return;
        const auto [station, amount] = stations_.demand_of(leg);
        const double work = leg.visits * means_.classes[c].throughput * amount;
        hit::solve::Stretch stretch{1, 0};
        if (station) {
            const auto& visits = network_.classes[c].visits;
            const auto visit =
                std::ranges::lower_bound(visits, *station, {}, &hit::solve::Visit::station);
            stretch = means_.classes[c].visits[static_cast<std::size_t>(visit - visits.begin())];
        }
        const double jobs = work * stretch.present;
        const double passing = seen(watch, leg.stack, leaving_depths_[leg.stack]);
        const bool is_at_station = station && stations_.component_of(*station) == watch.component;
        totals.level += jobs * routes_.level_of(leg, index);
        totals.population += jobs * processes;
        totals.passing += jobs * passing;
        totals.waiting += is_at_station ? work * stretch.waiting * passing : 0;
        totals.utilization +=
            processes * (is_at_station ? work / network_.stations[*station].rate(1) : jobs);
    }

    double occupation(const Watch& watch) {
        const std::vector<JobClass> rest = classes_without(&watch);
        Integer in_step = 0;
        for (const Route& route : routes_.all()) {
            const auto is_seen = [&](const Leg& leg) {
                return leg.takes_time() && seen(watch, leg.stack) > 0;
            };
            const auto is_unseen = [&](const Leg& leg) {
                return leg.takes_time() && !is_seen(leg);
            };
            if (route.jobs > 0 && std::ranges::none_of(route.legs, is_unseen)) return 1;
            const bool is_rigid =
                stations_.keeps_step(route) || (watch.causes != 0 && stations_.keeps_order(route));
            if (is_rigid && std::ranges::any_of(route.legs, is_seen)) in_step += route.jobs;
        }
        if (in_step > 1)
            refuse(
                "this OCCUPATION depends on how the jobs start: their delays are all fixed, or "
                "they cannot overtake each other",
                watch.place);
        return 1 - chance_of_none(network_, rest, means_);
    }

    const Problem& problem_;
    Stacks stacks_;
    Routes routes_;
    Stations stations_;
    std::vector<std::uint32_t> leaving_depths_;
    hit::solve::Network network_;
    hit::solve::Means means_;
};

}  // namespace

Solution solve_analytically(const Problem& problem) {
    for (ComponentId id = 0; id < problem.system.size(); ++id) {
        const Component& component = problem.system[id];
        if (component.control.bound != unlimited)
            refuse(component.path + " is bounded, and so may refuse jobs", component.place);
    }
    try {
        return Analysis(problem).solve();
    } catch (const Inseparable&) {
        return solve_in_layers(problem);
    }
}

}  // namespace hislang::solve
