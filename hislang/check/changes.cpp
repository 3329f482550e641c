#include "hislang/check/changes.hpp"

#include <algorithm>

#include "hislang/check/predefined.hpp"

namespace hislang {
namespace {

using StatementKind = Statement::Kind;

// Whether `b` is written like `a`, and gives the same when it is evaluated right afterwards.
bool repeats(const Expr& a, const Expr& b) {
    if (a.kind == Expr::Kind::call &&
        (!a.predefined || a.predefined->kind == Predefined::Kind::random))
        return false;
    return a.kind == b.kind && a.name.text == b.name.text && a.integer == b.integer &&
           a.real == b.real && a.variable == b.variable && a.slot == b.slot &&
           std::ranges::equal(a.operands, b.operands, repeats);
}

bool calls_own_procedure(const Expr& expr) {
    return (expr.kind == Expr::Kind::call &&
            expr.signature->of == Signature::Of::member_procedure) ||
           std::ranges::any_of(expr.operands, calls_own_procedure);
}

bool is_made_alone(const Variable& variable) {
    const auto is_plain = [](const std::optional<Range>& range) {
        return !range || !(calls_own_procedure(range->first) || calls_own_procedure(range->last));
    };
    return !(variable.initial && calls_own_procedure(*variable.initial)) &&
           std::ranges::all_of(variable.declared.dimensions, is_plain);
}

// Whether a value of it has no memory elsewhere. Records of records are not looked into.
bool is_flat(const Type& type) {
    if (!type.is(Base::record)) return !type.is_compound();
    return std::ranges::none_of(type.record->fields, [](const Variable& field) {
        return field.declared.type.is_compound();
    });
}

bool is_flat_cell(const Expr& target) {
    const Type& whole = variable_at_root(target)->declared.type;
    return is_flat(target.type) && is_flat({whole.base, whole.record, 0});
}

}  // namespace

const Variable* variable_at_root(const Expr& expr) {
    if (expr.kind == Expr::Kind::index || expr.kind == Expr::Kind::field)
        return variable_at_root(expr.operands[0]);
    return expr.kind == Expr::Kind::name ? expr.variable : nullptr;
}

Changes::Changes(const File& file) {
    for (const Routine& procedure : file.procedures) note(procedure);
    for (const ComponentType& type : file.types) note(type);
}

void Changes::note(const ComponentType& type) {
    for (const auto* list : {&type.signature.parameters, &type.variables}) {
        for (const Variable& member : *list) members_.insert(&member);
    }
    for (const Variable& member : type.variables) {
        if (member.declared.type.rank > 0 && is_made_alone(member)) fixed_arrays_.insert(&member);
    }
    for (const Routine& procedure : type.procedures) note(procedure);
    for (const Routine& service : type.services) note(service);
    note(type.begin.body, nullptr, false);
    for (const Refer& refer : type.refers) {
        for (const Binding& binding : refer.bindings) {
            if (const TypeExpr* message = binding.enclosed_message()) note(*message, binding.used);
        }
    }
}

// The `user` of a piece of code is the signature whose call runs it. A service's body has none,
// since it runs as a process of its own.
void Changes::note(const Routine& routine) {
    const Signature& signature = routine.signature;
    const Signature* user = signature.of == Signature::Of::service ? nullptr : &signature;
    for (const Variable& parameter : signature.parameters) {
        if (user && parameter.declared.type.is_compound()) borrowed_.insert(&parameter);
    }
    note(signature);
    for (const Signature& use : routine.uses) note(use);
    note(routine.locals, user);
    note(routine.body, user, false);
    note(routine.cleanup, user, false);
}

void Changes::note(const Statements& block, const Signature* user, bool in_branch) {
    for (const Statement& statement : block) {
        const std::vector<Expr>& exprs = statement.exprs;
        if (statement.kind == StatementKind::assignment ||
            statement.kind == StatementKind::for_range ||
            statement.kind == StatementKind::for_list || statement.is_fan_out())
            note_target(exprs[0], user, in_branch || statement.is_fan_out());
        const bool is_loop =
            statement.kind == StatementKind::for_range || statement.kind == StatementKind::for_list;
        if (is_loop || (statement.kind == StatementKind::assignment && !is_flat_cell(exprs[0])))
            fixed_arrays_.erase(variable_at_root(exprs[0]));
        // A parameter that is returned whole can be moved, if it is the procedure's own.
        if (statement.kind == StatementKind::result && exprs[0].kind == Expr::Kind::name)
            borrowed_.erase(exprs[0].variable);
        for (const Expr& expr : exprs) {
            note(expr, user);
            if (statement.when != Statement::When::now) note_captured(expr);
        }
        for (const Arm& arm : statement.arms) {
            for (const Expr& expr : arm.exprs) note(expr, user);
            note(arm.body, user, in_branch || statement.kind == StatementKind::concurrent);
        }
        if (statement.until) note(*statement.until, user);
    }
}

void Changes::note_target(const Expr& target, const Signature* user, bool in_branch) {
    const Variable* variable = variable_at_root(target);
    const bool is_member = members_.contains(variable);
    borrowed_.erase(variable);
    if (is_member || in_branch) shared_.insert(variable);
    if (is_member && user) writers_[variable].push_back(user);
    note(variable->declared, user);  // an assignment may evaluate its bounds anew
}

// A CREATE for later keeps a copy, which could not be moved if it were made from a borrowed one.
void Changes::note_captured(const Expr& expr) {
    if (expr.kind == Expr::Kind::name) borrowed_.erase(expr.variable);
    for (const Expr& operand : expr.operands) note_captured(operand);
}

void Changes::note(const Signature& signature) {
    note(signature.parameters, &signature);
    note(signature.result, &signature);
}

void Changes::note(const std::vector<Variable>& variables, const Signature* user) {
    for (const Variable& variable : variables) {
        note(variable.declared, user);
        if (variable.initial) note(*variable.initial, user);
    }
}

void Changes::note(const TypeExpr& declared, const Signature* user) {
    for (const std::optional<Range>& range : declared.dimensions) {
        if (!range) continue;
        note(range->first, user);
        note(range->last, user);
    }
}

void Changes::note(const Expr& expr, const Signature* user) {
    if (!user) return;
    if (expr.kind == Expr::Kind::call && !expr.predefined) callers_[expr.signature].push_back(user);
    for (const Expr& operand : expr.operands) note(operand, user);
    for (const Expr& index : expr.subscript) note(index, user);
}

const std::set<const Signature*>& Changes::changers_of(const Variable& variable) const {
    const auto [entry, is_new] = changers_.try_emplace(&variable);
    std::set<const Signature*>& changers = entry->second;
    const auto writers = writers_.find(&variable);
    if (!is_new || writers == writers_.end()) return changers;
    for (std::vector<const Signature*> open = writers->second; !open.empty();) {
        const Signature* changer = open.back();
        open.pop_back();
        const auto callers = callers_.find(changer);
        if (!changers.insert(changer).second || callers == callers_.end()) continue;
        open.insert(open.end(), callers->second.begin(), callers->second.end());
    }
    return changers;
}

bool Changes::callee_may_change(const Signature& callee, const Variable& variable) const {
    return changers_of(variable).contains(&callee);
}

bool Changes::may_change(const Expr& expr, const Variable& variable) const {
    if (!shared_.contains(&variable)) return false;
    if (expr.kind == Expr::Kind::call &&
        (expr.signature->of == Signature::Of::use || expr.signature->of == Signature::Of::service ||
         callee_may_change(*expr.signature, variable)))
        return true;
    return std::ranges::any_of(expr.operands,
                               [&](const Expr& operand) { return may_change(operand, variable); });
}

const Expr* Changes::head_of_append(const Expr& target, const Expr& value) const {
    const Expr* head = &value;
    while (head->is_join()) head = head->operands.data();
    const bool can_append =
        head != &value && repeats(target, *head) && !may_change(value, *variable_at_root(target));
    return can_append ? head : nullptr;
}

}  // namespace hislang
