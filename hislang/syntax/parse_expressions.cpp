#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

using ExprKind = Expr::Kind;

constexpr int not_level = 2;
constexpr int unary_level = 6;

// From loose to tight; -1 for what is no binary operator.
int level_of(const Token& token) {
    if (token.kind != Token::Kind::symbol && token.kind != Token::Kind::reserved) return -1;
    const std::string& op = token.text;
    if (op == "or") return 0;
    if (op == "and") return 1;
    if (op == "=" || op == "<>" || op == "<" || op == "<=" || op == ">" || op == ">=") return 3;
    if (op == "+" || op == "-" || op == "&") return 4;
    if (op == "*" || op == "/" || op == "//" || op == "mod") return 5;
    return -1;
}

template <class... Exprs>
std::vector<Expr> list_of(Exprs&&... exprs) {
    std::vector<Expr> list;
    (list.push_back(std::forward<Exprs>(exprs)), ...);
    return list;
}

}  // namespace

void Parser::measure_height(Expr& expr) {
    for (const auto* list : {&expr.operands, &expr.subscript}) {
        for (const Expr& operand : *list) expr.height = std::max(expr.height, operand.height + 1);
    }
    if (expr.height > tallest_expression) {
        give_up(expr.place,
                fmt::format("this expression chains more than {} operations", tallest_expression));
    }
}

// All of its tokens have been taken.
Expr Parser::combine(ExprKind kind, Name name, std::vector<Expr> operands) {
    Expr expr;
    expr.span = since(operands.empty() ? name.order
                                       : std::min<std::size_t>(name.order, operands[0].span.first));
    expr.kind = kind;
    expr.place = name.place;
    expr.name = std::move(name);
    expr.operands = std::move(operands);
    measure_height(expr);
    return expr;
}

void Parser::lone_expression() try {
    expression();
    if (peek().kind != Token::Kind::end) expected("the end of the expression");
} catch (const Failed&) {   // NOLINT(bugprone-empty-catch): it has been reported
} catch (const GivenUp&) {  // NOLINT(bugprone-empty-catch): likewise
}

Expr Parser::expression() {
    const Nested nested(*this);
    return binary(0);
}

// Precedence climbing: parses operators of this level and tighter.
Expr Parser::binary(int level) {
    Expr left;
    if (level <= not_level && is("not")) {
        const Nested nested(*this);
        Name op = any_word();
        left = combine(ExprKind::unary, std::move(op), list_of(binary(not_level)));
    } else {
        left = unary();
    }
    for (int found = level_of(peek()); found >= level && level < unary_level;
         found = level_of(peek())) {
        Name op = any_word();
        left =
            combine(ExprKind::binary, std::move(op), list_of(std::move(left), binary(found + 1)));
    }
    return left;
}

Expr Parser::unary() {
    if (is("-") || is("+")) {
        const Nested nested(*this);
        Name op = any_word();
        return combine(ExprKind::unary, std::move(op), list_of(unary()));
    }
    Expr base = postfix();
    if (!is("**")) return base;
    const Nested nested(*this);
    Name op = any_word();
    return combine(ExprKind::binary, std::move(op), list_of(std::move(base), unary()));
}

Expr Parser::postfix() {
    const std::size_t from = at_;
    Expr expr = primary();
    for (; !expr.is_literal(); expr.span = since(from)) {
        if (is("[")) {
            do {
                Name bracket = any_word();
                expr = combine(ExprKind::index, std::move(bracket),
                               list_of(std::move(expr), expression()));
            } while (is(","));
            expect("]");
        } else if (accept(".")) {
            expr = combine(ExprKind::field, name("the name of a field"), list_of(std::move(expr)));
        } else if (is("(") && expr.kind == ExprKind::index &&
                   expr.operands[0].kind == ExprKind::name) {
            Expr call = combine(ExprKind::call, expr.operands[0].name, {});
            call.subscript.push_back(std::move(expr.operands[1]));
            actuals(call);
            expr = std::move(call);
        } else if (is("(") && expr.kind == ExprKind::field) {
            expr.kind = ExprKind::call;
            expr.receiver = std::exchange(expr.operands, {});
            actuals(expr);
        } else {
            break;
        }
    }
    return expr;
}

Expr Parser::primary() {
    const Token::Kind kind = peek().kind;
    if (kind == Token::Kind::integer || kind == Token::Kind::real) return number();
    if (kind == Token::Kind::text) return combine(ExprKind::text, any_word(), {});
    if (is_name())
        return is("(", 1) ? call_of(any_name()) : combine(ExprKind::name, any_name(), {});
    if (is("true") || is("false")) return combine(ExprKind::boolean, any_word(), {});
    if (is("[")) {
        Name bracket = any_word();
        std::vector<Expr> elements = list_of(expression());
        while (accept(",")) elements.push_back(expression());
        expect("]");
        return combine(ExprKind::array, std::move(bracket), std::move(elements));
    }
    const std::size_t from = at_;
    if (!accept("(")) expected("an expression");
    Expr inner = expression();
    expect(")");
    inner.span = since(from);
    return inner;
}

Expr Parser::number() {
    const bool is_integer = peek().kind == Token::Kind::integer;
    const bool follows_comma = at_ > 0 && is_decimal_comma(at_ - 1);
    Expr expr = combine(is_integer ? ExprKind::integer : ExprKind::real, any_word(), {});
    expr.follows_comma = follows_comma;
    const std::string_view text = expr.name.text;
    const std::errc problem = is_integer
                                  ? std::from_chars(text.begin(), text.end(), expr.integer).ec
                                  : std::from_chars(text.begin(), text.end(), expr.real).ec;
    if (problem != std::errc{}) {
        diagnostics_.error(expr.place, is_integer ? "this number is too large for an INTEGER"
                                                  : "this number is out of the range of a REAL");
    }
    return expr;
}

Expr Parser::call_of(Name callee) {
    Expr call = combine(ExprKind::call, std::move(callee), {});
    if (is("(")) actuals(call);
    return call;
}

void Parser::actuals(Expr& call) {
    expect("(");
    while (!is(")") || !call.operands.empty()) {
        Name label;
        if (accept("let")) {
            label = name("the name of a parameter");
            expect(":=");
        } else if (is_name() && is(":=", 1)) {
            fail(peek().place, fmt::format("write LET before '{} :='", peek().text));
        }
        call.operands.emplace_back(expression()).label = std::move(label);
        if (!accept(",")) break;
    }
    if (!accept(")")) expected("',' or ')'");
    call.span.end = static_cast<std::uint32_t>(at_);
    measure_height(call);
}

}  // namespace hislang
