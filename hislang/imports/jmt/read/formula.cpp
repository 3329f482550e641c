#include "hislang/imports/jmt/read/formula.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <numbers>

#include "hislang/imports/writing/script.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::jmt {
namespace {

// It also bounds the depth of the recursion.
constexpr std::size_t longest_formula = 200;

class Formula {
public:
    Formula(const Xml& xml, Element where, std::string_view text)
        : xml_(xml), where_(where), text_(hitwarp::lower_case(text)), rest_(text_) {}

    std::string translate() {
        if (text_.size() > longest_formula)
            xml_.refuse(where_,
                        fmt::format("a formula has at most {} characters", longest_formula));
        std::string result = chain();
        if (!rest_.empty()) refuse();
        return result;
    }

private:
    [[noreturn]] void refuse() const {
        xml_.refuse(where_, fmt::format("the formula \"{}\" cannot be imported, from \"{}\" on",
                                        text_, rest_));
    }

    bool take(std::string_view word) {
        rest_ = hitwarp::trim(rest_);
        if (!rest_.starts_with(word)) return false;
        rest_.remove_prefix(word.size());
        return true;
    }

    // The operators bind alike in both languages, so no tree is needed.
    std::string chain() {
        std::string result = operand();
        while (const char* sign = take_operator()) result += sign + operand();
        return result;
    }

    const char* take_operator() {
        static constexpr std::pair<const char*, const char*> signs[] = {
            {"+", " + "}, {"-", " - "}, {"*", " * "}, {"/", " / "}, {"^", " ** "}, {"%", " MOD "}};
        for (const auto& [theirs, ours] : signs)
            if (take(theirs)) return ours;
        return nullptr;
    }

    std::string operand() {
        static constexpr std::pair<const char*, const char*> openings[] = {{"(", "("},
                                                                           {"abs(", "abs ("},
                                                                           {"sqrt(", "sqrt ("},
                                                                           {"exp(", "exp ("},
                                                                           {"ln(", "ln ("},
                                                                           {"sin(", "sin ("},
                                                                           {"cos(", "cos ("},
                                                                           {"tan(", "tan ("},
                                                                           {"atan(", "arctan ("},
                                                                           {"floor(", "entier ("}};
        if (take("-")) return "-" + operand();
        for (const auto& [theirs, ours] : openings) {
            if (!take(theirs)) continue;
            const std::string inner = chain();
            if (!take(")")) refuse();
            return ours + inner + ")";
        }
        if (take("n")) return "jobs";
        if (take("pi")) return number(std::numbers::pi);
        if (take("e")) return number(std::numbers::e);
        return literal();
    }

    std::string literal() {
        double value = 0;
        const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), value);
        if (error != std::errc() || !std::isfinite(value)) refuse();
        rest_ = {end, rest_.end()};
        return number(value);
    }

    const Xml& xml_;
    Element where_;
    std::string text_;
    std::string_view rest_;
};

}  // namespace

std::string translate_formula(const Xml& xml, Element where, std::string_view text) {
    return Formula(xml, where, text).translate();
}

}  // namespace hislang::imports::jmt
