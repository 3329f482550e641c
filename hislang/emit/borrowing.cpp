// Where a reference stands in for a copy of an array, a text or a record.
#include <fmt/format.h>

#include "hislang/emit/emitter.hpp"

namespace hislang {

// Whether its C++ is a reference into a variable that is costly to copy.
bool Emitter::is_reference(const Expr& expr) {
    return expr.type.is_compound() && variable_at_root(expr) != nullptr;
}

// Whether the variable in an operand keeps its value until the whole expression is done with it.
bool Emitter::stays(const Expr& operand, const Expr& whole, bool is_needed_after_waiting) const {
    const Variable& variable = *variable_at_root(operand);
    bool is_later = false;
    for (const Expr& other : whole.operands) {
        if (is_later && changes_.may_change(other, variable)) return false;
        is_later = is_later || &other == &operand;
    }
    if (whole.kind != Expr::Kind::call) return true;
    return !changes_.callee_may_change(*whole.signature, variable) &&
           !(is_needed_after_waiting && changes_.may_change_while_waiting(variable));
}

// Like `fitted`, for a value that outlasts the name. It is copied only if its bounds must change.
std::string Emitter::fitted_reference(const std::string& name, const std::string& value,
                                      const TypeExpr& declared) {
    return fmt::format("{0} {1}; const {0}& {2} = *hs::fitted(&{3}, {1}, {4});",
                       cpp_type(declared.type), names_.fresh("Spare"), name, value,
                       levels(declared));
}

// Whether it is the head of an append, or a join that begins with that.
bool Emitter::is_tail(const Expr& expr) const {
    return &expr == head_ || (head_ && expr.is_join() && is_tail(expr.operands[0]));
}

}  // namespace hislang
