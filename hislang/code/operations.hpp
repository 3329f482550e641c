// HI-SLANG's operators, pure functions and arrays on values, with the faults of a simulation.
#pragma once

#include <span>

#include "hislang/builtin/builtins.hpp"
#include "hislang/code/value.hpp"
#include "hislang/syntax/ast.hpp"

namespace hislang::solve {

enum class Operator : std::uint8_t {
    add,
    subtract,
    multiply,
    divide,
    quotient,
    modulo,
    power,
    join,
    // Comparisons.
    equal,
    unequal,
    less,
    less_equal,
    greater,
    greater_equal,
};

Operator operator_named(std::string_view text);

// Both operands have the type that the operator works in.
Value operate(Operator op, const Value& left, const Value& right);
Value negated(const Value& number);
Value inverted(const Value& condition);
Value call_function(Function function, std::span<const Value> arguments);

std::vector<Integer> integers_of(const Value& array);

// INTEGER to REAL, in arrays too.
void widen(Value& value);

std::size_t offset_in(Integer index, Integer first, std::size_t size);
Value filled(Integer first, Integer last, const Value& element);
// Gives the bounds to the dimension that lies `level` deep.
void fit(Value& array, std::size_t level, Integer first, Integer last);
// What a call gives that has failed; and an array of those at that level, where there was none.
Value zero_of(const Type& type);
void fill_level(Value& array, std::size_t level, const Value& whole);
// The first `fixed` dimensions of the target keep their bounds.
void assign(Value& target, Value value, std::size_t fixed);

}  // namespace hislang::solve
