// How the parser finds its footing after an error, so that one slip gives one message.
#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "hislang/syntax/parser.hpp"

namespace hislang {
namespace {

bool is_any(const Token& token, std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return token.is(word); });
}

bool names_statement(const Token& token) {
    return is_any(token, {"if", "loop", "case", "branch", "concurrent", "evaluate"});
}

bool may_follow_end(const Token& token) {
    return names_statement(token) ||
           is_any(token, {"type", "procedure", "experiment", "provide", "use", "refer"});
}

}  // namespace

bool Parser::starts_line() const {
    if (at_ == 0) return true;
    const Place before = tokens_[at_ - 1].place;
    return before.line != peek().place.line || before.file != peek().place.file;
}

// A reserved word that is used as a name starts nothing.
bool Parser::starts_declaration() const {
    return peek().kind == Token::Kind::reserved &&
           is_any(peek(), {"begin", "type", "procedure", "experiment", "provide", "use", "service",
                           "component", "enclose", "refer", "stream", "constant", "variable"}) &&
           !is_any(peek(1), {":", ":=", ",", "("});
}

bool Parser::starts_top_type() const {
    return is("type") && is_any(peek(2), {"model", "component", "record"});
}

// Whether something new begins here, even if what went before is unfinished.
bool Parser::is_landmark() const {
    if (peek().kind == Token::Kind::end || (is("end") && may_follow_end(peek(1)))) return true;
    if (!starts_line()) return false;
    if (is_any(peek(), {"measure", "control", "evaluationobject"})) return is_name(1);
    if (is_any(peek(1), {":=", ","}) || (is(":", 1) && !is("else"))) return false;
    return starts_declaration() || names_statement(peek()) ||
           is_any(peek(), {"end", "else", "elsif", "when", "prob", "while", "average", "for",
                           "create", "update", "result"});
}

bool Parser::begins_before_end() const {
    constexpr std::size_t farthest = 2000;  // keeps the parser linear
    for (std::size_t i = 0; i < farthest && peek(i).kind != Token::Kind::end; ++i) {
        if (is("begin", i)) return true;
        if (is("evaluate", i) || (is("end", i) && !is("use", i + 1))) break;
    }
    return false;
}

void Parser::doubt(std::size_t from) {
    for (std::size_t i = from; i < at_; ++i) {
        if (tokens_[i].kind == Token::Kind::name) doubtful_.insert(tokens_[i].text);
    }
}

// Any further mismatch of this declaration's words would be a consequence.
void Parser::lose_track(Place place, std::string message) {
    if (std::exchange(has_lost_track_, true)) echo_at_ = at_;
    report(place, std::move(message));
    echo_at_ = at_;
}

void Parser::skip_broken(std::size_t from, std::string_view last) {
    const std::size_t failed_at = at_;
    int brackets = 0;
    for (std::size_t i = from; i < at_; ++i) brackets += tokens_[i].is("(") - tokens_[i].is(")");
    for (;; ++at_) {
        // An unclosed text has taken the rest of its line, and the semicolon with it.
        const bool follows_invalid =
            at_ > failed_at && tokens_[at_ - 1].kind == Token::Kind::invalid && starts_line();
        if (last != ";" && accept(last)) break;
        if (follows_invalid || is_landmark()) {
            echo_at_ = at_;
            break;
        }
        brackets += is("(") - is(")");
        const bool ends_line = peek(1).place.line != peek().place.line;
        if ((brackets <= 0 || ends_line) && accept(";")) break;
        if (names_statement(peek()) || is_any(peek(), {"then", "begin", "type", "model", "with"}))
            has_lost_track_ = true;
    }
    doubt(from);
}

// Semicolons stand within these brackets, so it goes on after the closing one.
void Parser::skip_formals(std::size_t from) {
    int brackets = 0;
    for (std::size_t i = from; i < at_; ++i) brackets += tokens_[i].is("(") - tokens_[i].is(")");
    for (; brackets > 0 && !is_landmark(); ++at_) {
        if (is(";") && peek(1).place.line != peek().place.line && !is_any(peek(2), {":", ","}))
            break;
        brackets += is("(") - is(")");
    }
    echo_at_ = at_;
    doubt(from);
}

// For what cannot stand here. It always moves on.
void Parser::skip_stray(std::string_view what, const std::vector<std::string>& keywords) {
    lose_track(peek().place, expectation(what, keywords));
    const std::size_t from = at_;
    at_ += is("end") && may_follow_end(peek(1)) ? 2 : 1;
    if (tokens_[from].is(";")) return;
    skip_broken(from, ";");
}

bool Parser::is_end_of_outer() const {
    return is("end") && std::ranges::any_of(open_, [&](auto word) { return is(word, 1); });
}

// Takes the END of the innermost that is open. After a stray word, further statements go to `rest`.
void Parser::close(std::string_view keyword, Statements* rest) {
    const std::string wanted = "END " + upper_case(keyword);
    const bool is_routine = keyword == "type" || keyword == "procedure" || keyword == "experiment";
    open_.pop_back();
    while (!is("end") || !is(keyword, 1)) {
        lose_track(peek().place, is("end")
                                     ? fmt::format("expected {}, but found END followed by {}",
                                                   wanted, shown(peek(1)))
                                     : expectation(wanted, {}));
        if (peek().kind == Token::Kind::end || starts_declaration() || is_end_of_outer()) return;
        if (is("end") && !(is_routine && names_statement(peek(1)))) {  // only misspelt
            at_ += peek(1).place.line == peek().place.line && !is(";", 1) ? 2 : 1;
            echo_at_ = at_;
            return;
        }
        if (!rest) return;
        if (!accept("else") && !accept("to")) skip_stray(wanted, {});
        accept(":");
        open_.push_back(keyword);
        for (Statement& statement : block()) rest->push_back(std::move(statement));
        open_.pop_back();
    }
    at_ += 2;
}

void Parser::closing_name(const Name& name) {
    if (is_name() && (is(";", 1) || (is(name.text) && !starts_line()))) {
        const Name closing = any_name();
        if (closing.text == name.text) {
            namesakes_.emplace_back(name.order, closing.order);
        } else if (name) {
            lose_track(closing.place,
                       fmt::format("this ends '{}', not '{}'", name.text, closing.text));
        }
    }
}

std::set<std::uint64_t> Parser::doubtful_places() const {
    std::set<std::uint64_t> places;
    if (doubtful_.empty() && has_all_text_) return places;
    for (const Token& token : tokens_) {
        if (token.kind == Token::Kind::name && (!has_all_text_ || doubtful_.contains(token.text)))
            places.insert(key_of(token.place));
    }
    return places;
}

}  // namespace hislang
