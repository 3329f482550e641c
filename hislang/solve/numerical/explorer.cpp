#include "hislang/solve/numerical/explorer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hislang/code/refusal.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

constexpr std::size_t most_ways = 32;  // multiplied out within one transition
constexpr StateId look_for_floods_at = 20'000;
constexpr std::size_t most_beginnings = 50'000;
// On average, over as many states as are allowed.
constexpr std::size_t bytes_per_state = 200;
constexpr std::size_t transitions_per_state = 40;

}  // namespace

Explorer::Explorer(const Problem& problem, Stacks& stacks)
    : problem_(problem),
      stacks_(stacks),
      states_(problem.system, stacks),
      instant_(problem.system, problem.watches, stacks),
      scratch_(most_ways + 1) {}

void Explorer::explore(hitwarp::FunctionRef<void(StateId, double)> note) {
    const State beginning = instant_.beginning();
    if (!start_in_all_ways(beginning)) start_in_one_way(beginning);
    std::vector<hit::solve::Transition> transitions;
    const std::size_t most_transitions = transitions_per_state * problem_.most_states;
    std::size_t followed = 0;
    for (StateId id = 0; id < known_.size(); ++id) {
        hitwarp::check_interrupt();
        if (id % 1024 == 1023 && problem_.report)
            problem_.report(fmt::format("{} states found, {} explored", known_.size(), id));
        if (id == look_for_floods_at) reject_floods(stacks_, problem_.system);
        transitions.clear();
        expanding_ = id;
        transitions_from(id, [&](State& target, double rate) {
            if (++followed > most_transitions) reject_size(target, most_transitions, "transitions");
            transitions.push_back({number_of(target), rate});
            note(id, rate);
        });
        chain_.add_state(transitions);
    }
}

StateId Explorer::number_of(State& state) {
    states_.encode(state, bytes_);
    const auto [id, is_new] = known_.add(bytes_);
    if (!is_new) return id;
    const std::size_t most_bytes = bytes_per_state * problem_.most_states;
    if (id >= problem_.most_states) reject_size(state, problem_.most_states, "states");
    if (known_.bytes() > most_bytes) reject_size(state, most_bytes, "bytes of states");
    parents_.push_back(expanding_.value_or(id));
    return id;
}

void Explorer::reject_size(const State& state, std::size_t limit, const char* unit) const {
    std::map<ComponentId, Integer> crowds;
    for (const Entry& entry : state.entries) crowds[stacks_[entry.stack].component] += entry.count;
    const auto most =
        std::ranges::max_element(crowds, {}, [](const auto& crowd) { return crowd.second; });
    const Component& component = problem_.system[most == crowds.end() ? 0 : most->first];
    refuse(fmt::format("the Markov chain has more than {} {}, the limit that --max-states sets\n"
                       "The latest state has {} processes at {}. If a queue, a variable or a STATE "
                       "stream can grow without bound, no limit is enough.",
                       limit, unit, most == crowds.end() ? 0 : most->second, component.path),
           component.place);
}

// The chain starts from every state that time 0 can end in. Their probabilities do not matter.
bool Explorer::start_in_all_ways(const State& beginning) {
    Interner passed;
    Interner reached;
    const auto keep = [&](State& state, double) {
        states_.encode(state, bytes_);
        (state.is_vanishing ? passed : reached).add(bytes_);
    };
    scratch_[0] = beginning;
    follow(0, 1, 1, keep);
    for (std::uint32_t id = 0; id < passed.size(); ++id) {
        hitwarp::check_interrupt();
        if (passed.size() + reached.size() > most_beginnings) return false;
        States::decode(passed[id], source_);
        expand(source_, keep);
    }
    if (reached.size() == 0) hitwarp::fault("endless loop: model time never passes here");
    for (std::uint32_t id = 0; id < reached.size(); ++id) {
        States::decode(reached[id], source_);
        number_of(source_);
    }
    return true;
}

