#include "hislang/emit/bulk.hpp"

#include <algorithm>

namespace hislang {
namespace {

// In nodes of the tree. A hundred ordinary statements have fewer.
constexpr std::size_t bulky_size = 1000;

std::size_t size_of(const Expr& expr);
std::size_t size_of(const Statement& statement);
std::size_t size_of(const Arm& arm);

std::size_t size_of(const Variable& variable) {
    return 1 + (variable.initial ? size_of(*variable.initial) : 0);
}

std::size_t size_of(const Evaluation& evaluation) {
    std::size_t size = evaluation.objects.size();
    for (const Measure& measure : evaluation.measures)
        size += 4 * measure.objects.size() * measure.streams.size();
    return size;
}

template <class T>
std::size_t size_of(const std::vector<T>& list) {
    std::size_t size = 0;
    for (const T& each : list) size += size_of(each);
    return size;
}

std::size_t size_of(const Expr& expr) {
    return 1 + size_of(expr.operands) + size_of(expr.subscript);
}

std::size_t size_of(const Arm& arm) {
    return size_of(arm.exprs) + size_of(arm.body);
}

std::size_t size_of(const Statement& statement) {
    return 1 + size_of(statement.exprs) + size_of(statement.arms) + size_of(statement.evaluation);
}

}  // namespace

bool is_bulky(const Routine& routine) {
    return size_of(routine.locals) + size_of(routine.body) + size_of(routine.cleanup) > bulky_size;
}

bool is_bulky(const std::vector<Variable>& variables) {
    return size_of(variables) > bulky_size;
}

bool does_without(const Expr& expr, const std::vector<Variable>& variables) {
    const auto is_named = [&](const Variable& variable) { return &variable == expr.variable; };
    const auto does_too = [&](const Expr& operand) { return does_without(operand, variables); };
    return std::ranges::none_of(variables, is_named) &&
           std::ranges::all_of(expr.operands, does_too) &&
           std::ranges::all_of(expr.subscript, does_too);
}

}  // namespace hislang
