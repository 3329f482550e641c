// Finds the states that a model can reach, breadth first, and the rates between them.
//
// Choices within an instant are multiplied out. Where they go on for long, as in a loop that
// takes no time, the state at a choice joins the chain as a vanishing one: its probabilities serve
// as rates, and its time does not count.
#pragma once

#include "hislang/solve/numerical/instant.hpp"
#include "hislang/solve/system/problem.hpp"

namespace hislang::solve {

using hit::solve::StateId;

class Explorer {
public:
    Explorer(const Problem& problem, Stacks& stacks);

    // Is given each transition, while `occurrences` tells what happens on it.
    using Visit = hitwarp::FunctionRef<void(State& target, double rate)>;

    // `note` is told of every transition, state by state.
    void explore(hitwarp::FunctionRef<void(StateId from, double rate)> note);
    void transitions_from(StateId id, Visit visit);

    const hit::solve::Chain& chain() const { return chain_; }
    const std::vector<Occurrence>& occurrences() const { return instant_.occurrences; }
    const Instant& instant() const { return instant_; }
    const States& states() const { return states_; }
    void load(StateId id, State& state) const { States::decode(known_[id], state); }
    StateId number_of(State& state);

    // A shortest way there, from a state at time 0.
    std::vector<StateId> path_to(StateId id) const;
    // Choices at time 0 of which just one way was followed, since there were too many.
    const std::set<StackId>& sampled_choices() const { return sampled_; }

    // Of one process that is served there.
    double speed_at(const State& state, ComponentId component) const;
    double plain_speed_at(const State& state, ComponentId component) const;  // without set_speed

private:
    bool start_in_all_ways(const State& beginning);
    void start_in_one_way(State state);
    void expand(const State& state, Visit visit);
    void end_phase(const State& state, std::size_t index, std::uint32_t seat, double rate,
                   Visit visit);
    void follow(std::size_t level, double rate, std::size_t ways, Visit visit);
    [[noreturn]] void reject_size(const State& state, std::size_t limit, const char* unit) const;

    const Problem& problem_;
    Stacks& stacks_;
    States states_;
    Instant instant_;
    Interner known_;
    std::vector<StateId> parents_;  // a state at time 0 is its own
    std::optional<StateId> expanding_;
    hit::solve::Chain chain_;
    std::set<StackId> sampled_;
    State source_;
    std::vector<State> scratch_;  // by the number of choices made
    std::string bytes_;
};

// unbounded.cpp: refuses arrivals that nothing holds back, if the moves made so far prove there are
// any.
void reject_floods(const Stacks& stacks, const System& system);

// long_run.cpp: the one closed class of the chain. Refuses a deadlock, and shows the way into it.
std::vector<StateId> long_run_states(Explorer& explorer, const Stacks& stacks,
                                     const System& system);

}  // namespace hislang::solve
