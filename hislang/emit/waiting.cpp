#include "hislang/emit/waiting.hpp"

#include <algorithm>

#include "hislang/check/predefined.hpp"

namespace hislang {
namespace {

using Kind = Statement::Kind;

bool any_needs_stack(const std::vector<Expr>& exprs) {
    return std::ranges::any_of(exprs, needs_stack);
}

// Making an array or a record evaluates bounds and initial values, which may call procedures.
bool is_plain(const Variable& variable) {
    const Type& type = variable.declared.type;
    return type.rank == 0 && !(variable.initial && needs_stack(*variable.initial));
}

bool is_plain_local(const Variable& variable) {
    return is_plain(variable) && !variable.declared.type.is(Base::record);
}

bool is_wait(const Expr& call) {
    if (call.predefined) {
        return call.predefined->kind == Predefined::Kind::hold ||
               call.predefined->kind == Predefined::Kind::spend;
    }
    const Signature::Of of = call.signature->of;
    return (of == Signature::Of::use || of == Signature::Of::service) &&
           call.signature->result.type.is(Base::nothing);
}

bool is_brief(const Statements& block, bool may_end_waiting);

bool is_brief(const Statement& statement, bool may_wait) {
    const std::vector<Expr>& exprs = statement.exprs;
    if (statement.kind == Kind::concurrent) return false;
    if (statement.kind == Kind::call && may_wait && is_wait(exprs[0]))
        return !arguments_need_stack(exprs[0]);
    if (statement.kind == Kind::create) {
        return statement.when == Statement::When::now && !needs_stack(exprs[0]) &&
               !arguments_need_stack(exprs[1]);
    }
    const auto is_array = [](const Expr& expr) { return expr.type.rank > 0; };
    const bool is_choice = statement.kind == Kind::if_ || statement.kind == Kind::case_ ||
                           statement.kind == Kind::branch;
    const auto is_brief_arm = [&](const Arm& arm) {
        return !any_needs_stack(arm.exprs) && is_brief(arm.body, may_wait && is_choice);
    };
    return !any_needs_stack(exprs) && std::ranges::none_of(exprs, is_array) &&
           !(statement.until && needs_stack(*statement.until)) &&
           std::ranges::all_of(statement.arms, is_brief_arm);
}

bool is_brief(const Statements& block, bool may_end_waiting) {
    return std::ranges::all_of(block, [&](const Statement& statement) {
        return is_brief(statement, may_end_waiting && &statement == &block.back());
    });
}

}  // namespace

bool needs_stack(const Expr& expr) {
    if (expr.kind == Expr::Kind::call && (!expr.predefined || is_wait(expr))) return true;
    return any_needs_stack(expr.operands);
}

bool arguments_need_stack(const Expr& call) {
    return any_needs_stack(call.operands) || any_needs_stack(call.subscript) ||
           (!call.predefined && !std::ranges::all_of(call.signature->parameters, is_plain));
}

bool is_brief(const Routine& service) {
    const Signature& signature = service.signature;
    return std::ranges::all_of(signature.parameters, is_plain) &&
           std::ranges::all_of(service.locals, is_plain_local) &&
           is_brief(service.body, signature.result.type.is(Base::nothing));
}

}  // namespace hislang
