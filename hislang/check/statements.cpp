#include <fmt/format.h>

#include "hislang/check/checker.hpp"

namespace hislang {

using StatementKind = Statement::Kind;

void Checker::check(Statements& block, const Context& context) {
    for (Statement& statement : block) check(statement, context);
}

void Checker::check(Statement& statement, Context context) {
    std::vector<Expr>& exprs = statement.exprs;
    switch (statement.kind) {
        case StatementKind::assignment:
            require(exprs[1], check_target(exprs[0], context), "the value assigned", context);
            break;
        case StatementKind::call:
            if (check(exprs[0], context).is_known() && exprs[0].kind != Expr::Kind::call) {
                error(statement.place, "this is no statement: neither a call nor an assignment");
            }
            break;
        case StatementKind::case_: value(exprs[0], context); break;
        case StatementKind::while_:
            require(exprs[0], {Base::boolean}, "a condition", context);
            break;
        case StatementKind::average:
            require(exprs[0], {Base::real}, "the mean number of passes", context);
            break;
        case StatementKind::for_range:
        case StatementKind::for_list: check_for(statement, context); break;
        case StatementKind::concurrent:
            if (!context.may_hold)
                error(statement.place, "CONCURRENT can stand only in a service or a BEGIN part");
            if (statement.is_fan_out()) check_for(statement, context);
            file_.has_interruptions = file_.has_interruptions || statement.is_race();
            context.in_branch = true;
            break;
        case StatementKind::wait: check_wait(statement, context); break;
        case StatementKind::create: check_create(statement, context); break;
        case StatementKind::update:
            if (context.component) {
                find(members_[context.component].streams, statement.stream, "unknown stream '{}'");
            } else {
                error(statement.place, "UPDATE can stand only inside a component");
            }
            if (const Type type = value(exprs[0], context);
                !fits(type, {Base::real}) && !type.is(Base::boolean))
                error(exprs[0].start(),
                      "the value of an UPDATE must be REAL or BOOLEAN, not " + name_of(type));
            break;
        case StatementKind::result: check_result(statement, context); break;
        case StatementKind::evaluate:
            if (context.in_experiment) {
                check_evaluation(statement.evaluation[0], context);
            } else {
                error(statement.place, "EVALUATE can stand only in an experiment");
            }
            break;
        case StatementKind::if_:
        case StatementKind::branch:
        case StatementKind::loop: break;
    }
    check_arms(statement, context);
    if (statement.until) require(*statement.until, {Base::boolean}, "a condition", context);
}

void Checker::check_arms(Statement& statement, const Context& context) {
    for (Arm& arm : statement.arms) {
        for (Expr& expr : arm.exprs) {
            if (statement.kind == StatementKind::case_) {
                check_comparable(statement.exprs[0].type, value(expr, context), expr.start());
            } else if (statement.kind == StatementKind::branch) {
                require(expr, {Base::real}, "a probability", context);
            } else {
                require(expr, {Base::boolean}, "a condition", context);
            }
        }
        check(arm.body, context);
    }
}

Type Checker::check_target(Expr& target, const Context& context) {
    const Expr* root = &target;
    while (root->kind == Expr::Kind::index || root->kind == Expr::Kind::field)
        root = root->operands.data();
    const Name name = root->name;
    const bool is_call = root->kind != Expr::Kind::name;
    const Symbol* symbol = lookup(name, context);
    if (!symbol) return {};
    if (is_call || !symbol->variable) {
        error(name.place,
              fmt::format(
                  "'{}' is no variable and cannot be assigned{}", name.text,
                  context.routine && symbol->signature == context.routine ? "; use RESULT" : ""));
        return {};
    }
    if (symbol->variable->is_constant) {
        error(name.place, fmt::format("'{}' is a constant and cannot be assigned", name.text));
    }
    return value(target, context);
}

void Checker::check_for(Statement& statement, const Context& context) {
    Type type = check_target(statement.exprs[0], context);
    if (statement.kind != StatementKind::for_list && type.is_known() && !type.is_number()) {
        error(statement.exprs[0].place,
              "a variable that counts must be INTEGER or REAL, not " + name_of(type));
        type = {};
    }
    const std::string role = fmt::format("a value for '{}'", statement.exprs[0].name.text);
    for (std::size_t i = 1; i < statement.exprs.size(); ++i)
        require(statement.exprs[i], type, role, context);
}

void Checker::check_create(Statement& statement, const Context& context) {
    if (!context.component) {
        error(statement.place, "CREATE can stand only inside a component");
        return;
    }
    require(statement.exprs[0], {Base::integer}, "the number of processes", context);
    Expr& call = statement.exprs[1];
    const std::string problem =
        "'" + context.component->name() + "' has no service '{}' of its own";
    if (const Routine* service = find(members_[context.component].services, call.name, problem)) {
        check_actuals(call, service->signature, context);
    }
    if (statement.when == Statement::When::rate)
        require(statement.exprs[2], {Base::real, nullptr, 1}, "the rates", context);
    if (statement.when != Statement::When::now)
        require(statement.exprs.back(), {Base::real}, "a time", context);
}

void Checker::check_result(Statement& statement, const Context& context) {
    if (!context.routine || context.routine->result.base == Base::nothing) {
        error(statement.place,
              "RESULT can stand only in a procedure or service that declares a RESULT type");
    } else if (context.in_cleanup) {
        error(statement.place, "RESULT cannot stand after WHEN CANCELLED: nobody waits for it");
    } else if (context.in_branch) {
        error(statement.place,
              "RESULT cannot stand inside CONCURRENT; assign a variable, and return it afterwards");
    } else {
        require(statement.exprs[0], context.routine->result.type, "the RESULT", context);
    }
}

}  // namespace hislang
