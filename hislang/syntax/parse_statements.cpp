#include "hislang/syntax/parser.hpp"

namespace hislang {

using StatementKind = Statement::Kind;

bool Parser::ends_block() const {
    if (peek().kind != Token::Kind::reserved) return peek().kind == Token::Kind::end;
    if (is(":=", 1)) return false;
    return is("end") || is("else") || is("elsif") || is("when") || is("prob") || is("to") ||
           starts_declaration();
}

Statements Parser::block() {
    const Nested nested(*this);
    Statements statements;
    while (!ends_block()) {
        if (!accept(";")) add_statement(statements);
    }
    return statements;
}

// A compound statement whose head is broken stays as a plain loop, so that its inside is checked.
void Parser::add_statement(Statements& statements) {
    const std::size_t from = at_;
    Statement statement;
    statement.place = peek().place;
    const bool is_compound = !is(":=", 1) && compound_statement(statement);
    const bool is_sound = attempt([&] {
        is_compound ? ending(statement) : simple_statement(statement);
        statement.span = since(from);
    });
    if (at_ == from) ++at_;
    if (!is_sound) statement.span = since(from);
    if (is_sound || is_compound) statements.push_back(std::move(statement));
}

void Parser::add_arm(Statement& statement, std::vector<Expr> exprs) {
    const std::size_t from = at_;
    statement.arms.push_back({std::move(exprs), block()});
    statement.arms.back().inside = since(from);
}

void Parser::close(Statement& statement, std::string_view keyword) {
    Statements rest;
    close(keyword, &rest);
    if (!rest.empty()) statement.arms.push_back({{}, std::move(rest)});
}

bool Parser::compound_statement(Statement& statement) {
    if (accept("if")) {
        if_statement(statement);
    } else if (accept("case")) {
        case_statement(statement);
    } else if (accept("branch")) {
        statement.kind = StatementKind::branch;
        choice(statement, "prob", "branch");
    } else if (accept("concurrent")) {
        statement.kind = StatementKind::concurrent;
        open_.emplace_back("concurrent");
        do {
            add_arm(statement);
        } while (accept("to"));
        close(statement, "concurrent");
    } else if (is("evaluate")) {
        evaluate(statement);
    } else if (is("loop") || is("while") || is("average") || is("for")) {
        loop_body(statement);
    } else {
        return false;
    }
    return true;
}

void Parser::simple_statement(Statement& statement) {
    if (accept("create")) {
        create(statement);
    } else if (accept("update")) {
        statement.kind = StatementKind::update;
        statement.stream = name("the name of a stream");
        expect("by");
        statement.exprs.push_back(expression());
    } else if (accept("result")) {
        statement.kind = StatementKind::result;
        statement.exprs.push_back(expression());
    } else if (is("wait") && is("until", 1)) {
        at_ += 2;
        statement.kind = StatementKind::wait;
        statement.exprs.push_back(expression());
    } else {
        if (!is_name()) expected("a statement");
        const bool is_count = peek(1).kind == Token::Kind::integer && is("process", 2);
        if ((is_name(1) || is_count) && peek(1).place.line == peek().place.line) {
            expected("a statement", {"IF", "WHILE", "FOR", "CASE", "CREATE", "UPDATE", "RESULT",
                                     "AVERAGE", "EVALUATE", "ELSIF"});
        }
        statement.exprs.push_back(postfix());
        if (is("=")) fail(peek().place, "an assignment is written with ':='");
        statement.kind = accept(":=") ? StatementKind::assignment : StatementKind::call;
        if (statement.kind == StatementKind::assignment) statement.exprs.push_back(expression());
    }
}

void Parser::if_statement(Statement& statement) {
    statement.kind = StatementKind::if_;
    open_.emplace_back("if");
    do {
        std::vector<Expr> condition;
        if (!attempt([&] { condition.push_back(expression()); }, "then")) condition.clear();
        add_arm(statement, std::move(condition));
    } while (accept("elsif"));
    if (accept("else")) add_arm(statement);
    close(statement, "if");
}

void Parser::case_statement(Statement& statement) {
    statement.kind = StatementKind::case_;
    const std::size_t from = at_;
    try {
        statement.exprs.push_back(expression());
    } catch (const Failed&) {
        while (!is("when") && !is(";") && !is_landmark()) ++at_;
        doubt(from);
    }
    choice(statement, "when", "case");
    if (!statement.exprs.empty()) return;
    statement.kind = StatementKind::loop;
    for (Arm& arm : statement.arms) arm.exprs.clear();
}

void Parser::choice(Statement& statement, std::string_view arm_keyword, std::string_view keyword) {
    open_.push_back(keyword);
    while (accept(arm_keyword)) {
        std::vector<Expr> values;
        const auto list = [&] {
            do {
                values.push_back(expression());
            } while (statement.kind == StatementKind::case_ && accept(","));
        };
        if (!attempt(list, ":")) values.clear();
        add_arm(statement, std::move(values));
    }
    if (accept("else")) {
        accept(":");
        add_arm(statement);
    }
    close(statement, keyword);
}

void Parser::for_head(Statement& statement) {
    statement.exprs.push_back(combine(Expr::Kind::name, name("the name of a variable"), {}));
    expect(":=");
    statement.exprs.push_back(expression());
    if (!is("step") && !is("until")) {
        statement.kind = StatementKind::for_list;
        if (is("to")) expected("UNTIL");
        while (accept(",")) statement.exprs.push_back(expression());
        if ((is("step") || is("until")) && statement.exprs.back().follows_comma) {
            fail(statement.exprs.back().place, "a decimal comma is not allowed; write a point");
        }
        return;
    }
    statement.kind = StatementKind::for_range;
    Expr one;
    one.integer = 1;
    one.place = peek().place;
    statement.exprs.push_back(accept("step") ? expression() : one);
    expect("until");
    statement.exprs.push_back(expression());
}

// What may follow the END of a loop or of CONCURRENT.
void Parser::ending(Statement& statement) {
    const StatementKind kind = statement.kind;
    if (kind == StatementKind::if_ || kind == StatementKind::case_ ||
        kind == StatementKind::branch || kind == StatementKind::evaluate)
        return;
    const bool is_concurrent = kind == StatementKind::concurrent;
    if (is_concurrent && is("keep")) fail(peek().place, "KEEP needs an UNTIL before it");
    if (!accept("until")) return;
    statement.until = expression();
    statement.keeps = is_concurrent && accept("keep");
}

void Parser::loop_head(Statement& statement) {
    statement.kind = StatementKind::loop;
    if (accept("while")) {
        statement.kind = StatementKind::while_;
        statement.exprs.push_back(expression());
    } else if (accept("average")) {
        statement.kind = StatementKind::average;
        statement.exprs.push_back(expression());
        expect("times");
    } else if (accept("for")) {
        for_head(statement);
        if (statement.kind == StatementKind::for_range && is("concurrent"))
            statement.kind = StatementKind::concurrent;
    }
}

void Parser::loop_body(Statement& statement) {
    const std::size_t from = at_;
    try {
        loop_head(statement);
        if (statement.kind != StatementKind::concurrent && !is("loop")) expect("loop");
    } catch (const Failed&) {
        while (!is("loop") && !is("concurrent") && !is(";") && !is_landmark()) ++at_;
        doubt(from);
        statement.kind = is("concurrent") ? StatementKind::concurrent : StatementKind::loop;
        statement.exprs.clear();
    }
    const std::string_view keyword =
        statement.kind == StatementKind::concurrent ? "concurrent" : "loop";
    accept(keyword);
    open_.push_back(keyword);
    add_arm(statement);
    close(statement, keyword);
}

void Parser::create(Statement& statement) {
    using When = Statement::When;
    statement.kind = StatementKind::create;
    statement.exprs.push_back(expression());
    expect("process");
    statement.exprs.push_back(call_of(name("the name of a service")));
    statement.when = accept("at")      ? When::at
                     : accept("after") ? When::after
                     : accept("every") ? When::every
                     : accept("rate")  ? When::rate
                                       : When::now;
    if (statement.when != When::now) statement.exprs.push_back(expression());
    if (statement.when != When::rate) return;
    expect("step");
    statement.exprs.push_back(expression());
}

}  // namespace hislang
