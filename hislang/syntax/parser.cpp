#include "hislang/syntax/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/text/text.hpp"

namespace hislang {
namespace {

bool touch(const Token& left, const Token& right) {
    return left.place.line == right.place.line && left.end_column == right.place.column;
}

}  // namespace

std::string shown(const Token& token) {
    switch (token.kind) {
        case Token::Kind::end: return "the end of the file";
        case Token::Kind::text: return "a text";
        case Token::Kind::reserved: return upper_case(token.text);
        default: return fmt::format("'{}'", token.text);
    }
}

std::string upper_case(std::string_view text) {
    std::string result(text);
    for (char& c : result) {
        if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
    }
    return result;
}

Parser::Nested::Nested(Parser& parser) : parser_(parser) {
    if (parser.nesting_ >= deepest_nesting) {
        parser.give_up(parser.peek().place,
                       fmt::format("this is nested more than {} deep", deepest_nesting));
    }
    ++parser.nesting_;
}

const Token& Parser::peek(std::size_t offset) const {
    return tokens_[std::min(at_ + offset, tokens_.size() - 1)];
}

bool Parser::is(std::string_view text, std::size_t offset) const {
    return peek(offset).is(text);
}

bool Parser::accept(std::string_view text) {
    if (!is(text)) return false;
    ++at_;
    return true;
}

void Parser::expect(std::string_view text) {
    if (accept(text)) return;
    const std::string keyword = upper_case(text);
    if (keyword == text) expected(fmt::format("'{}'", text));
    expected(keyword);
}

// One that is missing at the end of a line is reported there, and parsing goes on undisturbed.
void Parser::semicolon() {
    if (accept(";")) return;
    if (peek().kind == Token::Kind::invalid) expected("';'");
    const Token& last = tokens_[at_ - 1];
    if (peek().place.line == last.place.line && !is("end") && peek().kind != Token::Kind::end)
        expected("';'");
    Place place = last.place;
    place.column = last.end_column & 0xFFFFFF;
    report(place, fmt::format("expected ';' before {}", shown(peek())));
}

bool Parser::is_decimal_comma(std::size_t position) const {
    if (position == 0 || position + 1 >= tokens_.size()) return false;
    const Token& before = tokens_[position - 1];
    const Token& comma = tokens_[position];
    const Token& after = tokens_[position + 1];
    const auto is_number = [](const Token& token) {
        return token.kind == Token::Kind::integer || token.kind == Token::Kind::real;
    };
    return comma.kind == Token::Kind::symbol && comma.text == "," && is_number(before) &&
           is_number(after) && touch(before, comma) && touch(comma, after);
}

Name Parser::any_word() {
    Name word{peek().text, peek().place, at_};
    ++at_;
    return word;
}

Name Parser::any_name() {
    name_tokens_.push_back(at_);
    return any_word();
}

Name Parser::name(std::string_view what) {
    if (peek().kind == Token::Kind::reserved) {
        fail(peek().place,
             fmt::format("expected {}, but found the reserved word {}", what, shown(peek())));
    }
    if (!is_name()) expected(what);
    return any_name();
}

std::vector<Name> Parser::names(std::string_view what) {
    std::vector<Name> list{name(what)};
    while (accept(",")) list.push_back(name(what));
    return list;
}

Span Parser::since(std::size_t from) const {
    return {static_cast<std::uint32_t>(from), static_cast<std::uint32_t>(at_)};
}

// What only echoes an earlier error is left unsaid.
void Parser::report(Place place, std::string message) {
    ++errors_;
    const bool is_echo = at_ == echo_at_ || peek().kind == Token::Kind::invalid ||
                         (peek().kind == Token::Kind::end && !has_all_text_);
    if (!is_echo) diagnostics_.error(place, std::move(message));
    if (diagnostics_.full()) throw GivenUp{};
}

void Parser::fail(Place place, std::string message) {
    report(place, std::move(message));
    throw Failed{};
}

void Parser::give_up(Place place, std::string message) {
    diagnostics_.error(place, std::move(message));
    throw GivenUp{};
}

std::string Parser::expectation(std::string_view what,
                                const std::vector<std::string>& keywords) const {
    if (is_decimal_comma(at_)) {
        return fmt::format("a decimal comma is not allowed; write {}.{} with a point",
                           tokens_[at_ - 1].text, peek(1).text);
    }
    const std::string hint = is_name() ? hitwarp::suggestion(peek().text, keywords) : "";
    return fmt::format("expected {}, but found {}{}", what, shown(peek()), hint);
}

void Parser::expected(std::string_view what, const std::vector<std::string>& keywords) {
    fail(peek().place, expectation(what, keywords));
}

// Each name of a declaration gets a copy of the rest of it.
void Parser::count_copies(std::size_t from, std::size_t copies) {
    copied_tokens_ += (at_ - from) * copies;
    if (copied_tokens_ <= most_tokens) return;
    give_up(tokens_[from].place, "this declaration is too large for so many names");
}

}  // namespace hislang