// Twenty jobs that each pick one of ten servers have 10 ** 20 ways to start.
void Explorer::start_in_one_way(State state) {
    hitwarp::Random random(0, "");
    for (std::uint64_t choices = 0;; ++choices) {
        instant_.occurrences.clear();
        const std::vector<double> chances = instant_.advance(state);
        if (chances.empty()) break;
        hitwarp::check_interrupt();
        if (choices > problem_.system.prelude().instant_limit())
            hitwarp::fault("endless loop: model time never passes here");
        instant_.choose(state, random.discrete(chances));
        if (instant_.occurrences.back().kind == Occurrence::Kind::chose)
            sampled_.insert(instant_.occurrences.back().stack);
    }
    number_of(state);
}

void Explorer::transitions_from(StateId id, Visit visit) {
    load(id, source_);
    expand(source_, visit);
}

double Explorer::speed_at(const State& state, ComponentId component) const {
    return states_.setting_of(state, component).factor * plain_speed_at(state, component);
}

double Explorer::plain_speed_at(const State& state, ComponentId component) const {
    const Control& control = problem_.system[component].control;
    if (control.has_one_speed()) return control.station.speeds[0];
    const Integer serving = states_.presence(state, component).serving;
    if (serving == 0) return 0;
    return control.station.rate(serving) / static_cast<double>(serving);
}

void Explorer::expand(const State& state, Visit visit) {
    if (state.is_vanishing) {
        instant_.occurrences.clear();
        scratch_[0] = state;
        follow(0, 1, 1, visit);
        return;
    }
    std::uint32_t seat = 0;
    for (std::size_t i = 0; i < state.entries.size(); ++i) {
        const Entry& entry = state.entries[i];
        if (entry.area > Area::ranked) continue;
        const Instant::Stage stage = instant_.stage_of(entry);
        const double rate =
            stage.phase.rate * (stage.is_spend ? speed_at(state, entry.component) : 1);
        if (entry.area == Area::delayed) {
            end_phase(state, i, 0, rate * entry.count, visit);
            continue;
        }
        if (i == 0 || !state.entries[i - 1].is_in(entry.component, Area::ranked)) seat = 0;
        const Integer end = std::min<Integer>(states_.setting_of(state, entry.component).places,
                                              Integer{seat} + entry.count);
        for (; seat < end; ++seat) end_phase(state, i, seat, rate, visit);
    }
}

void Explorer::end_phase(const State& state, std::size_t index, std::uint32_t seat, double rate,
                         Visit visit) {
    const double goes_on = instant_.stage_of(state.entries[index]).phase.goes_on;
    for (const bool is_last : {true, false}) {
        const double part = rate * (is_last ? 1 - goes_on : goes_on);
        if (part <= 0) continue;
        instant_.occurrences.clear();
        scratch_[0] = state;
        instant_.end_phase(scratch_[0], index, seat, !is_last);
        follow(0, part, 1, visit);
    }
}

void Explorer::follow(std::size_t level, double rate, std::size_t ways, Visit visit) {
    State& state = scratch_[level];
    const std::vector<double> chances = instant_.advance(state);
    state.is_vanishing = !chances.empty();
    if (chances.empty() || ways >= most_ways || level == most_ways) {
        visit(state, rate);
        return;
    }
    const std::size_t done = instant_.occurrences.size();
    for (std::size_t way = 0; way < chances.size(); ++way) {
        instant_.occurrences.resize(done);
        scratch_[level + 1] = state;
        instant_.choose(scratch_[level + 1], way);
        follow(level + 1, rate * chances[way], ways * chances.size(), visit);
    }
}

std::vector<StateId> Explorer::path_to(StateId id) const {
    std::vector<StateId> path{id};
    while (parents_[path.back()] != path.back()) path.push_back(parents_[path.back()]);
    std::ranges::reverse(path);
    return path;
}

}  // namespace hislang::solve
