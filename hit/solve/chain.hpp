// A continuous-time Markov chain as a sparse table of rates, and its steady state.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace hit::solve {

using StateId = std::uint32_t;

struct Transition {
    StateId target;
    double rate;
};

class Chain {
public:
    // Adds the next state. Transitions to one target are summed, and those to itself dropped.
    void add_state(std::vector<Transition>& transitions);

    std::size_t states() const { return first_.size() - 1; }
    std::size_t transitions() const { return targets_.size(); }

    // In rising order of the targets.
    std::span<const StateId> targets(StateId from) const { return row(targets_, from); }
    std::span<const double> rates(StateId from) const { return row(rates_, from); }

private:
    template <class T>
    std::span<const T> row(const std::vector<T>& all, StateId from) const {
        return {all.data() + first_[from], first_[from + 1] - first_[from]};
    }

    std::vector<std::size_t> first_{0};
    std::vector<StateId> targets_;
    std::vector<double> rates_;
};

// The sets of states that reach each other and nothing else: where the chain can end up.
// Each is sorted, and so are they.
std::vector<std::vector<StateId>> closed_classes(const Chain& chain);

struct SteadyState {
    std::vector<double> probabilities;  // in the order of the members
    double residual = 0;                // the flow that is out of balance, as a share of all flow
};

// Is told now and then what the solver is doing.
using Report = std::function<void(const std::string&)>;

// `members` is a closed class. It is a fault of the model if the solvers do not converge.
SteadyState steady_state(const Chain& chain, std::span<const StateId> members,
                         const Report& report = {});

}  // namespace hit::solve
