#include "hislang/syntax/parser.hpp"

namespace hislang {

using StatementKind = Statement::Kind;

Statements Parser::block() {
    const Nested nested(*this);
    Statements statements;
    while (!is("end") && !is("else") && !is("elsif") && !is("when") && !is("prob") && !is("to")) {
        if (accept(";")) continue;
        Statement statement;
        statement.place = peek().place;
        if (compound_statement(statement)) {
            semicolon();
        } else {
            recovering([&] { simple_statement(statement); });
        }
        statements.push_back(std::move(statement));
    }
    return statements;
}

bool Parser::compound_statement(Statement& statement) {
    if (accept("if")) {
        if_statement(statement);
    } else if (accept("case")) {
        statement.kind = StatementKind::case_;
        statement.exprs.push_back(expression());
        choice(statement, "when", "case");
    } else if (accept("branch")) {
        statement.kind = StatementKind::branch;
        choice(statement, "prob", "branch");
    } else if (accept("concurrent")) {
        statement.kind = StatementKind::concurrent;
        do {
            statement.arms.push_back({{}, block()});
        } while (accept("to"));
        end_of_concurrent(statement);
    } else if (accept("evaluate")) {
        statement.kind = StatementKind::evaluate;
        statement.evaluation.push_back(evaluation());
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
    do {
        Arm& arm = statement.arms.emplace_back();
        arm.exprs.push_back(expression());
        expect("then");
        arm.body = block();
    } while (accept("elsif"));
    if (accept("else")) statement.arms.push_back({{}, block()});
    end_of("if");
}

void Parser::choice(Statement& statement, std::string_view arm_keyword, std::string_view keyword) {
    while (accept(arm_keyword)) {
        Arm& arm = statement.arms.emplace_back();
        do {
            arm.exprs.push_back(expression());
        } while (statement.kind == StatementKind::case_ && accept(","));
        expect(":");
        arm.body = block();
    }
    if (accept("else")) {
        accept(":");
        statement.arms.push_back({{}, block()});
    }
    end_of(keyword);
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

void Parser::end_of_concurrent(Statement& statement) {
    end_of("concurrent");
    if (is("keep")) fail(peek().place, "KEEP needs an UNTIL before it");
    if (!accept("until")) return;
    statement.until = expression();
    statement.keeps = accept("keep");
}

void Parser::loop_body(Statement& statement) {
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
        if (statement.kind == StatementKind::for_range && accept("concurrent")) {
            statement.kind = StatementKind::concurrent;
            statement.arms.push_back({{}, block()});
            return end_of_concurrent(statement);
        }
    }
    expect("loop");
    statement.arms.push_back({{}, block()});
    end_of("loop");
    if (accept("until")) statement.until = expression();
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
