// Exact mean value analysis. A job that arrives sees the network as it is without that job, which
// gives its time at a station from the station's distribution at one job less.
//
// The textbook recursion finds the chance of an empty station as 1 less all the others, and is
// lost to cancellation at a few dozen jobs. Here the recursion over the populations runs on
// unnormalized weights, and only ever adds and multiplies positive numbers.
//
// A table holds a weight for every population. A station with the rates r(1), r(2) ... multiplies
// it by the series 1 + x / r(1) + x^2 / (r(1) r(2)) + ..., where x adds one job to the station.
#include <algorithm>
#include <numeric>
#include <span>

#include "hit/solve/group.hpp"
#include "lib/os/interrupt.hpp"

namespace hit::solve {
namespace {

using Table = std::vector<Wide>;
using Queue = Group::Queue;

// The number present from which the rate stays as it is, or which is never reached in effect.
std::int64_t last_change(const Group& group, const Queue& queue) {
    const Station& station = *queue.station;
    const auto listed = std::ssize(station.speeds);
    if (station.is_shared && station.places == unlimited) return listed;
    double jobs = 0;
    for (const Group::Demand& demand : queue.demands)
        jobs += static_cast<double>(group.jobs[demand.of]);
    const double load = queue.open_load / station.speeds.back();
    const double open = station.is_shared ? 2 * (jobs + 50) / std::max(1 - load, 1e-15)
                                          : load + 12 * std::sqrt(load) + 60;
    const double most = jobs + (load > 0 ? static_cast<double>(listed) + open : 1);
    return std::min(station.places, static_cast<std::int64_t>(std::min(most, 1e18)));
}

// A factor for each term of the series: 1, or the number present beyond `floor`.
struct Weight {
    bool counts = false;
    std::int64_t floor = 0;

    double at(std::int64_t present) const {
        return counts ? static_cast<double>(std::max<std::int64_t>(present - floor, 0)) : 1;
    }
};

class Analysis {
public:
    explicit Analysis(const Group& group) : group_(group) {
        for (std::size_t of = 0; of < group.jobs.size(); ++of) {
            const std::size_t stride = strides_.emplace_back(present_.size());
            present_.resize(stride * static_cast<std::size_t>(group.jobs[of] + 1));
            for (std::size_t i = stride; i < present_.size(); ++i)
                present_[i] = present_[i % stride] | 1U << of;
        }
        for (std::size_t i = 0; i < group.queues.size(); ++i)
            (last_change(group, group.queues[i]) == 1 ? fixed_ : varying_).push_back(i);
    }

    Wide constant() const { return with(varying_, with(fixed_, delays())).back(); }

    GroupMeans means() {
        Table base = with(fixed_, delays());
        whole_ = with(varying_, base);
        means_.stretches.resize(group_.queues.size());
        for (const std::size_t stride : strides_)
            means_.throughputs.push_back(ratio(whole_[whole_.size() - 1 - stride], whole_.back()));
        for (const std::size_t queue : fixed_) solve_fixed(queue);
        if (!varying_.empty()) solve_varying(varying_, base);
        return std::move(means_);
    }

private:
    Table delays() const {
        Table table(present_.size());
        table[0] = 1;
        for (std::size_t of = 0; of < strides_.size(); ++of) {
            const std::size_t stride = strides_[of];
            for (std::size_t jobs = 1; jobs <= static_cast<std::size_t>(group_.jobs[of]); ++jobs) {
                const Wide factor = group_.delays[of] / static_cast<double>(jobs);
                for (std::size_t i = jobs * stride; i < (jobs + 1) * stride; ++i)
                    table[i] = table[i - stride] * factor;
            }
        }
        return table;
    }

    Wide closed_arrivals(const Queue& queue, const Table& table, std::size_t at) const {
        Wide sum;
        for (const auto& [of, amount] : queue.demands) {
            if ((present_[at] >> of & 1) != 0) sum = sum + table[at - strides_[of]] * amount;
        }
        return sum;
    }

    // sum = factor * table + sum * x / rate
    void add_term(const Queue& queue, double rate, double factor, const Table& table,
                  Table& sum) const {
        hitwarp::check_interrupt();
        for (std::size_t i = sum.size(); i-- > 0;) {
            const Wide arrivals = sum[i] * queue.open_load + closed_arrivals(queue, sum, i);
            sum[i] = table[i] * factor + arrivals * (1 / rate);
        }
    }

