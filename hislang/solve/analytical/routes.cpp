#include "hislang/solve/analytical/routes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hislang/code/laws.hpp"
#include "hislang/code/refusal.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

using hit::solve::StateId;
using Kind = Move::Kind;

constexpr int most_generations = 100;
constexpr double most_jobs = 1e15;

bool creates(const Leg& leg) {
    return leg.move.kind == Kind::create;
}

bool chooses(const Leg& leg) {
    return leg.move.kind == Kind::choose;
}

bool ends(const Leg& leg) {
    return leg.move.kind == Kind::leave && leg.move.next == no_stack;
}

void reject_interruption(const Move& move) {
    switch (move.kind) {
        case Kind::fail: refuse("a process may fail", move.place);
        case Kind::watch: refuse("a process waits with WAIT UNTIL", move.place);
        case Kind::crash: refuse("a component may crash", move.place);
        case Kind::set_places: refuse("set_places changes a component", move.place);
        case Kind::set_speed: refuse("set_speed changes a component", move.place);
        default: break;
    }
}

}  // namespace

// Components' variables are set by the start of their BEGIN parts, and constant from then on.
class Routes::Variables final : public SharedData {
public:
    const Value& read(const Instruction& load, ComponentId component) override {
        return values[component][load.slot];
    }

    Value& write(const Instruction& store, ComponentId component) override {
        if (is_open) return values[component][store.slot];
        refuse(
            fmt::format("'{}' is a variable of a component and changes during the run, so one "
                        "process can steer another",
                        store.variable->name.text));
    }

    Integer population(ComponentId) override {
        refuse("with popul, what a process does depends on the other processes");
    }

    std::vector<std::vector<Value>> values;
    bool is_open = true;
};

// State 0 is the outside, and state 1 the start.
struct Routes::Graph {
    std::vector<Leg> legs{{no_stack}};
    hit::solve::Chain chain;
    std::vector<std::vector<StateId>> classes;

    Place first_choice() const { return std::ranges::find_if(legs, chooses)->move.place; }

    // The legs of the closed class, with their share of all moves.
    std::vector<Leg> recurrent() {
        const std::vector<double> shares = steady_state(chain, classes[0]).probabilities;
        std::vector<Leg> kept;
        kept.reserve(shares.size());
        for (std::size_t i = 0; i < shares.size(); ++i) {
            Leg& leg = kept.emplace_back(std::move(legs[classes[0][i]]));
            leg.visits = shares[i];
            std::erase_if(leg.ways, [](const auto& way) { return way.second == 0; });
            for (auto& [next, chance] : leg.ways)
                next = static_cast<std::size_t>(std::ranges::lower_bound(classes[0], next) -
                                                classes[0].begin());
        }
        return kept;
    }
};

Routes::Routes(const Problem& problem, Stacks& stacks, Replies replies)
    : problem_(problem), stacks_(stacks), replies_(replies), lasting_(problem.watches.all.size()) {
    Variables variables;
    Starts starts;
    for (ComponentId id = 0; id < problem.system.size(); ++id) begin(id, variables, starts);
    variables.is_open = false;
    for (int generation = 0; !starts.empty(); ++generation) {
        if (generation == most_generations) {
            refuse(
                "processes create each other without end; arrivals must come from CREATE ... "
                "EVERY, or from a loop of hold and CREATE",
                stacks_[starts.begin()->first].code->instructions[0].place);
        }
        for (const auto& [start, count] : std::exchange(starts, {})) {
            Graph graph = explore(start, false, variables);
            follow_start(graph, count, starts);
            if (graph.classes[0][0] != 0) add_closed(graph, count);
        }
    }
    for (const auto& [start, rate] : arrivals_) add_open(explore(start, true, variables), rate);
    add_second_phases(variables);
    if (routes_.empty())
        refuse("all processes end, so the model has no steady state to speak of",
               problem.system[0].place);
}

// One may lead to further ones. Until here, legs name them by their number among themselves.
void Routes::add_second_phases(Variables& variables) {
    const std::size_t first = routes_.size();
    while (routes_.size() - first < second_phases_.size()) {
        const auto [start, levels] = second_phases_[routes_.size() - first];
        add_open(explore(start, true, variables, levels), 1);
        routes_.back().is_second_phase = true;
    }
    for (Route& route : routes_) {
        for (Leg& leg : route.legs) {
            if (leg.second_phase) *leg.second_phase += first;
        }
    }
}

