// Cuts a network into groups that can be solved alone, and joins classes that are alike: fifty
// workstations with one user each are one class of fifty jobs, not 2 ** 50 populations.
#include "hit/solve/network.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "hit/solve/group.hpp"
#include "lib/numeric/math.hpp"

namespace hit::solve {
namespace {

struct Members {
    std::vector<std::size_t> classes;   // closed
    std::vector<std::size_t> stations;  // sorted

    std::size_t queue_of(std::size_t station) const {
        return static_cast<std::size_t>(std::ranges::lower_bound(stations, station) -
                                        stations.begin());
    }
};

bool only_delays(const JobClass& each) {
    return each.visits.empty();
}

std::vector<Members> split(const Network& network) {
    std::vector<std::size_t> leader(network.stations.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto root = [&](std::size_t at) {
        while (leader[at] != at) at = leader[at] = leader[leader[at]];
        return at;
    };
    for (const JobClass& each : network.classes) {
        if (each.jobs == 0) continue;
        for (const Visit& visit : each.visits)
            leader[root(visit.station)] = root(each.visits[0].station);
    }
    std::vector<Members> all(leader.size());
    for (std::size_t k = 0; k < leader.size(); ++k) all[root(k)].stations.push_back(k);
    for (std::size_t c = 0; c < network.classes.size(); ++c) {
        const JobClass& each = network.classes[c];
        if (each.jobs > 0 && !only_delays(each))
            all[root(each.visits[0].station)].classes.push_back(c);
    }
    std::erase_if(all, [](const Members& members) { return members.stations.empty(); });
    return all;
}

std::vector<double> open_loads(const Network& network, const std::vector<JobClass>& classes) {
    std::vector<double> loads(network.stations.size());
    for (const JobClass& each : classes) {
        for (const auto& [station, demand] : each.visits)
            loads[station] += each.jobs == 0 ? demand : 0;
    }
    return loads;
}

// Equal for classes that differ by rounding alone.
std::vector<double> likeness(const JobClass& each) {
    const auto rounded = [](double value) {
        int exponent = 0;
        const double digits = std::round(std::ldexp(std::frexp(value, &exponent), 40));
        return std::ldexp(digits, exponent - 40);
    };
    std::vector<double> key{rounded(each.delay)};
    for (const auto& [station, demand] : each.visits)
        key.insert(key.end(), {static_cast<double>(station), rounded(demand)});
    return key;
}

struct Joined {
    Group group;
    std::vector<std::size_t> class_of;  // for each of the members
};

Joined join(const Network& network, const std::vector<JobClass>& classes,
            const std::vector<double>& loads, const Members& members) {
    Joined joined;
    Group& group = joined.group;
    for (const std::size_t k : members.stations)
        group.queues.push_back({&network.stations[k], loads[k]});
    std::map<std::vector<double>, std::size_t> known;
    for (const std::size_t c : members.classes) {
        const auto [entry, is_new] = known.emplace(likeness(classes[c]), known.size());
        if (is_new) {
            group.jobs.push_back(0);
            group.delays.push_back(classes[c].delay);
            for (const auto& [station, demand] : classes[c].visits)
                group.queues[members.queue_of(station)].demands.push_back({entry->second, demand});
        }
        group.jobs[joined.class_of.emplace_back(entry->second)] += classes[c].jobs;
    }
    return joined;
}

ClassMeans means_of(const JobClass& each, std::size_t of, const Members& members,
                    const Group& group, const GroupMeans& found) {
    const double share = static_cast<double>(each.jobs) / static_cast<double>(group.jobs[of]);
    ClassMeans means{found.throughputs[of] * share, {}};
    for (const Visit& visit : each.visits) {
        const std::size_t k = members.queue_of(visit.station);
        const auto& demands = group.queues[k].demands;
        const auto own = std::ranges::lower_bound(demands, of, {}, &Group::Demand::of);
        means.visits.push_back(found.stretches[k][static_cast<std::size_t>(own - demands.begin())]);
    }
    return means;
}

// Exact for jobs that do not meet.
double chance_of_no_delay(const JobClass& whole, const JobClass& rest, double throughput) {
    const double mean = throughput * (whole.delay - rest.delay);
    if (whole.jobs == 0) return hitwarp::math::exp(-mean);
    const auto jobs = static_cast<double>(whole.jobs);
    return hitwarp::math::pow(std::max(0.0, 1 - mean / jobs), jobs);
}

// Takes every station for an open one with the same load.
double rough_chance_of_none(const Network& network, const std::vector<JobClass>& rest,
                            const Members& members, const Means& means) {
    double chance = 1;
    for (const std::size_t c : members.classes)
        chance *= chance_of_no_delay(network.classes[c], rest[c], means.classes[c].throughput);
    const auto loads_of = [&](const std::vector<JobClass>& classes) {
        std::vector<double> loads(network.stations.size());
        for (std::size_t c = 0; c < classes.size(); ++c) {
            for (const auto& [k, demand] : classes[c].visits)
                loads[k] += demand * means.classes[c].throughput;
        }
        return loads;
    };
    const std::vector<double> all = loads_of(network.classes);
    const std::vector<double> others = loads_of(rest);
    for (const std::size_t k : members.stations) {
        if (others[k] == all[k]) continue;
        const Station* station = &network.stations[k];
        const double scale = std::min(1.0, (1 - 1e-6) * station->top_rate() / all[k]);
        const Group whole{{}, {}, {{station, scale * all[k]}}};
        const Group part{{}, {}, {{station, scale * others[k]}}};
        chance *= fits(whole, {}) ? ratio(normalizing_constant(part), normalizing_constant(whole))
                                  : hitwarp::math::exp((others[k] - all[k]) / station->rate(1));
    }
    return chance;
}

bool is_same(const JobClass& a, const JobClass& b) {
    return a.delay == b.delay &&
           std::ranges::equal(a.visits, b.visits, {}, &Visit::demand, &Visit::demand);
}

}  // namespace

double Station::rate(std::int64_t present) const {
    const std::int64_t served = std::min(present, places);
    const double speed = speeds[std::min(static_cast<std::size_t>(served), speeds.size()) - 1];
    return is_shared ? speed : speed * static_cast<double>(served);
}

double Station::top_rate() const {
    return places == unlimited && !is_shared ? std::numeric_limits<double>::infinity()
                                             : rate(places);
}

Means solve(const Network& network, const ExactLimits& limits) {
    Means means{std::vector<ClassMeans>(network.classes.size())};
    const std::vector<double> loads = open_loads(network, network.classes);
    std::vector<Stretch> open(network.stations.size());
    for (const Members& members : split(network)) {
        const auto [group, class_of] = join(network, network.classes, loads, members);
        const bool is_exact = fits(group, limits);
        const GroupMeans found = is_exact ? solve_exactly(group) : solve_approximately(group);
        means.is_exact = means.is_exact && is_exact;
        for (std::size_t i = 0; i < class_of.size(); ++i) {
            const std::size_t c = members.classes[i];
            means.classes[c] = means_of(network.classes[c], class_of[i], members, group, found);
        }
        for (std::size_t k = 0; k < members.stations.size(); ++k)
            open[members.stations[k]] = found.stretches[k].back();
    }
    for (std::size_t c = 0; c < network.classes.size(); ++c) {
        const JobClass& each = network.classes[c];
        if (each.jobs == 0) {
            for (const Visit& visit : each.visits)
                means.classes[c].visits.push_back(open[visit.station]);
        } else if (only_delays(each)) {
            means.classes[c].throughput = static_cast<double>(each.jobs) / each.delay;
        }
    }
    return means;
}

// The states without a job in that part are those of the network without that part.
double chance_of_none(const Network& network, const std::vector<JobClass>& rest, Means& means,
                      const ExactLimits& limits) {
    double chance = 1;
    for (std::size_t c = 0; c < rest.size(); ++c) {
        if (rest[c].jobs == 0 || only_delays(rest[c]))
            chance *= chance_of_no_delay(network.classes[c], rest[c], means.classes[c].throughput);
    }
    const std::vector<double> loads = open_loads(network, network.classes);
    const std::vector<double> loads_left = open_loads(network, rest);
    for (const Members& members : split(network)) {
        if (std::ranges::all_of(
                members.classes,
                [&](std::size_t c) { return is_same(network.classes[c], rest[c]); }) &&
            std::ranges::all_of(members.stations,
                                [&](std::size_t k) { return loads[k] == loads_left[k]; }))
            continue;
        const Group whole = join(network, network.classes, loads, members).group;
        const Group part = join(network, rest, loads_left, members).group;
        if (fits(whole, limits) && fits(part, limits)) {
            chance *= ratio(normalizing_constant(part), normalizing_constant(whole));
        } else {
            chance *= rough_chance_of_none(network, rest, members, means);
            means.is_exact = false;
        }
    }
    return std::min(chance, 1.0);
}

}  // namespace hit::solve
