#include <fmt/format.h>

#include <utility>

#include "hislang/check/checker.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang {

using ExprKind = Expr::Kind;

Type Checker::check(Expr& expr, const Context& context) {
    switch (expr.kind) {
        case ExprKind::integer: return expr.type = {Base::integer};
        case ExprKind::real: return expr.type = {Base::real};
        case ExprKind::boolean: return expr.type = {Base::boolean};
        case ExprKind::text: return expr.type = {Base::text};
        case ExprKind::array: return expr.type = check_array(expr, context);
        case ExprKind::name: return expr.type = check_name(expr, context);
        case ExprKind::call: return expr.type = check_call(expr, context);
        case ExprKind::index: return expr.type = check_index(expr, context);
        case ExprKind::field: return expr.type = check_field(expr, context);
        case ExprKind::unary: return expr.type = check_unary(expr, context);
        case ExprKind::binary: return expr.type = check_binary(expr, context);
    }
    return {};
}

Type Checker::value(Expr& expr, const Context& context) {
    if (check(expr, context).base != Base::nothing) return expr.type;
    error(expr.place, fmt::format("'{}' has no RESULT, so it gives no value", expr.name.text));
    return expr.type = {};
}

void Checker::require(Expr& expr, const Type& wanted, std::string_view role,
                      const Context& context) {
    const Type given = value(expr, context);
    if (fits(given, wanted)) return;
    const bool narrows = given.is(Base::real) && wanted.is(Base::integer);
    error(expr.start(), fmt::format("{} must be {}, not {}{}", role, name_of(wanted),
                                    name_of(given), narrows ? "; use entier or round" : ""));
}

const Symbol* Checker::lookup(const Name& name, const Context& context) {
    if (const Symbol* symbol = context.scope->find(name.text, name.order)) {
        mention(name, *symbol);
        note_use(context, symbol->variable);
        note_use(context, symbol->signature);
        return symbol;
    }
    if (is_futile(name)) return nullptr;
    const auto complain = [&](std::string_view problem) { reject_unknown(name, problem, {}); };
    const Members* members = context.component ? &members_[context.component] : nullptr;
    if (context.scope->find(name.text, SIZE_MAX)) {
        complain("'{}' is used before its declaration");
    } else if (members && members->services.contains(name.text)) {
        complain("the service '{}' can be called only by a service; start it with CREATE");
    } else if (members && members->parts.contains(name.text)) {
        complain("'{0}' is a component; call a service of it, as in {0}.request (1)");
    } else if (members && members->streams.contains(name.text)) {
        complain("'{}' is a stream, which can only be given values with UPDATE");
    } else {
        reject_unknown(name, "unknown name '{}'", context.scope->names());
    }
    return nullptr;
}

Type Checker::check_name(Expr& expr, const Context& context) {
    if (!sibling(expr.name, context)) {
        const Symbol* symbol = lookup(expr.name, context);
        if (!symbol) return {};
        expr.variable = symbol->variable;
        if (expr.variable) return expr.variable->declared.type;
    }
    expr.kind = ExprKind::call;
    return check_call(expr, context);
}

Type Checker::check_array(Expr& expr, const Context& context) {
    Type element = value(expr.operands[0], context);
    bool is_sound = true;
    for (std::size_t i = 1; i < expr.operands.size(); ++i) {
        const Type next = value(expr.operands[i], context);
        if (fits(next, element)) continue;
        if (!fits(element, next)) {
            error(expr.operands[i].start(),
                  fmt::format("the elements of an array must be of one type, not {} and {}",
                              name_of(element), name_of(next)));
            is_sound = false;
        }
        element = next;
    }
    if (!is_sound) return {};
    if (element.rank >= 16) error(expr.place, "an array may have 16 dimensions at most");
    return element.is_known() ? Type{element.base, element.record, element.rank + 1} : Type{};
}

Type Checker::check_index(Expr& expr, const Context& context) {
    Expr& array = expr.operands[0];
    const Symbol* symbol = array.kind == ExprKind::name
                               ? context.scope->find(array.name.text, array.name.order)
                               : nullptr;
    if (symbol && symbol->signature && symbol->signature->is_array) {
        Expr call = std::move(array);
        call.kind = ExprKind::call;
        call.label = std::move(expr.label);
        call.slot = expr.slot;
        call.span = expr.span;
        call.subscript.push_back(std::move(expr.operands[1]));
        expr = std::move(call);
        return check_call(expr, context);
    }
    const Type type = value(array, context);
    require(expr.operands[1], {Base::integer}, "an index", context);
    if (type.rank > 0) return type.element();
    if (type.is_known())
        error(expr.place, fmt::format("only an array has an index, and this is {}", name_of(type)));
    return {};
}

Type Checker::check_field(Expr& expr, const Context& context) {
    if (part_in(expr.operands[0], context)) {
        expr.kind = ExprKind::call;
        expr.receiver = std::exchange(expr.operands, {});
        return check_call(expr, context);
    }
    const Type type = value(expr.operands[0], context);
    if (!type.is(Base::record)) {
        if (type.is_known())
            error(expr.place,
                  fmt::format("only a record has fields, and this is {}", name_of(type)));
        return {};
    }
    expr.variable = find(fields_[type.record], expr.name,
                         "the record '" + name_of(type) + "' has no field '{}'");
    return expr.variable ? expr.variable->declared.type : Type{};
}

Type Checker::check_unary(Expr& expr, const Context& context) {
    const bool is_not = expr.name.text == "not";
    require(expr.operands[0], {is_not ? Base::boolean : Base::real},
            is_not ? "the operand of NOT" : "the operand of a sign", context);
    if (is_not) return {Base::boolean};
    return expr.operands[0].type.is_number() ? expr.operands[0].type : Type{};
}

bool Checker::check_comparable(const Type& left, const Type& right, Place place) {
    if (fits(left, right) || fits(right, left)) return true;
    error(place, fmt::format("{} cannot be compared with {}", name_of(left), name_of(right)));
    return false;
}

Type Checker::check_binary(Expr& expr, const Context& context) {
    const std::string& op = expr.name.text;
    Expr& left = expr.operands[0];
    Expr& right = expr.operands[1];
    if (op == "=" || op[0] == '<' || op[0] == '>') {
        const Type type = value(left, context);
        const bool is_ordered = type.is_number() || type.is(Base::text) || !type.is_known();
        if (check_comparable(type, value(right, context), expr.place) && !is_ordered && op != "=" &&
            op != "<>") {
            error(expr.place, fmt::format("{} has no order; only = and <> apply", name_of(type)));
        }
        return {Base::boolean};
    }
    const Base wanted = op == "and" || op == "or" ? Base::boolean
                        : op == "&"               ? Base::text
                                                  : Base::real;
    const std::string role = fmt::format("an operand of '{}'", upper_case(op));
    require(left, {wanted}, role, context);
    require(right, {wanted}, role, context);
    if (wanted != Base::real || op == "/" || op == "**") return {wanted};
    if (!left.type.is_number() || !right.type.is_number()) return {};
    return left.type == right.type ? left.type : Type{Base::real};
}

}  // namespace hislang
