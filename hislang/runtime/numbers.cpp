#include "hislang/runtime/numbers.hpp"

#include <cmath>

namespace hs {
namespace {

Integer whole(Real x) {
    if (!(x >= -0x1p63 && x < 0x1p63)) hitwarp::fault("integer overflow: {} is no INTEGER", x);
    return static_cast<Integer>(x);
}

}  // namespace

void overflow() {
    hitwarp::fault("integer overflow");
}

void division_by_zero() {
    hitwarp::fault("division by zero");
}

Real real_modulo(Real a, Real b) {
    if (b == 0) division_by_zero();
    const Real rest = std::fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

Real real_quotient(Real a, Real b) {
    return std::round((a - real_modulo(a, b)) / b);
}

Real power(Real base, Real exponent) {
    if (base == 0 && exponent < 0) division_by_zero();
    if (base < 0 && exponent != std::floor(exponent)) {
        hitwarp::fault("the negative number {} cannot be raised to the power {}", base, exponent);
    }
    // The library may be off in the last bit, which would show in 10 ** -5 or x ** 2.
    const std::optional<Real> simple = hitwarp::rounded::simple_power(base, exponent);
    return simple ? *simple : hitwarp::math::pow(base, exponent);
}

Real sqrt(Real x) {
    if (x < 0) hitwarp::fault("sqrt: {} is negative", x);
    return std::sqrt(x);
}

Real ln(Real x) {
    if (x <= 0) hitwarp::fault("ln: {} is not positive", x);
    return hitwarp::math::log(x);
}

Integer entier(Real x) {
    return whole(std::floor(x));
}

Integer round(Real x) {
    return whole(std::round(x));
}

}  // namespace hs
