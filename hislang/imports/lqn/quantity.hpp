// A number of the model, which may depend on its SPEX parameters.
#pragma once

#include <string>

namespace hislang::imports::lqn {

struct Quantity {
    Quantity(double number = 0, std::string expression = {})
        : value(number), code(std::move(expression)) {}

    // Whatever the parameters are.
    bool is(double number) const { return code.empty() && value == number; }

    // As an operand of HI-SLANG, and the same as an INTEGER.
    std::string text() const;
    std::string whole() const;

    double value;      // with the parameters' defaults
    std::string code;  // empty if it depends on none
};

// `sign` is one of + - * / ** and MOD.
Quantity combined(const Quantity& left, const std::string& sign, const Quantity& right);

inline Quantity operator+(const Quantity& a, const Quantity& b) {
    return combined(a, "+", b);
}
inline Quantity operator*(const Quantity& a, const Quantity& b) {
    return combined(a, "*", b);
}
inline Quantity operator/(const Quantity& a, const Quantity& b) {
    return combined(a, "/", b);
}

}  // namespace hislang::imports::lqn
