// The words of the text format, and the parameters and expressions of SPEX, which both formats
// have.
#pragma once

#include "hislang/imports/lqn/network.hpp"

namespace hislang::imports::lqn {

class Scanner {
public:
    struct Token {
        enum class Kind : std::uint8_t { word, number, variable, observation, text, sign, end };

        Kind kind = Kind::end;
        std::string_view text;
        std::size_t at = 0;
    };

    // `text` begins at that offset of the input.
    Scanner(std::string_view text, std::size_t at, Network& network, Input& input);

    const Token& peek() const { return next_; }
    bool is(std::string_view text) const {
        return next_.text == text && next_.kind != Token::Kind::text;
    }
    bool is(Token::Kind kind) const { return next_.kind == kind; }
    Token take();
    bool accept(std::string_view text);
    void expect(std::string_view text);
    [[noreturn]] void expected(const std::string& what) const;

    Name name(const char* what);

    // A number, a parameter, or an expression in braces.
    bool is_quantity() const;
    Quantity quantity();

    // All `$name = ...` that come next.
    void parameters();

private:
    void skip_space();
    void read_pragmas(std::string_view line, std::size_t at);
    std::size_t length_of_number() const;
    Token scan();

    void parameter();
    Quantity list_of_values(const Token& variable, const std::string& name);
    Quantity sum(int depth);
    Quantity product(int depth);
    Quantity factor(int depth);
    Quantity function(int depth);

    std::string_view rest_;
    std::size_t at_;
    Network& network_;
    Input& input_;
    Token next_;
    bool is_in_expression_ = false;  // where "-1" ends no list
};

}  // namespace hislang::imports::lqn
