#include "hislang/emit/waiting.hpp"

#include <algorithm>

#include "hislang/check/changes.hpp"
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

bool is_wait(const Expr& expr) {
    if (expr.kind != Expr::Kind::call) return false;
    if (expr.predefined) {
        return expr.predefined->kind == Predefined::Kind::hold ||
               expr.predefined->kind == Predefined::Kind::spend ||
               expr.predefined->is(Action::fail) || expr.predefined->is(Action::crash);
    }
    return expr.signature->of == Signature::Of::use || expr.signature->of == Signature::Of::service;
}

bool has_compound(const std::vector<Variable>& variables) {
    return std::ranges::any_of(variables,
                               [](const Variable& one) { return one.declared.type.is_compound(); });
}

// The branches of one FOR run the same code, and have only the service's room for what they keep.
bool keeps_own_state(const Statement& statement, const Steps& steps) {
    const bool counts = statement.kind >= Kind::average && statement.kind <= Kind::for_list;
    return (counts && steps.resumed.contains(&statement)) ||
           statement.when != Statement::When::now ||
           std::ranges::any_of(statement.arms, [&](const Arm& arm) {
               return std::ranges::any_of(
                   arm.body, [&](const Statement& inner) { return keeps_own_state(inner, steps); });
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

const Expr* wait_of(const Statement& statement) {
    const Kind kind = statement.kind;
    const bool has_form = kind == Kind::call || kind == Kind::result ||
                          (kind == Kind::assignment && statement.exprs[0].kind == Expr::Kind::name);
    return has_form && is_wait(statement.exprs.back()) ? &statement.exprs.back() : nullptr;
}

Waiting::Waiting(const File& file) {
    for (const Routine& procedure : file.procedures) procedures_[&procedure.signature] = &procedure;
    for (const ComponentType& type : file.types) {
        for (const Routine& procedure : type.procedures)
            procedures_[&procedure.signature] = &procedure;
        for (const Refer& refer : type.refers) {
            for (const Binding& binding : refer.bindings) {
                if (binding.enclosed_message()) fitting_uses_.insert(binding.used);
            }
        }
    }
}

template <class T>
int Waiting::depth_of(const std::vector<T>& list) {
    int depth = 0;
    for (const T& each : list) depth = std::max(depth, depth_of(each));
    return depth;
}

// While it is being measured it counts as too deep, which is right if it is met again.
template <class Measure>
int Waiting::depth_of_callee(const void* callee, Measure measure) {
    const auto [entry, is_new] = depths_.try_emplace(callee, deepest + 1);
    if (!is_new || level_ > deepest) return entry->second;
    ++level_;
    entry->second = 1 + measure();
    --level_;
    return entry->second;
}

std::optional<Steps> Waiting::steps_of(const Routine& service) {
    constexpr std::size_t most_steps = 30'000;
    const Signature& signature = service.signature;
    Steps steps;
    if (signature.result.has_bounds() || depth_of(signature.parameters) > deepest ||
        depth_of(service.locals) > deepest ||
        !find_steps(service.body,
                    signature.result.type.is(Base::nothing) && service.cleanup.empty(), steps) ||
        !find_steps(service.cleanup, false, steps))
        return std::nullopt;
    if (!service.cleanup.empty()) steps.resumed.insert(service.cleanup.data());
    const bool keeps_compound = has_compound(signature.parameters) || has_compound(service.locals);
    if (steps.resumed.size() + steps.branches > (keeps_compound ? 0 : most_steps))
        return std::nullopt;
    return steps;
}

bool Waiting::find_steps(const Statements& block, bool is_last, Steps& steps) {
    return std::ranges::all_of(block, [&](const Statement& statement) {
        return find_steps(statement, is_last && &statement == &block.back(), steps);
    });
}

bool Waiting::find_steps(const Statement& statement, bool is_last, Steps& steps) {
    const Kind kind = statement.kind;
    if (kind == Kind::assignment || kind == Kind::for_range || kind == Kind::for_list ||
        statement.is_fan_out())
        steps.assigned.insert(variable_at_root(statement.exprs[0]));
    if (const Expr* wait = wait_of(statement)) {
        (is_last && wait->type.is(Base::nothing) ? steps.last_waits : steps.resumed)
            .insert(&statement);
        return can_be_step(statement, *wait);
    }
    if (kind == Kind::for_list && statement.exprs[0].type.rank > 0) return false;
    if (kind == Kind::wait) {
        steps.resumed.insert(&statement);
        return depth_of(statement.exprs) <= deepest;
    }
    if (statement.is_race()) {
        steps.resumed.insert(&statement);
        steps.branches += statement.arms.size();
    }
    if (statement.arms.empty() || (kind == Kind::concurrent && !statement.is_race()))
        return depth_of(statement) <= deepest;
    if (depth_of(statement.exprs) > deepest ||
        (statement.until && depth_of(*statement.until) > deepest))
        return false;
    const bool is_choice = kind == Kind::if_ || kind == Kind::case_ || kind == Kind::branch;
    const std::size_t resumed_before = steps.resumed.size();
    for (const Arm& arm : statement.arms) {
        if (depth_of(arm.exprs) > deepest || !find_steps(arm.body, is_last && is_choice, steps))
            return false;
    }
    if (statement.is_fan_out()) return !keeps_own_state(statement, steps);
    if (steps.resumed.size() == resumed_before) return true;
    steps.resumed.insert(&statement);
    return kind != Kind::case_ || !statement.exprs[0].type.is_compound();
}

// No bounds may have to be applied to its result.
bool Waiting::can_be_step(const Statement& statement, const Expr& wait) {
    if (statement.kind == Kind::assignment && statement.exprs[0].variable->declared.has_bounds())
        return false;
    return depth_of_arguments(wait) <= deepest && !wait.signature->result.has_bounds() &&
           !fitting_uses_.contains(wait.signature);
}

int Waiting::depth_of(const Expr& expr) {
    if (expr.kind != Expr::Kind::call) return depth_of(expr.operands);
    if (is_wait(expr)) return deepest + 1;
    if (expr.predefined) return depth_of_arguments(expr);
    const Routine& procedure = *procedures_.at(expr.signature);
    const int within = depth_of_callee(&procedure, [&] {
        return std::max({depth_of(procedure.locals), depth_of(procedure.body),
                         depth_of(procedure.signature.result)});
    });
    return std::max(within, depth_of_arguments(expr));
}

int Waiting::depth_of_arguments(const Expr& call) {
    const std::vector<Variable>& parameters = call.signature->parameters;
    const int defaults =
        call.predefined || parameters.empty()
            ? 0
            : depth_of_callee(&parameters[0], [&] { return depth_of(parameters); });
    return std::max({defaults, depth_of(call.operands), depth_of(call.subscript)});
}

int Waiting::depth_of(const Statement& statement) {
    const std::vector<Expr>& exprs = statement.exprs;
    if (statement.kind == Kind::concurrent || statement.kind == Kind::wait) return deepest + 1;
    if (statement.kind == Kind::create) {
        return std::max(
            {depth_of(exprs[0]), depth_of_arguments(exprs[1]),
             exprs.size() > 2 ? std::max(depth_of(exprs[2]), depth_of(exprs.back())) : 0});
    }
    // An assignment to an array may evaluate its bounds.
    const Expr* owner = statement.kind == Kind::assignment || statement.kind == Kind::for_list
                            ? exprs.data()
                            : nullptr;
    while (owner && owner->kind == Expr::Kind::index) owner = owner->operands.data();
    const int bounds = owner ? depth_of(owner->variable->declared) : 0;
    return std::max({bounds, depth_of(exprs), depth_of(statement.arms),
                     statement.until ? depth_of(*statement.until) : 0});
}

int Waiting::depth_of(const Arm& arm) {
    return std::max(depth_of(arm.exprs), depth_of(arm.body));
}

int Waiting::depth_of(const Variable& variable) {
    return std::max(depth_of(variable.declared),
                    variable.initial ? depth_of(*variable.initial) : 0);
}

int Waiting::depth_of(const TypeExpr& declared) {
    const Record* record = declared.type.record;
    int depth = record ? depth_of_callee(record, [&] { return depth_of(record->fields); }) : 0;
    for (const std::optional<Range>& range : declared.dimensions) {
        if (range) depth = std::max({depth, depth_of(range->first), depth_of(range->last)});
    }
    return depth;
}

}  // namespace hislang
