#include "hislang/imports/traces/capacity.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <tuple>

namespace hislang::imports::traces {
namespace {

constexpr int most_estimated_cores = 64;
constexpr double most_guessed = 65536;
constexpr std::size_t least_evidence = 30;
constexpr std::size_t batches = 20;
constexpr double blur = 0.002;  // of times that were rounded to microseconds

using Changes = std::vector<std::pair<double, int>>;  // times at which a number rises or falls
using MeanTimes = std::map<std::pair<Word, Word>, double>;

// A service's own time at one load, against what the same calls took at the lightest.
struct Usage {
    double time = 0;
    double expected = 0;
    std::array<std::pair<double, double>, batches> parts{};  // of those two, in the order of time
    std::size_t requests = 0;
    double busy = 0;                 // the expected time per unit of time
    double present = 0;              // likewise for whole calls
    std::map<int, double> overlaps;  // own time, by how many calls of its request were in theirs

    double growth() const { return time / expected; }

    // By batch means, since the requests that meet in a queue are slow together.
    double variance() const {
        double squares = 0;
        for (const auto& [own, due] : parts) squares += std::pow(own - growth() * due, 2);
        return squares * batches / (batches - 1) / (expected * expected);
    }
};

// The time of a call in which it waits for no other.
double add_own_time(const Request& request, const Call& call, Changes& changes) {
    double now = call.start;
    double sum = 0;
    const auto work_until = [&](double time) {
        if (time <= now) return;
        changes.insert(changes.end(), {{now, 1}, {time, -1}});
        sum += time - now;
    };
    for (const std::uint32_t index : call.children) {
        const Call& child = request.calls[index];
        if (!child.is_awaited) continue;
        work_until(child.start);
        now = std::max(now, child.end);
    }
    work_until(call.end);
    return sum;
}

bool takes_thread(const Request& request, const Call& call) {
    return call.depth == 0 || !call.is_awaited ||
           request.calls[call.parent].service != call.service;
}

MeanTimes mean_times_of(const Load& load) {
    MeanTimes means;
    MeanTimes counts;
    for (const Request& request : load.requests) {
        Changes unused;
        for (const Call& call : request.calls) {
            if (call.is_client) continue;
            means[{call.service, call.name}] += add_own_time(request, call, unused);
            ++counts[{call.service, call.name}];
        }
    }
    for (auto& [name, mean] : means) mean /= counts[name];
    return means;
}

void add_request(std::map<Word, Usage>& usages, const Request& request, const MeanTimes& means,
                 double rate, std::size_t batch) {
    struct Visit {
        double time = 0;
        double expected = 0;
        Changes changes;
    };
    std::map<Word, Visit> visits;
    for (const Call& call : request.calls) {
        if (takes_thread(request, call)) usages[call.service].present += rate * call.duration();
        const auto mean = means.find({call.service, call.name});
        if (call.is_client || mean == means.end()) continue;
        Visit& visit = visits[call.service];
        visit.time += add_own_time(request, call, visit.changes);
        visit.expected += mean->second;
    }
    for (auto& [service, visit] : visits) {
        Usage& usage = usages[service];
        usage.time += visit.time;
        usage.expected += visit.expected;
        usage.parts[batch].first += visit.time;
        usage.parts[batch].second += visit.expected;
        usage.busy += rate * visit.expected;
        ++usage.requests;
        std::ranges::sort(visit.changes);
        int level = 0;
        double last = 0;
        for (const auto& [time, change] : visit.changes) {
            if (level > 0) usage.overlaps[level] += level * (time - last);
            level += change;
            last = time;
        }
    }
}

// By how much processor sharing on several cores lengthens work, from Erlang's delay formula.
double sharing_factor(double busy, int cores) {
    double loss = 1;
    for (int k = 1; k <= cores; ++k) loss = busy * loss / (k + busy * loss);
    return 1 + cores * loss / (cores - busy * (1 - loss)) / (cores - busy);
}

// One explanation of a service's own times.
class Hypothesis {
public:
    // The calls of one request also get in each other's way, at any load.
    Hypothesis(const Usage& lightest, int cores, double on_core)
        : cores_(cores), on_core_(on_core) {
        double alone = 0;
        for (const auto& [level, time] : lightest.overlaps)
            alone += time * std::min(1.0, cores / (1 + (level - 1) * on_core));
        among_own_ = lightest.time / alone;
        double low = 1;
        for (int round = 0; round < 30; ++round) {
            const double middle = std::sqrt(low * stretch_);
            (slowdown(lightest.busy / middle) > middle ? low : stretch_) = middle;
        }
    }

    double stretch() const { return stretch_; }

    // In squared standard errors. Nothing is taken to be known to better than 1%.
    double misfit(const std::vector<const Usage*>& usages) const {
        double sum = 0;
        for (std::size_t i = 1; i < usages.size(); ++i) {
            const Usage& usage = *usages[i];
            const double error = slowdown(usage.busy / stretch_) / stretch_ - usage.growth();
            const double shared = usages[0]->variance() + 1e-4;
            sum +=
                error * error / (usage.variance() + shared * std::pow(usage.growth(), 2) + 1e-12);
        }
        return sum;
    }

private:
    double slowdown(double demand) const {
        if (demand * on_core_ >= cores_) return HUGE_VAL;
        return 1 - on_core_ + on_core_ * among_own_ * sharing_factor(demand * on_core_, cores_);
    }

