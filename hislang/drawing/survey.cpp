#include "hislang/drawing/survey.hpp"

#include <algorithm>

#include "hislang/check/predefined.hpp"

namespace hislang::drawing {
namespace {

void visit_block(const Statements& block, hitwarp::FunctionRef<void(const Statement&)> visit) {
    for (const Statement& statement : block) {
        visit(statement);
        for (const Arm& arm : statement.arms) visit_block(arm.body, visit);
    }
}

void visit_expression(const Expr& expr, hitwarp::FunctionRef<void(const Expr&)> visit) {
    visit(expr);
    for (const auto* list : {&expr.subscript, &expr.operands}) {
        for (const Expr& inner : *list) visit_expression(inner, visit);
    }
}

bool is_step(const Expr& expr) {
    if (expr.kind != Expr::Kind::call || !expr.signature) return false;
    if (expr.predefined)
        return expr.predefined->kind == Predefined::Kind::hold ||
               expr.predefined->kind == Predefined::Kind::spend;
    return expr.signature->of == Signature::Of::use || expr.signature->of == Signature::Of::service;
}

std::string literal_of(const Type& type, std::string_view parameter) {
    if (type.rank > 0) {
        const std::string element = literal_of(type.element(), parameter);
        return element.empty() ? "" : "[" + element + "]";
    }
    if (type.base == Base::boolean) return "FALSE";
    if (type.base == Base::text) return "\"\"";
    if (type.base == Base::real) return parameter == "quantum" ? "0.01" : "1";
    if (type.base != Base::integer) return "";
    if (parameter == "minimum" || parameter == "initial") return "0";
    const bool is_size = parameter == "maximum" || parameter == "tokens" ||
                         parameter == "capacity" || parameter == "n";
    return is_size ? "10" : "1";
}

// `steps` keeps constants that build on each other from taking exponential time.
std::optional<std::int64_t> folded(const Expr& expr, int& steps) {
    if (--steps < 0 || !expr.type.is(Base::integer)) return std::nullopt;
    if (expr.kind == Expr::Kind::integer) return expr.integer;
    if (expr.kind == Expr::Kind::name) {
        const Variable* variable = expr.variable;
        return variable && variable->is_constant && variable->initial
                   ? folded(*variable->initial, steps)
                   : std::nullopt;
    }
    if (expr.kind != Expr::Kind::binary && expr.kind != Expr::Kind::unary) return std::nullopt;
    const auto left = expr.kind == Expr::Kind::unary ? 0 : folded(expr.operands[0], steps);
    const auto right = folded(expr.operands.back(), steps);
    if (!left || !right) return std::nullopt;
    const std::string& op = expr.name.text;
    if (op == "//" && *left >= 0 && *right > 0) return *left / *right;
    std::int64_t result = 0;
    const bool fails = op == "+"   ? __builtin_add_overflow(*left, *right, &result)
                       : op == "-" ? __builtin_sub_overflow(*left, *right, &result)
                                   : op != "*" || __builtin_mul_overflow(*left, *right, &result);
    return fails ? std::nullopt : std::optional(result);
}

}  // namespace

void for_each_statement(const Routine& routine,
                        hitwarp::FunctionRef<void(const Statement&)> visit) {
    visit_block(routine.body, visit);
    visit_block(routine.cleanup, visit);
}

void for_each_expression(const Statement& statement,
                         hitwarp::FunctionRef<void(const Expr&)> visit) {
    for (const Expr& expr : statement.exprs) visit_expression(expr, visit);
    for (const Arm& arm : statement.arms) {
        for (const Expr& expr : arm.exprs) visit_expression(expr, visit);
    }
    if (statement.until) visit_expression(*statement.until, visit);
}

std::vector<const Routine*> routines_of(const ComponentType& type) {
    std::vector<const Routine*> all;
    for (const auto* list : {&type.services, &type.procedures}) {
        for (const Routine& routine : *list) all.push_back(&routine);
    }
    all.push_back(&type.begin);
    return all;
}

std::vector<const Evaluation*> evaluations_of(const File& file) {
    std::vector<const Evaluation*> all;
    if (!file.experiment) return all;
    for_each_statement(file.experiment->routine, [&](const Statement& statement) {
        for (const Evaluation& evaluation : statement.evaluation) all.push_back(&evaluation);
    });
    return all;
}

std::vector<const Expr*> steps_of(const Routine& routine) {
    std::vector<const Expr*> steps;
    for_each_statement(routine, [&](const Statement& statement) {
        const Expr* created =
            statement.kind == Statement::Kind::create ? &statement.exprs[1] : nullptr;
        for_each_expression(statement, [&](const Expr& expr) {
            if (&expr != created && is_step(expr)) steps.push_back(&expr);
        });
    });
    std::ranges::stable_sort(steps, {}, [](const Expr* step) { return step->span.first; });
    return steps;
}

std::string parameter_of(const Expr& call, const Expr& actual) {
    if (actual.label) return actual.label.text;
    const auto is_positional = [](const Expr& other) { return !other.label; };
    const auto position =
        static_cast<std::size_t>(std::count_if(call.operands.data(), &actual, is_positional));
    if (!call.signature || position >= call.signature->parameters.size()) return "";
    return call.signature->parameters[position].name.text;
}

std::string suggestion_for(const Variable& parameter, const Type& message) {
    const Type& type = parameter.declared.type;
    const std::optional<Expr>& initial = parameter.initial;
    if (initial && (initial->kind == Expr::Kind::integer || initial->kind == Expr::Kind::real))
        return initial->name.text;
    if (type.is(Base::real) && parameter.name.text == "amount") return "negexp (1 / 0.1)";
    return literal_of(type.base == Base::message ? message : type, parameter.name.text);
}

std::optional<std::int64_t> plain_value(const Expr& expr) {
    int steps = 1000;
    return folded(expr, steps);
}

}  // namespace hislang::drawing
