#include "hislang/imports/lqn/scanner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "lib/text/text.hpp"

namespace hislang::imports::lqn {
namespace {

using TokenKind = Scanner::Token::Kind;

constexpr int deepest_expression = 50;
constexpr std::size_t longest_expression = 10'000;

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_in_word(char c) {
    return is_digit(c) || c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c & 0x80) != 0;
}

}  // namespace

Scanner::Scanner(std::string_view text, std::size_t at, Network& network, Input& input)
    : rest_(text), at_(at), network_(network), input_(input), next_(scan()) {}

void Scanner::read_pragmas(std::string_view line, std::size_t at) {
    for (const std::string_view item : hitwarp::split(line, ",")) {
        const std::size_t sign = std::min(item.find('='), item.size());
        add_pragma(network_, std::string(hitwarp::trim(item.substr(0, sign))),
                   std::string(hitwarp::trim(item.substr(std::min(sign + 1, item.size())))), at,
                   input_);
    }
}

void Scanner::skip_space() {
    while (!rest_.empty()) {
        std::size_t length = rest_.starts_with("\xC2\xA0")                 ? 2
                             : static_cast<unsigned char>(rest_[0]) <= ' ' ? 1
                                                                           : 0;
        if (rest_[0] == '#') length = std::min(rest_.find('\n'), rest_.size());
        if (rest_.starts_with("#pragma ") || rest_.starts_with("#pragma\t"))
            read_pragmas(rest_.substr(8, length - 8), at_);
        if (length == 0) return;
        rest_.remove_prefix(length);
        at_ += length;
    }
}

std::size_t Scanner::length_of_number() const {
    const auto after_digits = [&](std::size_t from) {
        while (from < rest_.size() && is_digit(rest_[from])) ++from;
        return from;
    };
    std::size_t length = after_digits(0);
    if (rest_.substr(length).starts_with('.')) length = after_digits(length + 1);
    if (length == 0 || rest_.substr(0, length) == ".") return 0;
    if (length == rest_.size() || (rest_[length] | 0x20) != 'e') return length;
    const std::size_t digits = length + (rest_.substr(length + 1).find_first_of("+-") == 0 ? 2 : 1);
    return digits < rest_.size() && is_digit(rest_[digits]) ? after_digits(digits) : length;
}

Scanner::Token Scanner::scan() {
    skip_space();
    if (rest_.empty()) return {TokenKind::end, {}, at_};
    const auto word_from = [&](std::size_t from) {
        while (from < rest_.size() && is_in_word(rest_[from]) &&
               !rest_.substr(from).starts_with("\xC2\xA0"))
            ++from;
        return from;
    };
    TokenKind kind = TokenKind::number;
    std::size_t length = length_of_number();
    if (rest_[0] == '"') {
        kind = TokenKind::text;
        for (length = 1;
             length < rest_.size() && (rest_[length] != '"' || rest_[length - 1] == '\\');)
            ++length;
        if (length++ == rest_.size()) input_.refuse(at_, "this text is not closed");
    } else if (rest_[0] == '$' || rest_[0] == '@' || (rest_[0] == '%' && !is_in_expression_)) {
        kind = rest_[0] == '%' ? TokenKind::observation : TokenKind::variable;
        length = word_from(1);
    } else if (length == 0 && is_in_word(rest_[0])) {
        kind = TokenKind::word;
        length = word_from(0);
    } else if (length == 0) {
        kind = TokenKind::sign;
        const bool ends_list = !is_in_expression_ && rest_.starts_with("-1") &&
                               (rest_.size() == 2 || (!is_digit(rest_[2]) && rest_[2] != '.'));
        length = ends_list || rest_.starts_with("->") || rest_.starts_with("**") ? 2 : 1;
    }
    const Token token{kind, rest_.substr(0, length), at_};
    rest_.remove_prefix(length);
    at_ += length;
    return token;
}

Scanner::Token Scanner::take() {
    return std::exchange(next_, scan());
}

bool Scanner::accept(std::string_view text) {
    if (!is(text)) return false;
    take();
    return true;
}

void Scanner::expect(std::string_view text) {
    if (!accept(text)) expected(fmt::format("'{}'", text));
}

void Scanner::expected(const std::string& what) const {
    input_.refuse(next_.at, is(TokenKind::end) ? fmt::format("expected {}, but the file ends", what)
                                               : fmt::format("expected {}, but found '{}'", what,
                                                             next_.text.substr(0, 40)));
}

Name Scanner::name(const char* what) {
    if (!is(TokenKind::word) && !is(TokenKind::number))
        expected(fmt::format("the name of {}", what));
    const Token token = take();
    return {std::string(token.text), token.at};
}

bool Scanner::is_quantity() const {
    return is(TokenKind::number) || is(TokenKind::variable) || is("{");
}

