#include "hit/solve/contention.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace hit::solve {
namespace {

constexpr double nearly_one = 1 - 1e-9;

// Erlang's C formula.
double chance_of_queueing(double places, double busy) {
    if (busy >= places) return 1;
    if (places > 10 * busy + 100) return 0;
    double blocking = 1;
    for (std::int64_t k = 1; k <= static_cast<std::int64_t>(places); ++k)
        blocking = busy * blocking / (static_cast<double>(k) + busy * blocking);
    return blocking / (1 - busy / places * (1 - blocking));
}

// The same where only so many others can be there, which spreads them more evenly. The share of
// the places that is busy is raised to a power: that of independent places if there are just enough
// to fill them, and more and more Erlang's as they get more.
double chance_that_all_are_busy(double places, double busy, double others) {
    if (others <= places - 1 || busy <= 0) return 0;
    const double share = std::min(busy / places, 1.0);
    if (places == 1) return share;
    const double evenness = std::min(places / others, 1.0);
    return std::min(others - places + 1, 1.0) * std::pow(share, places * evenness) *
           std::pow(chance_of_queueing(places, busy), 1 - evenness);
}

// What an arrival finds of one flow.
struct Found {
    double waiting = 0;
    double busy = 0;
    double residual = 0;  // work that those in service have left
    double rate = 0;
    double time = 0;  // for which each that waits will keep its place
};

class Contention {
public:
    Contention(const Resource& queue, std::span<const Holder> holders)
        : queue_(queue), holders_(holders) {
        for (const Flow& flow : queue.flows) {
            for (const std::size_t holder : flow.holders) {
                use_[holder].rate += flow.rate;
                use_[holder].present += flow.rate * (flow.wait.mean + flow.first.mean);
            }
        }
        count_others();
    }

    Wait wait_of(const Flow& arrival) const;

private:
    struct Use {
        double rate = 0;
        double present = 0;
    };
    static constexpr std::size_t none = SIZE_MAX;

    // Of equals, the innermost.
    template <class Predicate>
    std::size_t narrowest(const Flow& flow, Predicate counts) const {
        std::size_t best = none;
        for (const std::size_t holder : flow.holders) {
            if (counts(holder) &&
                (best == none || holders_[holder].sources <= holders_[best].sources))
                best = holder;
        }
        return best;
    }
    std::size_t narrowest(const Flow& flow) const {
        return narrowest(flow, [](std::size_t) { return true; });
    }
    std::size_t shared_by(const Flow& a, const Flow& b) const {
        return narrowest(a,
                         [&](std::size_t one) { return std::ranges::count(b.holders, one) > 0; });
    }

    // From a reply until the same thread comes again.
    double time_away(std::size_t holder) const {
        if (holder == none || use_.at(holder).rate <= 0) return HUGE_VAL;
        return std::max(holders_[holder].sources - use_.at(holder).present, 0.0) /
               use_.at(holder).rate;
    }

    void count_others();
    double delay_caused_by_thread_of(const Flow& arrival) const;
    double share_left(const Flow& arrival, const Flow& other) const;
    double busy_by_balance(const Flow& arrival, double busy, double queued, double left) const;
    void add_own_second_phase(const Flow& arrival, const Flow& other, Found& found) const;
    Found find(const Flow& arrival, const Flow& other, double own_delay) const;
    double stretch(double others) const;