// The process takes its own component's levels along, and the caller keeps the others.
void Routes::part_at_reply(Leg& leg, Leg& next) {
    if (replies_ == Replies::inseparable) throw Inseparable();
    if (!stacks_[leg.stack].is_process()) refuse("only a process can reply");
    const auto result = leg.move.count > 0 ? std::optional(leg.move.amount) : std::nullopt;
    const auto [caller, process] = stacks_.after_reply(leg.move.next, result);
    leg.move.next = caller == no_stack ? process : caller;
    if (caller == no_stack) return;
    Sums own;
    Sums others;
    for (const auto& [watch, level] : sums_[leg.levels])
        (problem_.watches.all[watch].component == stacks_[process].component ? own
                                                                             : others)[watch] =
            level;
    next.levels = number_of(others);
    const auto [entry, is_new] =
        numbers_of_phases_.try_emplace({process, number_of(own)}, second_phases_.size());
    if (is_new) second_phases_.push_back(entry->first);
    leg.second_phase = entry->second;
}

// Runs a BEGIN part until it first holds or chooses. No process of its component comes before.
void Routes::begin(ComponentId component, Variables& variables, Starts& starts) {
    variables.values.push_back(stacks_.first_variables(component));
    for (StackId stack = stacks_.begin_part(component); stack != no_stack;) {
        const Move& move = stacks_.move(stack, variables);
        if (++legs_ > problem_.most_states)
            refuse("this BEGIN part makes more moves than --max-states allows", move.place);
        hitwarp::check_interrupt();
        hitwarp::current_place = move.place;
        reject_interruption(move);
        if (move.kind == Kind::create) starts[move.child] += static_cast<double>(move.count);
        for (std::size_t i = 0; i < lasting_.size(); ++i) {
            if (feeds(problem_.watches.all[i], stacks_[stack], move))
                lasting_[i] += change_of_level(problem_.watches.all[i], move);
        }
        if (move.kind == Kind::hold || move.kind == Kind::choose || move.kind == Kind::fork) {
            check({.stack = stack, .move = move});
            starts[move.kind == Kind::hold ? move.next : stack] += 1;
            return;
        }
        stack = move.next;
    }
}

Routes::Graph Routes::explore(StackId start, bool is_open, Variables& variables,
                              std::uint32_t levels) {
    Graph graph;
    std::map<std::tuple<StackId, std::uint32_t, bool, bool>, StateId> numbers;
    const auto state_of = [&](Leg leg, StackId stack) -> StateId {
        if (stack == no_stack) return 0;
        leg.stack = stack;
        const auto [entry, is_new] = numbers.try_emplace(
            {stack, leg.levels, leg.has_waited, leg.has_created}, graph.legs.size());
        if (is_new) graph.legs.push_back(std::move(leg));
        return entry->second;
    };
    std::vector<hit::solve::Transition> ways{
        {state_of({start, levels}, start), is_open ? 1.0 : 0.0}};
    graph.legs[0].move.next = start;
    graph.legs[0].levels = levels;
    graph.legs[0].ways = {{1, 1}};
    graph.chain.add_state(ways);
    for (std::size_t i = 1; i < graph.legs.size(); ++i) {
        hitwarp::check_interrupt();
        Move& move = graph.legs[i].move = stacks_.move(graph.legs[i].stack, variables);
        hitwarp::current_place = move.place;
        check(graph.legs[i]);
        if (++legs_ > problem_.most_states) {
            refuse(
                fmt::format("the routes of the jobs have more than {} steps, which --max-states "
                            "limits; a local variable or a "
                            "STATE stream may grow without bound",
                            problem_.most_states));
        }
        Leg next = after(graph.legs[i]);
        if (move.kind == Kind::reply) part_at_reply(graph.legs[i], next);
        std::vector<Alternative> alternatives = std::exchange(move.alternatives, {});
        if (alternatives.empty()) alternatives.push_back({1, move.next});
        ways.clear();
        for (const auto& [probability, stack] : alternatives)
            ways.push_back({state_of(next, stack), probability});
        for (const auto& [target, probability] : ways)
            graph.legs[i].ways.emplace_back(target, probability);
        graph.chain.add_state(ways);
    }
    graph.classes = closed_classes(graph.chain);
    if (!is_open && std::ranges::none_of(graph.legs, ends))
        graph.classes.erase(graph.classes.begin());
    return graph;
}

