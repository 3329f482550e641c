// Where a process may fail, reply, crash, change its component and wait for a condition.
#include <fmt/format.h>

#include "hislang/check/changes.hpp"
#include "hislang/check/checker.hpp"

namespace hislang {
namespace {

// Finds what a condition does besides reading data, also through procedures. It is tested any
// number of times, and only when something has happened in its component.
class Impurity {
public:
    Impurity(const File& file, const ComponentType& type) : type_(type) {
        for (const auto* list : {&file.procedures, &type.procedures}) {
            for (const Routine& procedure : *list) unseen_[&procedure.signature] = &procedure;
        }
    }

    // Empty if there is none.
    std::string of_condition(const Expr& condition) {
        note(condition);
        while (!open_.empty() && found_.empty()) {
            const Routine& procedure = *open_.back();
            open_.pop_back();
            for (const auto* list : {&procedure.signature.parameters, &procedure.locals}) {
                for (const Variable& variable : *list) {
                    if (variable.initial) note(*variable.initial);
                }
            }
            note(procedure.body);
            if (!found_.empty())
                found_ += fmt::format(", as '{}' does", procedure.signature.name.text);
        }
        return found_;
    }

private:
    void note(const Expr& expr) {
        for (const Expr& operand : expr.operands) note(operand);
        if (expr.kind != Expr::Kind::call || !expr.signature) return;
        if (expr.predefined) return note(*expr.predefined);
        if (expr.signature->of == Signature::Of::use ||
            expr.signature->of == Signature::Of::service)
            found_ = "call a service";
        if (const auto procedure = unseen_.extract(expr.signature))
            open_.push_back(procedure.mapped());
    }

    void note(const Predefined& function) {
        using Kind = Predefined::Kind;
        if (function.kind == Kind::clock) found_ = "read time (race it against a hold instead)";
        if (function.kind == Kind::random) found_ = "draw a random number";
        if (function.kind == Kind::writeln || function.is(Action::set_places) ||
            function.is(Action::set_speed))
            found_ = "use " + function.signature.name.text;
    }

    void note(const Statements& block) {
        using Kind = Statement::Kind;
        for (const Statement& statement : block) {
            const Kind kind = statement.kind;
            if (kind == Kind::create || kind == Kind::update) found_ = "use CREATE or UPDATE";
            if (kind == Kind::branch || kind == Kind::average) found_ = "draw a random number";
            if (kind == Kind::assignment || kind == Kind::for_range || kind == Kind::for_list)
                note_target(statement.exprs[0]);
            if (kind == Kind::create) continue;
            for (const Expr& expr : statement.exprs) note(expr);
            if (statement.until) note(*statement.until);
            for (const Arm& arm : statement.arms) {
                for (const Expr& expr : arm.exprs) note(expr);
                note(arm.body);
            }
        }
    }

    void note_target(const Expr& target) {
        const auto is_it = [root = variable_at_root(target)](const Variable& member) {
            return &member == root;
        };
        if (std::ranges::any_of(type_.variables, is_it) ||
            std::ranges::any_of(type_.signature.parameters, is_it))
            found_ = "change a variable of the component";
    }

    const ComponentType& type_;
    std::map<const Signature*, const Routine*> unseen_;
    std::vector<const Routine*> open_;
    std::string found_;
};

}  // namespace

void Checker::check_wait(Statement& statement, const Context& context) {
    require(statement.exprs[0], {Base::boolean}, "a condition", context);
    if (!context.may_hold) {
        error(statement.place, "WAIT UNTIL can stand only in a service or a BEGIN part");
        return;
    }
    file_.has_interruptions = true;
    const std::string found = Impurity(file_, *context.component).of_condition(statement.exprs[0]);
    if (!found.empty())
        error(statement.exprs[0].start(), "the condition of a WAIT UNTIL cannot " + found);
}

Type Checker::check_action(Expr& call, const Context& context) {
    const Action action = std::get<Action>(call.predefined->id);
    const std::string& name = call.name.text;
    const bool in_service = context.process && context.routine;
    const bool ends_call = action == Action::fail || action == Action::reply;
    if (action == Action::error) {
        for (Expr& actual : call.operands) value(actual, context);
        return {Base::nothing};
    }
    if (!context.component) {
        error(call.place, name + " is known only inside a component");
    } else if (ends_call && !in_service) {
        error(call.place, name + " can stand only in a service");
    } else if (ends_call && context.in_cleanup) {
        error(call.place,
              name + " cannot stand after WHEN CANCELLED: nobody waits for the process any more");
    } else if (action == Action::crash && !context.process) {
        error(call.place, "crash can stand only in a service or a BEGIN part");
    } else if (action == Action::reply) {
        check_reply(call, context);
    } else {
        check_actuals(call, *call.signature, context);
        type_->may_fail = type_->may_fail || action == Action::fail;
        type_->may_crash = type_->may_crash || action == Action::crash;
    }
    file_.has_interruptions = true;
    return call.signature->result.type;
}

void Checker::check_reply(Expr& call, const Context& context) {
    const Type& wanted = context.routine->result.type;
    const std::string& service = context.routine->name.text;
    context.process->replies = true;
    if (wanted.is(Base::nothing)) {
        if (!call.operands.empty())
            error(call.place,
                  fmt::format("'{}' has no RESULT, so its reply takes no value", service));
    } else if (call.operands.size() != 1) {
        error(call.place, fmt::format("'{}' has a RESULT, so its reply takes one value", service));
    } else {
        require(call.operands[0], wanted, "the value of the reply", context);
    }
}

}  // namespace hislang