    // Multiplies by the geometric series of x / rate.
    Table geometric(const Queue& queue, double rate, Table table) const {
        hitwarp::check_interrupt();
        const Wide inverse = 1 / (rate - queue.open_load);
        for (std::size_t i = 0; i < table.size(); ++i)
            table[i] = (table[i] * rate + closed_arrivals(queue, table, i)) * inverse;
        return table;
    }

    // Multiplies by the station's series from the term `first` on, by Horner's rule.
    Table series(const Queue& queue, const Table& table, std::int64_t first, Weight weight) const {
        const std::int64_t last = last_change(group_, queue);
        const double top = queue.station->rate(last);
        Table sum = geometric(queue, top, table);
        if (weight.counts) {
            if (last < weight.floor) sum.assign(sum.size(), 0);
            add_term(queue, top, weight.at(last), table, sum);
            sum = geometric(queue, top, std::move(sum));
        }
        for (std::int64_t present = last - (weight.counts ? 1 : 2); present >= first; --present)
            add_term(queue, queue.station->rate(present + 1), weight.at(present), table, sum);
        return sum;
    }

    Table with(std::span<const std::size_t> queues, Table table) const {
        for (const std::size_t queue : queues) table = series(group_.queues[queue], table, 0, {});
        return table;
    }

    // What an arrival of each class sees, an open one last.
    std::vector<double> seen(const Queue& queue, const Table& table) const {
        std::vector<double> times;
        const auto add = [&](std::size_t at) {
            times.push_back(ratio(table[at], whole_[at]) / queue.station->rate(1));
        };
        for (const Group::Demand& demand : queue.demands)
            add(table.size() - 1 - strides_[demand.of]);
        add(table.size() - 1);
        return times;
    }

    // At a fixed rate the mean queue is all that an arrival needs to know.
    void solve_fixed(std::size_t index) {
        const Queue& queue = group_.queues[index];
        const double rate = queue.station->rate(1);
        for (const double time : seen(queue, geometric(queue, rate, whole_))) {
            const double waiting = queue.station->places == 1 ? std::max(0.0, time - 1 / rate) : 0;
            means_.stretches[index].push_back({time, waiting});
        }
    }

    // Each station needs the table of all the others. Halving shares the work between them.
    void solve_varying(std::span<const std::size_t> queues, const Table& others) {
        if (const std::size_t half = queues.size() / 2; half > 0) {
            solve_varying(queues.first(half), with(queues.subspan(half), others));
            solve_varying(queues.subspan(half), with(queues.first(half), others));
            return;
        }
        const Queue& queue = group_.queues[queues[0]];
        const auto present = seen(queue, series(queue, others, 1, {true}));
        const auto waiting = seen(queue, series(queue, others, 1, {true, queue.station->places}));
        for (std::size_t i = 0; i < present.size(); ++i)
            means_.stretches[queues[0]].push_back({present[i], waiting[i]});
    }

    const Group& group_;
    std::vector<std::size_t> strides_;
    std::vector<std::uint32_t> present_{0};  // for each population, a bit for each class in it
    std::vector<std::size_t> fixed_;
    std::vector<std::size_t> varying_;
    Table whole_;
    GroupMeans means_;
};

}  // namespace

bool fits(const Group& group, const ExactLimits& limits) {
    double populations = 1;
    for (const std::int64_t jobs : group.jobs) populations *= static_cast<double>(jobs + 1);
    const double halvings = std::log2(static_cast<double>(group.queues.size() + 1));
    double operations = 0;
    for (const Queue& queue : group.queues) {
        const auto terms = static_cast<double>(last_change(group, queue));
        const double passes = terms == 1 ? 2 : (terms + 1) * (halvings + 3);
        operations += populations * passes * static_cast<double>(queue.demands.size() + 2);
    }
    return populations <= limits.populations && operations <= limits.operations;
}

GroupMeans solve_exactly(const Group& group) {
    return Analysis(group).means();
}

Wide normalizing_constant(const Group& group) {
    Wide constant = Analysis(group).constant();
    for (const std::int64_t jobs : group.jobs) {
        for (std::int64_t job = 2; job <= jobs; ++job)
            constant = constant * static_cast<double>(job);
    }
    return constant;
}

}  // namespace hit::solve
