// The approximation of Bard and Schweitzer: an arrival sees the mean queues, with its own class
// smaller by one job's share. A station whose rate varies is taken at its rate for that queue.
#include <algorithm>

#include "hit/solve/group.hpp"
#include "lib/os/interrupt.hpp"

namespace hit::solve {
namespace {

Stretch stretch_behind(const Station& station, double others) {
    const double present = 1 + std::clamp(others, 0.0, 1e18);
    const auto below = static_cast<std::int64_t>(present);
    const double rate =
        std::lerp(station.rate(below), station.rate(below + 1), present - std::floor(present));
    return {present / rate, std::max(0.0, present - static_cast<double>(station.places)) / rate};
}

class Iteration {
public:
    explicit Iteration(const Group& group) : group_(group) {
        for (const Group::Queue& queue : group.queues) {
            lengths_.emplace_back(queue.demands.size() + 1);
            means_.stretches.emplace_back(queue.demands.size() + 1);
        }
    }

    GroupMeans run() {
        for (int round = 0; round < 1'000'000; ++round) {
            hitwarp::check_interrupt();
            find_throughputs();
            if (update_lengths() < 1e-10) return std::move(means_);
        }
        hitwarp::fault(
            "the network is too large to solve exactly, and its approximation does not converge");
    }

private:
    void find_throughputs() {
        std::vector<double> cycles = group_.delays;
        for (std::size_t k = 0; k < lengths_.size(); ++k) {
            const Group::Queue& queue = group_.queues[k];
            double total = 0;
            for (const double length : lengths_[k]) total += length;
            for (std::size_t i = 0; i < queue.demands.size(); ++i) {
                const auto [of, amount] = queue.demands[i];
                const double own = lengths_[k][i] / static_cast<double>(group_.jobs[of]);
                means_.stretches[k][i] = stretch_behind(*queue.station, total - own);
                cycles[of] += amount * means_.stretches[k][i].present;
            }
            means_.stretches[k].back() = stretch_behind(*queue.station, total);
        }
        for (std::size_t of = 0; of < cycles.size(); ++of)
            cycles[of] = static_cast<double>(group_.jobs[of]) / cycles[of];
        means_.throughputs = std::move(cycles);
    }

    // Goes half the way, or rates that rise with the queue could make it swing.
    double update_lengths() {
        double change = 0;
        for (std::size_t k = 0; k < lengths_.size(); ++k) {
            const auto& demands = group_.queues[k].demands;
            for (std::size_t i = 0; i <= demands.size(); ++i) {
                const double load = i < demands.size()
                                        ? demands[i].amount * means_.throughputs[demands[i].of]
                                        : group_.queues[k].open_load;
                const double length = load * means_.stretches[k][i].present;
                change = std::max(change, std::abs(length - lengths_[k][i]) / (length + 1e-9));
                lengths_[k][i] = (lengths_[k][i] + length) / 2;
            }
        }
        return change;
    }

    const Group& group_;
    std::vector<std::vector<double>> lengths_;  // like the stretches
    GroupMeans means_;
};

}  // namespace

GroupMeans solve_approximately(const Group& group) {
    return Iteration(group).run();
}

}  // namespace hit::solve
