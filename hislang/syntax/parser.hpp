// A recursive-descent parser with one function for each rule of the grammar. After an error it goes
// on at the next declaration or statement, and leaves the broken one out of the tree.
#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "hislang/syntax/ast.hpp"
#include "hislang/syntax/lexer.hpp"
#include "lib/function_ref.hpp"

namespace hislang {

inline constexpr int deepest_nesting = 200;      // of statements, brackets and array types
inline constexpr int tallest_expression = 1000;  // such as the terms of one sum

class Parser {
public:
    Parser(const Tokens& tokens, hitwarp::Diagnostics& diagnostics)
        : tokens_(tokens.list), has_all_text_(tokens.is_whole), diagnostics_(diagnostics) {}

    File file();
    Signature signature(Signature::Of of);
    void lone_expression();  // reports it if the text is anything else

    // The tokens that have been taken as names, in order. Any other word was a keyword.
    const std::vector<std::size_t>& name_tokens() const { return name_tokens_; }

private:
    struct Failed {};   // the next `attempt` further out goes on
    struct GivenUp {};  // at a limit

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
    void semicolon();
    bool is_decimal_comma(std::size_t position) const;
    Name any_word();
    Name any_name();
    Name name(std::string_view what);
    std::vector<Name> names(std::string_view what);
    Span since(std::size_t from) const;
    void report(Place place, std::string message);
    [[noreturn]] void fail(Place place, std::string message);
    [[noreturn]] void give_up(Place place, std::string message);
    std::string expectation(std::string_view what, const std::vector<std::string>& keywords) const;
    [[noreturn]] void expected(std::string_view what,
                               const std::vector<std::string>& keywords = {});
    void count_copies(std::size_t from, std::size_t copies);

    // recovery.cpp

    // Parses something that ends with `last`, or else skips the rest of it and returns false.
    template <class Rule>
    bool attempt(Rule rule, std::string_view last = ";") {
        const std::size_t from = at_;
        try {
            rule();
            last == ";" ? semicolon() : expect(last);
            return true;
        } catch (const Failed&) {
            skip_broken(from, last);
            return false;
        }
    }
    void skip_broken(std::size_t from, std::string_view last);
    void skip_formals(std::size_t from);
    void skip_stray(std::string_view what, const std::vector<std::string>& keywords);
    void doubt(std::size_t from);
    void lose_track(Place place, std::string message);
    bool starts_line() const;
    bool is_landmark() const;
    bool starts_declaration() const;
    bool starts_top_type() const;
    bool begins_before_end() const;
    bool is_end_of_outer() const;
    void close(std::string_view keyword, Statements* rest = nullptr);
    void closing_name(const Name& name);
    std::set<std::uint64_t> doubtful_places() const;

    // parse_declarations.cpp
    void top_level(File& file);
    bool starts_top_level() const;
    void item(std::vector<Variable>& variables, bool is_constant);
    bool data(std::vector<Variable>& variables);
    bool has_more_items() const;
    void items(std::vector<Variable>& variables, bool is_constant);
    TypeExpr datatype();
    Range range();
    void formals(Signature& signature);
    void formals_and_result(Signature& signature);
    void heading(Signature& signature, hitwarp::FunctionRef<void()> rest);
    Span signatures(std::vector<Signature>& list, std::string_view keyword, Signature::Of of);
    Span end_declaration(std::size_t from, const Name& name);
    Record record();
    Routine procedure(Signature::Of of);
    Routine service();
    void locals(Routine& routine);
    void body(Routine& routine, std::string_view keyword, std::size_t from);

    // parse_components.cpp
    ComponentType component_type();
    void members(ComponentType& type);
    bool starts_service() const;
    bool member(ComponentType& type);
    void begin_part(ComponentType& type);
    bool has_more_members() const;
    void parts(std::vector<Part>& list, bool is_enclosed);
    void streams(std::vector<Stream>& list);
    Refer refer();
    Binding binding();
    Step step(bool may_be_all = false);

    // parse_statements.cpp
    Statements block();
    bool ends_block() const;
    void add_statement(Statements& statements);
    void add_arm(Statement& statement, std::vector<Expr> exprs = {});
    void close(Statement& statement, std::string_view keyword);
    bool compound_statement(Statement& statement);
    void simple_statement(Statement& statement);
    void if_statement(Statement& statement);
    void case_statement(Statement& statement);
    void choice(Statement& statement, std::string_view arm_keyword, std::string_view keyword);
    void loop_head(Statement& statement);
    void for_head(Statement& statement);
    void loop_body(Statement& statement);
    void ending(Statement& statement);
    void create(Statement& statement);

    // parse_experiment.cpp
    Experiment experiment();
    void evaluate(Statement& statement);
    Evaluation::Object object();
    void measures(Evaluation& evaluation);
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

    const std::vector<Token>& tokens_;
    bool has_all_text_;
    hitwarp::Diagnostics& diagnostics_;
    std::size_t at_ = 0;
    std::size_t copied_tokens_ = 0;
    int nesting_ = 0;
    std::vector<std::pair<std::size_t, std::size_t>> namesakes_;
    std::vector<std::size_t> name_tokens_;

    std::size_t errors_ = 0;               // those that are not reported too
    std::size_t echo_at_ = Name::nowhere;  // where skipping has ended in the middle of something
    bool has_lost_track_ = false;          // of what is open, within this declaration
    std::vector<std::string_view> open_;   // the words that are due after END
    std::set<std::string> doubtful_;
};

// A token as messages name it.
std::string shown(const Token& token);

std::string upper_case(std::string_view text);

}  // namespace hislang
