#include "hislang/solve/analytical/layers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/code/laws.hpp"
#include "hislang/code/refusal.hpp"
#include "hislang/solve/analytical/timing.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

using hit::solve::Flow;
using hit::solve::Resource;

constexpr std::size_t most_traced = 32;  // classes whose waits are followed through the layers
constexpr int most_rounds = 20'000;
constexpr std::size_t most_flows = 3000;  // at one queue; each is compared with each

// Places that are taken in quick turns are as good as shared.
bool takes_turns(const Control& control) {
    return control.order == Control::Order::roundrobin || control.order == Control::Order::lcfspr;
}

// Those that a process keeps from its start to its end.
Integer kept_places(const Control& control) {
    return takes_turns(control) ? control.limit : std::min(control.limit, control.station.places);
}

Resource queue_for_places(const Control& control) {
    const bool ranks = control.has_priorities() && control.station.places < control.limit;
    return {!ranks               ? Resource::Order::arrival
            : control.preempts() ? Resource::Order::preemption
                                 : Resource::Order::priority,
            static_cast<double>(kept_places(control))};
}

Resource queue_for_work(const Control& control) {
    const hit::solve::Station& station = control.station;
    const Integer last = station.places != unlimited ? station.places : std::ssize(station.speeds);
    Resource queue{Resource::Order::sharing, static_cast<double>(last)};
    queue.has_top_rate = station.is_shared || station.places != unlimited;
    if (takes_turns(control) && control.has_one_speed()) return queue;
    bool is_like_processors = queue.has_top_rate;
    for (Integer present = 1; present <= std::min<Integer>(last, 100'000); ++present) {
        const double rate = queue.rates.emplace_back(station.rate(present) / station.rate(1));
        is_like_processors =
            is_like_processors && std::abs(rate - static_cast<double>(present)) < 1e-9;
    }
    if (is_like_processors) queue.rates.clear();
    return queue;
}

class Layers {
public:
    explicit Layers(const Problem& problem)
        : problem_(problem),
          system_(problem.system),
          stacks_(problem.system, problem.watches, problem.most_states),
          routes_(problem, stacks_, Routes::Replies::followed),
          timing_(stacks_, routes_),
          holders_(system_.size()) {
        for (const Route& route : routes_.all()) {
            const auto jobs = static_cast<double>(route.jobs);
            holders_.push_back({jobs, jobs});
            closed_jobs_ += jobs;
        }
        for (std::size_t step = 0; step < timing_.steps().size(); ++step) add_step(step);
        find_successions();
        times_ = alone_;
    }

    Solution solve() {
        settle();
        Solution solution{{},
                          {{"approximate", true}},
                          "the model is no separable network, so results are approximate (layered "
                          "mean value analysis)"};
        const std::vector<std::uint32_t> leaving = stacks_.leaving_depths();
        for (std::size_t i = 0; i < problem_.watches.all.size(); ++i)
            solution.totals.push_back(totals_of(i, leaving));
        return solution;
    }

private:
    // Where requests get in each other's way: for the places of a component, or for its speed.
    struct Scarcity {
        ComponentId component;
        bool is_work;
        Resource queue;
        std::map<std::pair<std::vector<std::size_t>, Integer>, std::size_t> numbers{};
        std::vector<std::pair<std::size_t, std::size_t>> steps{};  // each with its flow
        std::vector<hit::solve::Wait> waits{};                     // the latest, by flow
        double brake = 0;  // a further wait, where the others would let more through than can pass
    };

    struct Request {
        Scarcity* scarcity;
        std::size_t flow;
    };
    // One call for a place that another follows at once.
    struct Succession {
        std::size_t step;
        double chance;
        Request first;
        Request second;
    };

    const Leg& leg_of(std::size_t step) const { return *timing_.steps()[step].leg; }

    void add_step(std::size_t step);
    void check_process(std::size_t step) const;
    void add_request(std::size_t step, StackId process, bool is_work);
    void find_successions();
    void gather(Scarcity& scarcity);
    void give_head_starts();
    void find_gaps();
    void find_hold_ups(std::size_t holder);
    double revise(Scarcity& scarcity, double pace);
    void settle();
    void check_loads(bool has_settled) const;
    Totals totals_of(std::size_t index, const std::vector<std::uint32_t>& leaving) const;
    double occupation(const Watch& watch, const Totals& totals) const;

    const Problem& problem_;
    const System& system_;
    Stacks stacks_;
    Routes routes_;
    Timing timing_;
    std::vector<hit::solve::Holder> holders_;  // the components, and then the routes
    double closed_jobs_ = 0;
    std::map<std::pair<ComponentId, bool>, Scarcity> scarcities_;
    std::map<std::size_t, Request> requests_;  // for places, by step
    std::vector<std::pair<std::size_t, std::vector<Timing::Branch>>> returns_;
    std::vector<Succession> successions_;
    std::vector<Duration> alone_;  // by step
    std::vector<Duration> times_;
};

void Layers::check_process(std::size_t step) const {
    const Leg& leg = leg_of(step);
    const Component& component = system_[stacks_[leg.stack].component];
    const Control& control = component.control;
    if (std::ranges::count(control.station.speeds, 0) > 0)
        refuse(fmt::format("{} has a speed of 0", component.path), component.place);
    if (control.order == Control::Order::prioprep)
        refuse(component.path + " repeats work after a preemption", component.place);
    const bool idles = leg.move.kind == Move::Kind::call || leg.second_phase ||
                       (leg.move.kind == Move::Kind::hold && leg.takes_time());
    if (idles && (takes_turns(control) || control.preempts() || !control.has_one_speed())) {
        refuse(
            fmt::format("a job in {} holds, calls or replies here, and meanwhile takes speed or "
                        "a turn from others without working",
                        component.path));
    }
    if (!timing_.steps()[step].can_leave &&
        static_cast<double>(kept_places(control)) < closed_jobs_)
        refuse(fmt::format("a job keeps its place in {} for ever, and others may get none",
                           component.path));
}

void Layers::add_step(std::size_t step) {
    const Leg& leg = leg_of(step);
    Duration& alone = alone_.emplace_back();
    hitwarp::current_place = leg.move.place;
    const Top& top = stacks_[leg.stack];
    if (leg.stack != no_stack && top.is_process()) check_process(step);
    if (leg.begins_process()) {
        const bool has_place =
            leg.stack == no_stack && routes_.all()[timing_.steps()[step].route].is_second_phase;
        const Top& callee = stacks_[leg.move.next];
        if (!has_place && kept_places(system_[callee.component].control) != unlimited)
            add_request(step, leg.move.next, false);
    }
    if (!leg.takes_time()) return;
    const Control& control = system_[top.component].control;
    const bool works = leg.move.kind == Move::Kind::spend;
    const double speed = works ? control.station.speeds[0] : 1;
    const double mean = leg.move.amount.mean() / speed;
    alone = {mean, mean * mean + variance_of(leg.move.amount) / (speed * speed)};
    if (std::isinf(alone.square)) refuse("this amount has no finite variance");
    if (works && (takes_turns(control) || !control.has_one_speed()))
        add_request(step, leg.stack, true);
}

void Layers::add_request(std::size_t step, StackId process, bool is_work) {
    const ComponentId id = stacks_[process].component;
    std::vector<std::size_t> holders;
    for (StackId level = is_work ? process : stacks_[process].below; level != no_stack;
         level = stacks_[level].below) {
        const Top& top = stacks_[level];
        if (!top.is_process() || kept_places(system_[top.component].control) == unlimited) continue;
        if (top.component == id && level != process)
            refuse(fmt::format("a job keeps a place in {} and asks for another, which can deadlock",
                               system_[id].path));
        holders.insert(holders.begin(), top.component);
    }
    const std::size_t route = timing_.steps()[step].route;
    if (routes_.all()[route].jobs > 0) holders.insert(holders.begin(), system_.size() + route);

    const Control& control = system_[id].control;
    if (!scarcities_.contains({id, is_work})) {
        scarcities_.emplace(
            std::pair(id, is_work),
            Scarcity{id, is_work, is_work ? queue_for_work(control) : queue_for_places(control)});
    }
    Scarcity& scarcity = scarcities_.at({id, is_work});
    const Integer priority = stacks_[process].priority;
    const auto [flow, is_new] =
        scarcity.numbers.try_emplace({holders, priority}, scarcity.numbers.size());
    if (is_new) scarcity.queue.flows.push_back({holders, priority, 0, {}, {}, {}});
    if (flow->second == most_flows)
        refuse(
            fmt::format("requests come to {} by more than {} ways", system_[id].path, most_flows));
    scarcity.steps.emplace_back(step, flow->second);
}

void Layers::find_successions() {
    for (auto& [key, scarcity] : scarcities_) {
        scarcity.waits.resize(scarcity.queue.flows.size());
        if (scarcity.is_work) continue;
        for (const auto& [step, flow] : scarcity.steps) requests_[step] = {&scarcity, flow};
    }
    for (const auto& [step, first] : requests_) {
        const auto is_busy = [](const Leg& leg) {
            return leg.begins_process() || leg.takes_time();
        };
        for (const auto& [next, chance, parent] : timing_.ways_after(step, is_busy)) {
            if (requests_.contains(next))
                successions_.push_back({step, chance, first, requests_.at(next)});
        }
        const auto comes_again = [&](const Leg& leg) {
            return leg.begins_process() &&
                   stacks_[leg.move.next].component == first.scarcity->component;
        };
        if (timing_.has_second_phase(step))
            returns_.emplace_back(step, timing_.ways_after(step, comes_again));
    }
}

// Calls in a loop follow each other far more closely than they do on average, and so meet more of
// each other's second phases. Gaps that are within a factor of 2 count as one.
void Layers::find_gaps() {
    std::map<std::pair<Flow*, int>, hit::solve::Gap> gaps;
    for (const auto& [call, tree] : returns_) {
        std::vector<double> elapsed;
        for (const auto& [step, chance, parent] : tree) {
            const double before = parent ? elapsed[*parent] : 0;
            elapsed.push_back(before + times_[step].mean +
                              (leg_of(step).begins_process() ? timing_.first_phase(step).mean : 0));
            const auto again = requests_.find(step);
            if (again == requests_.end() || again->second.scarcity != requests_.at(call).scarcity)
                continue;
            Flow& flow = again->second.scarcity->queue.flows[again->second.flow];
            const double share = flow.rate > 0 ? timing_.rate(call) * chance / flow.rate : 0;
            hit::solve::Gap& gap = gaps[{&flow, std::ilogb(before + 1e-300)}];
            gap = {gap.share + share, gap.time + share * before};
        }
    }
    for (const auto& [key, gap] : gaps) {
        if (gap.share > 0) key.first->gaps.push_back({gap.share, gap.time / gap.share});
    }
}

// A caller that shares a processor with its server has waited there for a part of the server's
// work, and does not wait for it again. Its own work in between lets that fade.
void Layers::give_head_starts() {
    for (const auto& [step, chance, first, second] : successions_) {
        const std::map<std::size_t, double>& waits = first.scarcity->waits[first.flow].for_holder;
        const auto waited = waits.find(second.scarcity->component);
        Flow& flow = second.scarcity->queue.flows[second.flow];
        const double work = flow.first.mean + flow.second.mean;
        if (waited == waits.end() || !(flow.rate * work > 0)) continue;
        flow.head_start += timing_.rate(step) * chance / flow.rate * waited->second * work /
                           (work + timing_.first_phase(step).mean);
    }
}

void Layers::find_hold_ups(std::size_t holder) {
    std::vector<double> parts(times_.size());
    for (const auto& [key, scarcity] : scarcities_) {
        for (const auto& [step, flow] : scarcity.steps) {
            const hit::solve::Wait& wait = scarcity.waits[flow];
            if (const auto part = wait.for_holder.find(holder);
                part != wait.for_holder.end() && wait.mean > 0)
                parts[step] = (times_[step].mean - alone_[step].mean) *
                              std::min(part->second / wait.mean, 1.0);
        }
    }
    const std::vector<double> sums = timing_.parts_of_callees(parts);
    for (const auto& [step, request] : requests_) {
        Flow& flow = request.scarcity->queue.flows[request.flow];
        if (flow.rate > 0) flow.held_up_by[holder] += timing_.rate(step) / flow.rate * sums[step];
    }
}

void Layers::gather(Scarcity& scarcity) {
    std::vector<Flow>& flows = scarcity.queue.flows;
    for (Flow& flow : flows) {
        flow.rate = flow.head_start = 0;
        flow.first = flow.second = {};
        flow.gaps.clear();
        flow.held_up_by.clear();
    }
    for (const auto& [step, flow] : scarcity.steps) flows[flow].rate += timing_.rate(step);
    for (const auto& [step, flow] : scarcity.steps) {
        const double share = flows[flow].rate > 0 ? timing_.rate(step) / flows[flow].rate : 0;
        const auto add = [&](Duration& sum, Duration time) {
            sum = {sum.mean + share * time.mean, sum.square + share * time.square};
        };
        add(flows[flow].first, scarcity.is_work ? alone_[step] : timing_.first_phase(step));
        add(flows[flow].second, timing_.second_phase(step));
    }
    if (!scarcity.is_work)
        holders_[scarcity.component] =
            hit::solve::pool_of(scarcity.queue.places, scarcity.queue.busy());
}

// Moves the waits by `pace` of the way. Returns how far off they were, against the whole times.
double Layers::revise(Scarcity& scarcity, double pace) {
    Resource& queue = scarcity.queue;
    const std::vector<hit::solve::Wait>& next = scarcity.waits = next_waits(queue, holders_);
    double error = 0;
    double rate = 0;
    double present = 0;
    for (std::size_t i = 0; i < next.size(); ++i) {
        Flow& flow = queue.flows[i];
        const double work = flow.first.mean + flow.second.mean;
        const double wanted = std::min(next[i].mean + scarcity.brake, 1e12 * work + scarcity.brake);
        const double square = next[i].square + scarcity.brake * (2 * next[i].mean + scarcity.brake);
        if (work > 0)
            error = std::max(error, std::abs(wanted - flow.wait.mean) / (work + std::abs(wanted)));
        flow.wait.mean += pace * (wanted - flow.wait.mean);
        flow.wait.square += pace * (std::min(square, 1e12 * wanted * wanted) - flow.wait.square);
        rate += flow.rate;
        present += flow.rate * (work + flow.wait.mean);
    }
    const double excess = std::min(queue.busy() / queue.capacity() - 1, 1.0);
    if (rate > 0)
        scarcity.brake =
            std::clamp(scarcity.brake + 0.2 * pace * excess * present / rate, 0.0, 1e30);
    if (scarcity.brake > 0) error = std::max(error, std::abs(excess));
    for (const auto& [step, number] : scarcity.steps) {
        const Flow& flow = queue.flows[number];
        const double stretch = scarcity.is_work ? 1 + flow.wait.mean / flow.first.mean : 0;
        times_[step] = scarcity.is_work ? Duration{alone_[step].mean * stretch,
                                                   alone_[step].square * stretch * stretch}
                                        : flow.wait;
    }
    return error;
}

// The pace is lowered where the waits swing to and fro.
void Layers::settle() {
    double pace = 0.5;
    double error = HUGE_VAL;
    double earlier = HUGE_VAL;
    for (int round = 1; round <= most_rounds && error > 1e-10; ++round) {
        hitwarp::check_interrupt();
        timing_.update(times_);
        for (auto& [key, scarcity] : scarcities_) gather(scarcity);
        give_head_starts();
        find_gaps();
        for (std::size_t route = 0; route < std::min(routes_.all().size(), most_traced); ++route) {
            if (routes_.all()[route].jobs > 0) find_hold_ups(system_.size() + route);
        }
        if (round == 1) check_loads(false);
        error = 0;
        for (auto& [key, scarcity] : scarcities_) error = std::max(error, revise(scarcity, pace));
        if (round % 200 == 0 && error >= std::exchange(earlier, error))
            pace = std::max(pace / 2, 0.02);
    }
    check_loads(true);
    if (!(error < 1e-3)) refuse("its layered approximation does not settle", system_[0].place);
    timing_.update(times_);
}

// Before any waiting, only what no closed class could hold back counts.
void Layers::check_loads(bool has_settled) const {
    if (!has_settled && closed_jobs_ > 0) return;
    const Scarcity* worst = nullptr;
    double most = has_settled ? 1.001 : 1 - 1e-12;
    for (const auto& [key, scarcity] : scarcities_) {
        const double load = scarcity.queue.busy() / scarcity.queue.capacity();
        // A pool that is full since it waits for an overloaded server is not the cause.
        if (load >= most && !(worst && load > 1e6 * most)) {
            worst = &scarcity;
            most = load;
        }
    }
    if (worst) report_overload(system_[worst->component], most);
}

Totals Layers::totals_of(std::size_t index, const std::vector<std::uint32_t>& leaving) const {
    const Watch& watch = problem_.watches.all[index];
    const Control& control = system_[watch.component].control;
    Totals totals;
    totals.level = routes_.lasting_level(index);
    for (std::size_t step = 0; step < times_.size(); ++step) {
        const Leg& leg = leg_of(step);
        const double rate = timing_.rate(step);
        add_events(stacks_, watch, leg, rate, totals);
        const double jobs = rate * times_[step].mean;
        if (jobs == 0) continue;
        const StackId stack = leg.begins_process() ? leg.move.next : leg.stack;
        const double processes = processes_seen(stacks_, watch, stack);
        const double passing = processes_seen(stacks_, watch, stack, leaving[stack]);
        const bool is_here = stacks_[stack].component == watch.component;
        const double busy = is_here ? rate * alone_[step].mean : jobs;
        totals.level += jobs * routes_.level_of(leg, index);
        totals.population += jobs * processes;
        totals.passing += jobs * passing;
        totals.utilization += busy * processes;
        if (leg.begins_process() || takes_turns(control)) totals.waiting += (jobs - busy) * passing;
    }
    totals.occupation = occupation(watch, totals);
    return totals;
}

// The busy places are taken to be independent of each other.
double Layers::occupation(const Watch& watch, const Totals& totals) const {
    const Control& control = system_[watch.component].control;
    const bool is_closed = std::ranges::all_of(routes_.all(), &Route::jobs);
    const double most =
        std::min(control.station.is_shared
                     ? static_cast<double>(control.station.speeds.size())
                     : static_cast<double>(std::min(control.limit, control.station.places)),
                 is_closed ? closed_jobs_ : 1e9);
    return 1 - std::pow(std::max(1 - totals.utilization / most, 0.0), most);
}

}  // namespace

Solution solve_in_layers(const Problem& problem) {
    return Layers(problem).solve();
}

}  // namespace hislang::solve
