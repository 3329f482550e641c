// The operators, functions and constants of the rule language.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/numeric/random.hpp"

namespace cell::detail {

// The language's `inf`, and what an overflow gives.
inline constexpr double largest = std::numeric_limits<double>::max();

// The instructions of a compiled rule set. See program.hpp for their operands.
enum class Op : std::uint8_t {
    // on numbers, in vectors
    load,
    add,
    subtract,
    multiply,
    divide,
    min,
    max,
    abs,
    floor,
    ceil,
    select,
    count,
    count_constant,
    equal,
    equal_constant,
    less,
    is_undefined,
    // on conditions
    conjunction,
    disjunction,
    negation,
    difference,
    equivalence,
    is_unknown,
    // the course of a rule set
    take,
    put,
    end_rule,
    // one cell after the other
    position,
    time,
    port_value,
    call,
    test,
    draw,
    send,
    fail,
    // only in the syntax; the compiler makes them of others
    truth,
    not_equal,
    at_most,
    greater,
    at_least,
    implication,
    select_of_three,
    element,
    count_true,
    count_false,
    count_undefined,
};

struct Function {
    std::string_view name;
    std::string_view arguments;  // a letter each: n for a number, c for a condition
    char result;
    Op op;
    double (*compute)(double, double) = nullptr;  // never sees an undefined argument
    double (*draw)(hitwarp::Random&, double, double) = nullptr;
};

const Function* find_function(std::string_view name);
std::optional<double> find_constant(std::string_view name);
std::vector<std::string> known_names();

// These see to undefined arguments and to overflow. An unused argument is 0.
double compute(const Function& function, double a, double b);
double draw(const Function& function, hitwarp::Random& random, double a, double b);

inline bool are_equal(double a, double b, double tolerance) {
    return __builtin_fabs(a - b) <= tolerance || (__builtin_isnan(a) && __builtin_isnan(b));
}

}  // namespace cell::detail
