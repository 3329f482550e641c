// A recursive-descent parser with one function for each rule of the grammar. After an error in a
// simple statement or a declaration it goes on at the next semicolon; any other error ends it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hislang/syntax/ast.hpp"
#include "hislang/syntax/lexer.hpp"

namespace hislang {

inline constexpr int deepest_nesting = 200;      // of statements, brackets and array types
inline constexpr int tallest_expression = 1000;  // such as the terms of one sum

class Parser {
public:
    Parser(std::vector<Token> tokens, hitwarp::Diagnostics& diagnostics)
        : tokens_(std::move(tokens)), diagnostics_(diagnostics) {}

    // The tree is complete only if no error was reported.
    File file();
    Signature signature(Signature::Of of);

private:
    struct Failed {};

    // Counts nesting for as long as it lives.
    class Nested {
    public:
        explicit Nested(Parser& parser);
        Nested(const Nested&) = delete;
        Nested& operator=(const Nested&) = delete;
        ~Nested() { --parser_.nesting_; }

    private:
        Parser& parser_;
    };

    // parser.cpp: tokens
    const Token& peek(std::size_t offset = 0) const;
    bool is(std::string_view text, std::size_t offset = 0) const;
    bool is_name(std::size_t offset = 0) const { return peek(offset).kind == Token::Kind::name; }
    bool accept(std::string_view text);
    void expect(std::string_view text);
    void end_of(std::string_view keyword, const Name& name = {});
    void semicolon();
    bool is_decimal_comma(std::size_t position) const;
    Name any_word();
    Name name(std::string_view what);
    std::vector<Name> names(std::string_view what);
    [[noreturn]] void fail(Place place, std::string message);
    [[noreturn]] void expected(std::string_view what,
                               const std::vector<std::string>& keywords = {});
    void count_copies(std::size_t from, std::size_t copies);

    // Parses something that ends with a semicolon, or else skips to the next one.
    template <class Rule>
    void recovering(Rule rule) {
        try {
            rule();
            semicolon();
        } catch (const Failed&) {
            if (!skip_to_semicolon()) throw;
        }
    }
    bool skip_to_semicolon();

    // parse_declarations.cpp
    void top_level(File& file);
    void item(std::vector<Variable>& variables, bool is_constant);
    bool data(std::vector<Variable>& variables);
    void items(std::vector<Variable>& variables, bool is_constant);
    TypeExpr datatype();
    Range range();
    void formals(Signature& signature);
    template <class List>
    void signatures(List& list, std::string_view keyword, Signature::Of of);
    Record record();
    Routine procedure(Signature::Of of);
    Routine service();
    void body(Routine& routine, std::string_view keyword);
    ComponentType component_type();
    bool member(ComponentType& type);
    void parts(std::vector<Part>& list, bool is_enclosed);
    void streams(std::vector<Stream>& list);
    Refer refer();
    Step step(bool may_be_all = false);

    // parse_statements.cpp
    Statements block();
    bool compound_statement(Statement& statement);
    void simple_statement(Statement& statement);
    void if_statement(Statement& statement);
    void choice(Statement& statement, std::string_view arm_keyword, std::string_view keyword);
    void for_head(Statement& statement);
    void end_of_concurrent(Statement& statement);
    void loop_body(Statement& statement);
    void create(Statement& statement);

    // parse_experiment.cpp
    Experiment experiment();
    Evaluation evaluation();
    Measure measure();
    Estimator estimator();
    void control(Evaluation& evaluation);
    Stop stop();

    // parse_expressions.cpp
    Expr expression();
    Expr sum() { return binary(sum_level); }
    Expr binary(int level);
    Expr unary();
    Expr postfix();
    Expr primary();
    Expr number();
    Expr call_of(Name callee);
    void actuals(Expr& call);
    Expr combine(Expr::Kind kind, Name name, std::vector<Expr> operands);
    void measure_height(Expr& expr);

    static constexpr int sum_level = 4;

    std::vector<Token> tokens_;
    hitwarp::Diagnostics& diagnostics_;
    std::size_t at_ = 0;
    std::size_t copied_tokens_ = 0;
    int nesting_ = 0;
    bool is_hopeless_ = false;
};

std::string upper_case(std::string_view text);

}  // namespace hislang