    int cores_;
    double on_core_;
    double among_own_ = 1;
    double stretch_ = 1000;
};

// Few cores that are needed for part of the time look much like more that are needed for all of
// it. Of the numbers that fit within chance, the greatest is taken.
void estimate_cores(const std::vector<const Usage*>& usages, Capacity& capacity) {
    constexpr double chance = 4;
    const double unexplained = Hypothesis(*usages[0], 1, 0).misfit(usages);
    if (unexplained <= chance) return;
    std::vector<std::pair<double, double>> fits;  // misfit and share, for each number of cores
    for (int cores = 1; cores <= most_estimated_cores; ++cores) {
        auto& best = fits.emplace_back(HUGE_VAL, 1);
        for (int percent = 100; percent > 0; --percent) {
            const double share = percent / 100.0;
            const double misfit = Hypothesis(*usages[0], cores, share).misfit(usages);
            if (misfit < best.first) best = {misfit, share};
        }
        if (best.second == 1 && std::abs(best.first - unexplained) < 1e-3) break;
    }
    const double least = std::ranges::min(fits).first;
    if (unexplained <= least + chance) return;
    while (fits.back().first > least + chance) fits.pop_back();
    capacity.cores = static_cast<int>(fits.size());
    capacity.on_core = fits.back().second;
    capacity.stretch = Hypothesis(*usages[0], capacity.cores, capacity.on_core).stretch();
    capacity.has_estimated_cores = true;
}

int generous(double mean, int at_once, double least) {
    const double need = mean + 4 * std::sqrt(mean * at_once) + at_once;
    return static_cast<int>(
        std::bit_ceil(static_cast<unsigned>(std::ceil(std::clamp(need, least, most_guessed)))));
}

// A pool shows as a ceiling on the calls under way, at which one request's call often begins just
// as another's has ended. 0 if there is none.
int pool_size(std::vector<std::tuple<double, int, const Request*>> events, double mean_duration) {
    std::ranges::sort(events);
    std::map<int, std::size_t> handovers;
    int level = 0;
    int peak = 0;
    for (std::size_t i = 0; i < events.size(); ++i) {
        const auto& [time, change, request] = events[i];
        level += change;
        peak = std::max(peak, level);
        if (i == 0 || change < 0) continue;
        const auto& [last_time, last_change, last_request] = events[i - 1];
        if (last_change < 0 && last_request != request &&
            time - last_time < 0.02 * mean_duration / std::max(level, 1))
            ++handovers[level];
    }
    return handovers[peak] >= std::max(least_evidence, events.size() / 20) ? peak : 0;
}

int most_present(const Load& load) {
    Changes changes;
    for (const Request& request : load.requests)
        changes.insert(changes.end(),
                       {{request.start + blur, 1}, {request.start + request.latency(), -1}});
    std::ranges::sort(changes);
    int level = 0;
    int peak = 0;
    for (const auto& [time, change] : changes) peak = std::max(peak, level += change);
    return peak;
}

// Unless more requests were present than a ceiling lets in, it may be the load generator's.
void estimate_threads(const Load& load, std::map<Word, Capacity>& capacities) {
    std::map<Word, std::vector<std::tuple<double, int, const Request*>>> events;
    std::map<Word, double> durations;
    for (const Request& request : load.requests) {
        for (const Call& call : request.calls) {
            if (!takes_thread(request, call) || call.duration() <= 2 * blur) continue;
            events[call.service].emplace_back(request.start + call.start + blur, 1, &request);
            events[call.service].emplace_back(request.start + call.end, -1, &request);
            durations[call.service] += call.duration();
        }
    }
    const int present = most_present(load);
    for (auto& [service, capacity] : capacities) {
        const double calls = static_cast<double>(events[service].size()) / 2;
        const int size = calls > 0 ? pool_size(events[service], durations[service] / calls) : 0;
        capacity.has_estimated_threads = size > 0 && size < present;
        if (capacity.has_estimated_threads) capacity.threads = size;
    }
}

}  // namespace

std::map<Word, Capacity> capacities_of(const std::vector<Load>& loads) {
    const MeanTimes means = mean_times_of(loads[0]);
    std::vector<std::map<Word, Usage>> by_load;
    for (const Load& load : loads) {
        const double rate = load.rate / 1000 / static_cast<double>(load.requests.size());
        by_load.emplace_back();
        for (std::size_t i = 0; i < load.requests.size(); ++i)
            add_request(by_load.back(), load.requests[i], means, rate,
                        i * batches / load.requests.size());
    }
    std::map<Word, Capacity> capacities;
    for (const auto& [service, lightest] : by_load[0]) {
        std::vector<const Usage*> usages;
        double busy = 0;
        double present = 0;
        for (const std::map<Word, Usage>& of_load : by_load) {
            const auto found = of_load.find(service);
            if (found == of_load.end()) continue;
            const Usage& usage = found->second;
            busy = std::max(busy, usage.busy);
            present = std::max(present, usage.present);
            if (usage.requests >= least_evidence && usage.expected > 0) usages.push_back(&usage);
        }
        const int at_once = lightest.overlaps.empty() ? 1 : lightest.overlaps.rbegin()->first;
        Capacity& capacity = capacities[service];
        capacity.cores = generous(busy, at_once, 4);
        capacity.threads = generous(4 * present, at_once, 1024);
        if (usages.size() > 1 && usages[0] == &lightest) estimate_cores(usages, capacity);
    }
    if (loads.size() > 1 && loads.back().is_complete) estimate_threads(loads.back(), capacities);
    return capacities;
}

}  // namespace hislang::imports::traces
