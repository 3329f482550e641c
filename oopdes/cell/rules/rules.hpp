// Rules as they are written. Types are checked here; names are looked up by the compiler.
#pragma once

#include <string>
#include <vector>

#include "oopdes/cell/rules/functions.hpp"
#include "oopdes/cell/rules/text.hpp"

namespace cell::detail {

inline constexpr int deepest_nesting = 500;

struct RuleNode {
    enum class Kind : std::uint8_t { number, reference, variable, tuple, call };

    Kind kind;
    hitwarp::Place place;
    double number = 0;  // also a tuple's length, and the index after `!`
    const Function* function = nullptr;
    std::string name{};  // of a variable or a port
    Position offset{};
};

// In postfix order, so that a long sum needs no deep recursion.
using Expression = std::vector<RuleNode>;

struct Assignment {
    std::string name;  // empty for the unnamed port
    hitwarp::Place place;
    Expression value;
};

struct Rule {
    std::vector<Assignment> results;
    std::vector<Assignment> assignments;
    Expression delay;
    Expression condition;
};

struct RuleSet {
    std::string name;
    hitwarp::Place place;
    std::vector<Rule> rules;
};

Rule parse_rule(Scanner& scanner);

}  // namespace cell::detail
