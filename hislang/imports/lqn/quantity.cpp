#include "hislang/imports/lqn/quantity.hpp"

#include <fmt/format.h>

#include <cmath>

#include "hislang/imports/writing/script.hpp"

namespace hislang::imports::lqn {

std::string Quantity::text() const {
    return !code.empty() ? code : value < 0 ? "(" + number(value) + ")" : number(value);
}

std::string Quantity::whole() const {
    return code.empty() ? fmt::format("{:.0f}", value) : fmt::format("round ({})", code);
}

Quantity combined(const Quantity& left, const std::string& sign, const Quantity& right) {
    const double a = left.value;
    const double b = right.value;
    const double value = sign == "+"    ? a + b
                         : sign == "-"  ? a - b
                         : sign == "*"  ? a * b
                         : sign == "/"  ? a / b
                         : sign == "**" ? std::pow(a, b)
                                        : a - b * std::floor(a / b);
    const bool is_product = sign == "*" || sign == "/";
    if ((left.code.empty() && right.code.empty()) || (is_product && left.is(0))) return value;
    if (right.is(is_product ? 1 : 0) && (is_product || sign == "+")) return left;
    if (left.is(0) && sign == "+") return right;
    return {value, fmt::format("({} {} {})", left.text(), sign, right.text())};
}

}  // namespace hislang::imports::lqn