void Routes::check(const Leg& leg) const {
    reject_interruption(leg.move);
    if (leg.move.kind == Kind::fork)
        refuse("CONCURRENT splits a job, which a queueing network cannot express", leg.move.place);
    if (leg.move.kind != Kind::call) return;
    const Component& callee = problem_.system[stacks_[leg.move.next].component];
    if (!callee.is_passive()) return;
    refuse(fmt::format("{} is a {}, and a queueing network has nothing that blocks a job",
                       callee.path, callee.type->name()));
}

Leg Routes::after(const Leg& leg) {
    const Top& top = stacks_[leg.stack];
    Leg next{no_stack, leg.levels, leg.has_waited, leg.has_created || creates(leg)};
    if (leg.move.kind == Kind::call || leg.move.kind == Kind::leave) next.has_waited = false;
    if (leg.takes_time()) {
        next.has_waited = top.is_process() && !problem_.system[top.component].control.is_plain();
        next.has_created = false;
    }
    if (leg.move.kind < Kind::update) return next;
    Sums sums = sums_[leg.levels];
    for (std::size_t i = 0; i < lasting_.size(); ++i) {
        const Watch& watch = problem_.watches.all[i];
        if (!feeds(watch, top, leg.move)) continue;
        sums[i] = levels_.add(sums[i], change_of_level(watch, leg.move));
        if (sums[i] == 0) sums.erase(i);
    }
    next.levels = number_of(std::move(sums));
    return next;
}

std::uint32_t Routes::number_of(Sums sums) {
    const auto [entry, is_new] = numbers_.try_emplace(sums, sums_.size());
    if (is_new) sums_.push_back(std::move(sums));
    return entry->second;
}

double Routes::level_of(const Leg& leg, std::size_t watch) const {
    const auto found = sums_[leg.levels].find(watch);
    return found == sums_[leg.levels].end() ? 0 : levels_[found->second];
}

// What a process does before it ends or settles into its cycle matters only for what it leaves
// behind, and that must not be up to chance.
void Routes::follow_start(const Graph& graph, double count, Starts& next) {
    if (graph.classes.size() > 1)
        refuse(
            "a process settles into one of several cycles, or ends, by chance: the long run "
            "differs from run to run",
            graph.first_choice());
    const auto is_passing = [&](StateId state) {
        return !std::ranges::binary_search(graph.classes[0], state);
    };
    std::vector<bool> is_certain(graph.legs.size());
    for (StateId state = 1; is_passing(state) && !chooses(graph.legs[state]);
         state = graph.chain.targets(state)[0])
        is_certain[state] = true;
    const Leg* end = nullptr;
    for (StateId state = 1; state < graph.legs.size(); ++state) {
        const Leg& leg = graph.legs[state];
        if (ends(leg) && end && end->levels != leg.levels)
            refuse("chance decides what this process leaves in a STATE stream for good",
                   graph.first_choice());
        if (ends(leg)) end = &leg;
        if (!creates(leg) || !is_passing(state)) continue;
        if (is_certain[state]) {
            next[leg.move.child] += count * static_cast<double>(leg.move.count);
        } else if (std::ranges::none_of(graph.classes[0], [&](StateId member) {
                       return graph.legs[member].stack == leg.stack;
                   })) {
            refuse(
                "this CREATE follows a random choice, so the jobs that stay in the network may "
                "differ from run to run",
                leg.move.place);
        }
    }
    for (std::size_t i = 0; end && i < lasting_.size(); ++i)
        lasting_[i] += count * level_of(*end, i);
}