    const Resource& queue_;
    std::span<const Holder> holders_;
    std::map<std::size_t, Use> use_;
    double others_ = 0;  // the most that an arrival can find
};

void Contention::count_others() {
    std::map<std::size_t, double> outermost;
    std::map<std::size_t, double> fewest;
    bool has_second_phase = false;
    for (const Flow& flow : queue_.flows) {
        has_second_phase = has_second_phase || flow.second.mean > 0;
        if (flow.holders.empty()) {
            outermost[none] = fewest[none] = HUGE_VAL;
            continue;
        }
        const std::size_t least = std::ranges::min(
            flow.holders, {}, [&](std::size_t holder) { return holders_[holder].threads; });
        outermost[flow.holders[0]] = holders_[flow.holders[0]].threads;
        fewest[least] = holders_[least].threads;
    }
    const auto sum = [](const std::map<std::size_t, double>& threads) {
        double all = 0;
        for (const auto& [holder, count] : threads) all += count;
        return all;
    };
    others_ = std::min(sum(outermost), sum(fewest)) - 1 + (has_second_phase ? queue_.places : 0);
}

// What is left of a service for one who finds it under way, after an exponential time `away` that
// began with it. The service is taken to have a gamma distribution.
double residual_of(Duration time, double away) {
    if (time.mean <= 0) return 0;
    if (away > 1e5 * time.mean) return time.square / (2 * time.mean);
    if (away <= 0) return time.mean;
    const double spread = std::max(time.square / (time.mean * time.mean) - 1, 1e-9);
    const double chance = -std::expm1(-std::log1p(spread * time.mean / away) / spread);
    return time.mean / chance - away;
}

double Contention::delay_caused_by_thread_of(const Flow& arrival) const {
    double work = 0;
    for (const Flow& flow : queue_.flows) {
        const std::size_t shared = shared_by(arrival, flow);
        if (shared == none) continue;
        work += flow.rate * (flow.wait.mean + flow.first.mean) *
                (flow.first.mean + flow.second.mean) / holders_[shared].sources;
    }
    return work / queue_.places;
}

// While a job waits here, it is in nobody's way further down, and so those before it are quicker.
double Contention::share_left(const Flow& arrival, const Flow& other) const {
    const auto held_up = arrival.holders.empty() ? other.held_up_by.end()
                                                 : other.held_up_by.find(arrival.holders[0]);
    if (held_up == other.held_up_by.end() || held_up->second <= 0) return 1;
    return std::max(1 - held_up->second / holders_[held_up->first].threads /
                            (other.first.mean + other.second.mean),
                    0.0);
}

// While the other is served at a single place, the arrival's thread is away or waits for it. That
// balance gives the chance to find it there.
double Contention::busy_by_balance(const Flow& arrival, double busy, double queued,
                                   double left) const {
    const std::size_t thread = narrowest(arrival);
    const double between = holders_[thread].sources / use_.at(thread).rate;
    return std::max((busy * between - queued) / (time_away(thread) + left), 0.0);
}

// The arrival may meet the second phase of its own thread's last request.
void Contention::add_own_second_phase(const Flow& arrival, const Flow& other, Found& found) const {
    const std::size_t shared = shared_by(arrival, other);
    if (shared == none || other.second.mean <= 0 || other.rate <= 0) return;
    const auto meet = [&](Gap gap) {
        const double left = share_left(arrival, other) * residual_of(other.second, gap.time);
        const double chance =
            gap.share * other.rate / use_.at(shared).rate * other.second.mean / (gap.time + left);
        found.busy += chance;
        found.residual += chance * left;
    };
    Gap rest{1, time_away(shared)};
    for (const Gap& gap : arrival.gaps) {
        meet(gap);
        rest = {rest.share - gap.share, rest.time - gap.share * gap.time};
    }
    if (rest.share > 1e-9) meet({rest.share, std::max(rest.time, 0.0) / rest.share});
}

// Without the arrival's own thread the others wait less, and so come back sooner.
Found Contention::find(const Flow& arrival, const Flow& other, double own_delay) const {
    const std::size_t shared = shared_by(arrival, other);
    const double foreign = shared == none ? 1 : 1 - 1 / holders_[shared].sources;
    const double saved = std::min(other.wait.mean, own_delay);
    const std::size_t source = narrowest(other);
    const double haste =
        source == none ? 0 : use_.at(source).rate * saved / holders_[source].sources;
    const double rate = foreign * other.rate / (1 - std::min(haste, nearly_one));

    const Duration whole = other.whole();
    const double away = time_away(narrowest(arrival));
    const double left = share_left(arrival, other) * residual_of(whole, away);
    Found found{rate * (other.wait.mean - saved), rate * whole.mean, 0, foreign * other.rate,
                share_left(arrival, other) * whole.mean};
    // That estimate tends to be too high and the balance too low, so both count.
    if (queue_.places == 1 && queue_.order == Resource::Order::arrival && away < HUGE_VAL &&
        away + left > 0)
        found.busy = (found.busy + busy_by_balance(arrival, foreign * other.busy(),
                                                   found.waiting * found.time, left)) /
                     2;
    found.residual = found.busy * left;
    add_own_second_phase(arrival, other, found);
    return found;
}

double Contention::stretch(double others) const {
    const auto rate = [&](double present) {
        const std::vector<double>& rates = queue_.rates;
        const auto size = static_cast<double>(rates.size());
        if (present > size) return rates.back() * (queue_.has_top_rate ? 1 : present / size);
        return rates[static_cast<std::size_t>(present) - 1];
    };
    const double whole = std::floor(others);
    const double part = others - whole;
    return (1 - part) * (whole + 1) / rate(whole + 1) + part * (whole + 2) / rate(whole + 2);
}

Wait Contention::wait_of(const Flow& arrival) const {
    using Order = Resource::Order;
    const bool ranks = queue_.order == Order::priority || queue_.order == Order::preemption;
    const double own_delay = delay_caused_by_thread_of(arrival);
    Found all;
    std::map<std::size_t, double> for_holder;  // work
    double queued = 0;                         // work
    double overtaking = 0;                     // the load that will come before it
    for (const Flow& other : queue_.flows) {
        const bool is_behind = ranks && other.priority > arrival.priority;
        if (is_behind && queue_.order == Order::preemption) continue;
        const Found found = find(arrival, other, own_delay);
        const double time = found.time;
        all.waiting += found.waiting;
        all.busy += found.busy;
        all.residual += found.residual;
        for (const std::size_t holder : other.holders)
            for_holder[holder] += found.residual + (is_behind ? 0 : found.waiting * time);
        if (!is_behind) queued += found.waiting * time;
        if (ranks && other.priority < arrival.priority) overtaking += found.rate * time;
    }
    const double places = queue_.places;
    const double chance = chance_that_all_are_busy(places, all.busy, others_);
    const double work = arrival.first.mean;
    double wait = 0;
    if (!queue_.rates.empty()) {
        wait = work * (stretch(std::max(all.waiting + all.busy, 0.0)) - 1);
    } else if (queue_.order == Order::sharing) {
        wait = work * (all.waiting + chance) / places;
    } else if (chance > 0) {
        const double load = std::min(overtaking / places, nearly_one);
        const double displaced = queue_.order == Order::preemption
                                     ? work * load * chance / std::min(all.busy / places, 1.0)
                                     : 0;
        wait = ((queued + chance * all.residual / all.busy) / places + displaced) / (1 - load);
    }
    for (auto& [holder, part] : for_holder)
        part = part > 0 ? wait * part / (queued + all.residual) : 0;
    wait = std::max(wait - arrival.head_start, 0.0);
    // Those that wait at all do so for a number of turns, each taken to be exponential.
    const double turns = chance > 0 ? 1 + all.waiting / chance : 1;
    return {{wait, wait * wait * (1 + 1 / std::max(turns, 1.0)) / std::max(chance, 1e-9)},
            std::move(for_holder)};
}

}  // namespace

double Resource::busy() const {
    double sum = 0;
    for (const Flow& flow : flows) sum += flow.busy();
    return sum;
}

double Resource::capacity() const {
    return rates.empty() ? places : has_top_rate ? std::ranges::max(rates) : HUGE_VAL;
}

std::vector<Wait> next_waits(const Resource& queue, std::span<const Holder> holders) {
    const Contention contention(queue, holders);
    std::vector<Wait> waits;
    waits.reserve(queue.flows.size());
    for (const Flow& flow : queue.flows) waits.push_back(contention.wait_of(flow));
    return waits;
}

// In M/M/m, the mean of n (n - 1) over the busy threads is that of so many sources.
Holder pool_of(double threads, double busy) {
    if (threads == 1) return {1, 1};
    const double chance = chance_of_queueing(threads, busy);
    return {threads, chance > 1e-12 ? std::max(busy / chance, threads) : 1e12};
}

}  // namespace hit::solve
