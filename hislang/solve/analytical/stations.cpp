#include "hislang/solve/analytical/stations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/code/laws.hpp"
#include "hislang/code/refusal.hpp"

namespace hislang::solve {
namespace {

using Kind = Move::Kind;
using Order = Control::Order;

// Whether that many jobs are each served as if alone.
bool is_roomy(const hit::solve::Station& station, double jobs) {
    if (jobs <= 1) return station.speeds[0] > 0 || jobs == 0;
    if (station.is_shared ||
        (station.places != unlimited && jobs > static_cast<double>(station.places)))
        return false;
    const auto used =
        static_cast<std::ptrdiff_t>(std::min(jobs, static_cast<double>(station.speeds.size())));
    return station.speeds[0] > 0 &&
           std::count(station.speeds.begin(), station.speeds.begin() + used, station.speeds[0]) ==
               used;
}

}  // namespace

Stations::Stations(const System& system, const Stacks& stacks, const Routes& routes)
    : system_(system), stacks_(stacks), most_jobs_(system.size()), numbers_(system.size()) {
    for (const Route& route : routes.all()) count_jobs(route);
    for (ComponentId id = 0; id < system.size(); ++id) {
        const Component& component = system[id];
        hit::solve::Station station = component.control.station;
        station.places = std::min(station.places, component.control.limit);
        if (static_cast<double>(station.places) >= most_jobs_[id]) station.places = unlimited;
        if (is_roomy(station, most_jobs_[id])) continue;
        if (std::ranges::count(station.speeds, 0) > 0)
            refuse(fmt::format("{} has a speed of 0", component.path), component.place);
        if (component.control.order == Order::roundrobin) throw Inseparable();
        numbers_[id] = stations_.size();
        stations_.push_back(std::move(station));
        components_.push_back(id);
    }
    first_legs_.resize(stations_.size());
    for (const Route& route : routes.all()) {
        for (const Leg& leg : route.legs) check(leg);
    }
    check_mixing(routes.all());
}

// Through recursion, one job can be several processes of a component.
void Stations::count_jobs(const Route& route) {
    std::map<ComponentId, double> most;
    for (const Leg& leg : route.legs) {
        std::map<ComponentId, double> present;
        for (StackId id = leg.stack; id != no_stack; id = stacks_[id].below) {
            const Top& top = stacks_[id];
            if (top.is_process() && !system_[top.component].control.is_plain())
                most[top.component] = std::max(most[top.component], ++present[top.component]);
        }
    }
    for (const auto& [id, count] : most)
        most_jobs_[id] += route.jobs == 0 ? HUGE_VAL : count * static_cast<double>(route.jobs);
}

std::optional<std::size_t> Stations::station_at(StackId stack) const {
    return stack != no_stack && stacks_[stack].is_process() ? numbers_[stacks_[stack].component]
                                                            : std::nullopt;
}

// In Kelly's sense: only the mean of the work matters. lcfspr with several places is not.
bool Stations::is_symmetric(std::size_t station) const {
    const ComponentId id = components_[station];
    const Control& control = system_[id].control;
    const bool admits_all =
        control.limit == unlimited || static_cast<double>(control.limit) >= most_jobs_[id];
    return stations_[station].places == unlimited ||
           (control.order == Order::lcfspr && control.station.places == 1 && admits_all);
}

Stations::Demand Stations::demand_of(const Leg& leg) const {
    const double speed = system_[stacks_[leg.stack].component].control.station.speeds[0];
    const double mean = leg.move.amount.mean();
    const std::optional<std::size_t> station = station_at(leg.stack);
    if (leg.move.kind == Kind::hold) return {station, station ? mean * speed : mean};
    return {station, station ? mean : mean / speed};
}

void Stations::check(const Leg& leg) {
    const std::optional<std::size_t> station = station_at(leg.stack);
    if (!station) return;
    const Control& control = system_[components_[*station]].control;
    const bool holds = leg.move.kind == Kind::hold && leg.takes_time();
    if (leg.move.kind == Kind::call || (holds && (control.preempts() || !control.has_one_speed())))
        throw Inseparable();
    if (!is_symmetric(*station)) check_queue(leg, *station);
}

// Each visit must be one exponential amount, with the same mean and the same priority.
void Stations::check_queue(const Leg& leg, std::size_t station) {
    if (leg.move.kind == Kind::leave && !leg.has_waited) throw Inseparable();
    if (!leg.takes_time()) return;
    const Law* law = leg.move.amount.law();
    if (law && !law->has_mean()) refuse(law->mystery(), leg.move.place);
    if (leg.has_waited || !law || !law->is_exponential() || law->is_reused) throw Inseparable();
    if (!first_legs_[station]) first_legs_[station] = &leg;
    const Leg& first = *first_legs_[station];
    const double usual = demand_of(first).amount;
    if (std::abs(demand_of(leg).amount - usual) > 1e-9 * usual ||
        stacks_[leg.stack].priority != stacks_[first.stack].priority)
        throw Inseparable();
}

bool Stations::keeps_step(const Route& route) const {
    return route.jobs > 0 && std::ranges::none_of(route.legs, [](const Leg& leg) {
               return leg.takes_time() && leg.move.amount.law();
           });
}

bool Stations::keeps_order(const Route& route) const {
    return route.jobs > 0 && std::ranges::none_of(route.legs, [&](const Leg& leg) {
               const std::optional<std::size_t> station = station_at(leg.stack);
               return leg.move.kind == Kind::choose ||
                      (leg.takes_time() && (!station || stations_[*station].places > 1));
           });
}

// The product form is one steady state. These are closed networks that can have others.
void Stations::check_mixing(const std::vector<Route>& routes) const {
    std::vector<Integer> in_step(stations_.size());
    std::vector<int> stacked(stations_.size());
    for (const Route& route : routes) {
        std::map<std::optional<std::size_t>, Place> visited;
        for (const Leg& leg : route.legs) {
            if (leg.takes_time()) visited.emplace(station_at(leg.stack), leg.move.place);
        }
        const bool only_stacks =
            route.jobs > 0 && std::ranges::all_of(visited, [&](const auto& visit) {
                if (!visit.first || stations_[*visit.first].places == unlimited) return false;
                const Order order = system_[components_[*visit.first]].control.order;
                return order == Order::lcfs || order == Order::lcfspr;
            });
        const bool is_fixed = keeps_step(route) && visited.size() > 1;
        for (const auto& [station, place] : visited) {
            if (!station) continue;
            const std::string& path = system_[components_[*station]].path;
            if (only_stacks && (visited.size() == 1 || ++stacked[*station] > 1))
                refuse(fmt::format("these jobs are served last come, first served wherever they "
                                   "go, so their first order at {} lasts for ever",
                                   path),
                       place);
            if (is_fixed) in_step[*station] += route.jobs;
            if (in_step[*station] > 1)
                refuse(
                    fmt::format(
                        "jobs whose delays are all fixed meet at {}, and may stay in step for ever",
                        path),
                    place);
        }
    }
}

}  // namespace hislang::solve