void Routes::add_closed(Graph& graph, double count) {
    Route route{static_cast<Integer>(std::min(count, most_jobs)), graph.recurrent()};
    const Place place = route.legs[0].move.place;
    if (count > most_jobs)
        refuse(fmt::format("there are more than {} such processes", most_jobs), place);
    if (std::ranges::none_of(route.legs, &Leg::takes_time)) {
        throw hitwarp::Error(hitwarp::Status::model, "endless loop: model time never passes here",
                             place);
    }
    const auto holds_draw = [&](const Leg& leg) { return stacks_[leg.stack].holds_draw; };
    if (std::ranges::all_of(route.legs, holds_draw))
        refuse(
            "this process keeps a random number for ever, so the long run differs from run to run",
            place);
    for (const Leg& leg : route.legs) {
        if (leg.takes_time() && leg.move.amount.law() && !leg.move.amount.law()->has_mean())
            refuse(leg.move.amount.law()->mystery(), leg.move.place);
    }
    if (std::ranges::any_of(route.legs, creates)) add_source(route);
    routes_.push_back(std::move(route));
}

// A cycle with one exponential hold, and at most one CREATE after it, is a Poisson source.
// Several legs may lead to that hold.
void Routes::add_source(const Route& route) {
    const Move& wait = std::ranges::find_if(route.legs, &Leg::takes_time)->move;
    double waits = 0;
    for (const Leg& leg : route.legs) {
        if (!leg.takes_time()) continue;
        const Law* law = leg.move.amount.law();
        if (leg.move.kind != Kind::hold || leg.move.next != wait.next ||
            leg.move.amount.mean() != wait.amount.mean()) {
            refuse(
                "arrivals must be Poisson, so a process that keeps creating others may do nothing "
                "else but one exponential hold",
                std::ranges::find_if(route.legs, creates)->move.place);
        }
        if (!law || !law->is_exponential() || law->is_reused)
            refuse(fmt::format("arrivals must be Poisson, but the time between these is {}",
                               describe(leg.move.amount)),
                   leg.move.place);
        waits += leg.visits;
    }
    for (const Leg& leg : route.legs) {
        if (!creates(leg)) continue;
        if (leg.has_created || leg.move.count > 1)
            refuse("arrivals must be Poisson, but these come several at a time", leg.move.place);
        arrivals_[leg.move.child] +=
            static_cast<double>(route.jobs) * leg.visits / waits / wait.amount.mean();
    }
}

void Routes::add_open(Graph graph, double rate) {
    for (const std::vector<StateId>& members : graph.classes) {
        if (members[0] != 0)
            refuse(
                "jobs keep arriving that never get out of this loop, so there is no steady state",
                graph.legs[members[0]].move.place);
    }
    Route route{0, graph.recurrent()};
    const double scale = rate / route.legs[0].visits;
    for (Leg& leg : route.legs) {
        hitwarp::current_place = leg.move.place;
        if (creates(leg))
            refuse("a job that has arrived creates another here, and only Poisson sources may");
        if (ends(leg) && leg.levels != 0)
            refuse("a job ends here without taking back what it has added to a STATE stream");
        if (leg.takes_time()) static_cast<void>(leg.move.amount.mean());
        leg.visits *= scale;
    }
    routes_.push_back(std::move(route));
}

double processes_seen(const Stacks& stacks, const Watch& watch, StackId stack,
                      std::uint32_t depth) {
    double count = 0;
    for (; stack != no_stack && stacks[stack].depth >= depth; stack = stacks[stack].below) {
        const Top& top = stacks[stack];
        if (top.is_process() && watch.sees(top.component, top.causes)) ++count;
    }
    return count;
}

void add_events(const Stacks& stacks, const Watch& watch, const Leg& leg, double rate,
                Totals& totals) {
    const Top& top = stacks[leg.stack];
    if (leg.move.kind == Kind::leave && top.is_process() && watch.sees(top.component, top.causes))
        totals.departures += rate;
    if (!feeds(watch, top, leg.move) || leg.move.kind == Kind::start) return;
    totals.updates += rate;
    totals.sum += rate * leg.move.amount.mean();
}

void report_overload(const Component& bottleneck, double load) {
    throw hitwarp::Error(
        hitwarp::Status::model,
        fmt::format("the network is overloaded: the bottleneck {} is asked for {:.6g} "
                    "times the work that it can do, so its queue grows without "
                    "bound\nThere is no steady state; --method simulative shows the "
                    "growth.",
                    bottleneck.path, load),
        bottleneck.place);
}

}  // namespace hislang::solve