Quantity Scanner::quantity() {
    if (is("{")) {
        is_in_expression_ = true;
        take();
        Quantity value = sum(0);
        is_in_expression_ = false;
        expect("}");
        return value;
    }
    if (!is_quantity()) expected("a number");
    const Token token = take();
    if (token.text == "@infinity") return HUGE_VAL;
    if (token.kind == TokenKind::number) {
        const std::optional<double> value = hitwarp::parse_real(token.text);
        if (!value) input_.refuse(token.at, "this number is out of range");
        return *value;
    }
    const auto known = network_.variables.find(std::string(token.text));
    if (known == network_.variables.end())
        input_.refuse(token.at, fmt::format("the parameter {} has no value here; LQX programs and "
                                            "SPEX results cannot give it one",
                                            token.text));
    return known->second;
}

void Scanner::parameters() {
    is_in_expression_ = true;
    while (is(TokenKind::variable)) parameter();
    is_in_expression_ = false;
}

void Scanner::parameter() {
    const Token variable = take();
    if (!accept("=")) input_.refuse(variable.at, "of SPEX, only '$name = value' is carried over");
    const std::string name = network_.names.claim(variable.text);
    if (is(TokenKind::text)) {
        network_.pragmas.push_back(fmt::format("{}={}", variable.text, take().text));
        return;
    }
    const Quantity value = is("[") ? list_of_values(variable, name) : sum(0);
    if (is("?") || is("<") || is(">") || is("[") || is("="))
        input_.refuse(next_.at, "SPEX conditions and indices are not carried over");
    if (!std::isfinite(value.value)) input_.refuse(variable.at, "this parameter is not finite");
    network_.parameters.push_back({name, value});
    network_.variables[std::string(variable.text)] = {value.value, name};
}

// The first is the default, and the warning says how to run them all.
Quantity Scanner::list_of_values(const Token& variable, const std::string& name) {
    expect("[");
    const Quantity first = sum(0);
    std::string values = number(first.value);
    if (accept(":")) {
        values += ".." + number(sum(0).value);
        expect(",");
        values += ":" + number(sum(0).value);
    }
    while (accept(",")) values += "," + number(sum(0).value);
    expect("]");
    input_.warn(variable.at, fmt::format("{} has its first value; for all, give --sweep {}={}",
                                         variable.text, name, values));
    return first;
}

Quantity Scanner::sum(int depth) {
    Quantity value = product(depth);
    while (is("+") || is("-")) {
        const std::string sign(take().text);
        value = combined(value, sign, product(depth));
        if (value.code.size() > longest_expression)
            input_.refuse(next_.at, "this expression is too long");
    }
    return value;
}

Quantity Scanner::product(int depth) {
    Quantity value = factor(depth);
    while (is("*") || is("/") || is("%")) {
        const std::string sign(take().text);
        value = combined(value, sign == "%" ? "MOD" : sign, factor(depth));
        if (value.code.size() > longest_expression)
            input_.refuse(next_.at, "this expression is too long");
    }
    return value;
}

Quantity Scanner::factor(int depth) {
    if (depth > deepest_expression)
        input_.refuse(next_.at, fmt::format("this expression is nested more than {} deep",
                                            deepest_expression));
    if (accept("-")) return combined(0, "-", factor(depth + 1));
    Quantity value;
    if (accept("(")) {
        value = sum(depth + 1);
        expect(")");
    } else {
        if (is("{")) expected("a number");
        value = is(TokenKind::word) ? function(depth + 1) : quantity();
    }
    return accept("**") ? combined(value, "**", factor(depth + 1)) : value;
}

Quantity Scanner::function(int depth) {
    using Values = std::pair<double, double>;
    struct Function {
        std::string_view name;
        std::size_t arguments;
        const char* code;
        double (*value)(Values);
    };
    static constexpr std::array<Function, 10> functions{{
        {"sqrt", 1, "sqrt ({})", [](Values x) { return std::sqrt(x.first); }},
        {"exp", 1, "exp ({})", [](Values x) { return std::exp(x.first); }},
        {"log", 1, "ln ({})", [](Values x) { return std::log(x.first); }},
        {"abs", 1, "abs ({})", [](Values x) { return std::abs(x.first); }},
        {"floor", 1, "entier ({})", [](Values x) { return std::floor(x.first); }},
        {"ceil", 1, "(-entier (-{}))", [](Values x) { return std::ceil(x.first); }},
        {"round", 1, "round ({})", [](Values x) { return std::round(x.first); }},
        {"min", 2, "min ({}, {})", [](Values x) { return std::min(x.first, x.second); }},
        {"max", 2, "max ({}, {})", [](Values x) { return std::max(x.first, x.second); }},
        {"pow", 2, "({} ** {})", [](Values x) { return std::pow(x.first, x.second); }},
    }};
    const Token name = take();
    const auto* found = std::ranges::find(functions, name.text, &Function::name);
    if (found == functions.end())
        input_.refuse(name.at,
                      fmt::format("the SPEX function '{}' is not carried over", name.text));
    expect("(");
    const Quantity first = sum(depth);
    if (found->arguments == 2) expect(",");
    const Quantity second = found->arguments == 2 ? sum(depth) : 0;
    expect(")");
    const double value = found->value({first.value, second.value});
    if (first.code.empty() && second.code.empty()) return value;
    return {value, fmt::format(fmt::runtime(found->code), first.text(), second.text())};
}

}  // namespace hislang::imports::lqn
