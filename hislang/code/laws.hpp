// HI-SLANG's random functions as distributions, and what arithmetic does to them.
#pragma once

#include <span>

#include "hislang/code/operations.hpp"
#include "lib/numeric/random.hpp"

namespace hislang::solve {

// Draws a value as a simulation does.
Value sample(Distribution distribution, std::span<const Value> arguments, hitwarp::Random& random);

// All values of a discrete distribution; for any other, its law as the only outcome.
std::vector<Chance> outcomes_of(Distribution distribution, std::span<const Value> arguments);

// For operands of which at least one is a law.
Value combine_laws(Operator op, const Value& left, const Value& right);
std::vector<Chance> compare_laws(Operator op, const Value& left, const Value& right);
// What is left to say about any other function of it.
Law function_of(const Law& law);

inline std::vector<Chance> true_with(double probability) {
    return {{probability, true}, {1 - probability, false}};
}

// Exponential phases in a row, each followed by the next with the probability `goes_on`.
struct Phase {
    double rate;
    double goes_on;
};

// Refuses any amount but a fresh draw of an exponential, Erlang or Coxian law.
std::vector<Phase> phases_of(const Value& amount);

// Of a number, or of a law with a mean.
double variance_of(const Value& amount);

// Such as "the fixed amount 2", for messages.
std::string describe(const Value& amount);

}  // namespace hislang::solve
