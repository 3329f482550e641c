// HI-SLANG's arithmetic: checked, and with the same bits on every processor.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>

#include "lib/error.hpp"
#include "lib/numeric/math.hpp"
#include "lib/numeric/rounded.hpp"

namespace hs {

using Integer = std::int64_t;
using Real = double;

using hitwarp::math::atan;
using hitwarp::math::cos;
using hitwarp::math::sin;
using hitwarp::math::tan;
using hitwarp::rounded::exp;

[[noreturn, gnu::cold]] void overflow();
[[noreturn, gnu::cold]] void division_by_zero();

inline Integer add(Integer a, Integer b) {
    if (__builtin_add_overflow(a, b, &a)) overflow();
    return a;
}

inline Integer subtract(Integer a, Integer b) {
    if (__builtin_sub_overflow(a, b, &a)) overflow();
    return a;
}

inline Integer multiply(Integer a, Integer b) {
    if (__builtin_mul_overflow(a, b, &a)) overflow();
    return a;
}

inline Integer negate(Integer a) {
    return subtract(0, a);
}

inline Real divide(Real a, Real b) {
    if (b == 0) division_by_zero();
    return a / b;
}

// `//` and MOD round down.
inline Integer quotient(Integer a, Integer b) {
    if (b == 0) division_by_zero();
    if (b == -1) return negate(a);
    return a / b - (a % b != 0 && (a < 0) != (b < 0) ? 1 : 0);
}

inline Integer modulo(Integer a, Integer b) {
    if (b == 0) division_by_zero();
    const Integer rest = b == -1 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

Real real_quotient(Real a, Real b);
Real real_modulo(Real a, Real b);
Real power(Real base, Real exponent);
Real sqrt(Real x);
Real ln(Real x);
Integer entier(Real x);
Integer round(Real x);  // halves away from zero

template <class T>
T abs(std::initializer_list<T> one) {
    const T x = *one.begin();
    if constexpr (std::numeric_limits<T>::is_integer) return x < 0 ? negate(x) : x;
    return x < 0 ? -x : x;
}

template <class T>
T min(std::initializer_list<T> values) {
    T least = *values.begin();
    for (const T value : values) least = value < least ? value : least;
    return least;
}

template <class T>
T max(std::initializer_list<T> values) {
    T most = *values.begin();
    for (const T value : values) most = value > most ? value : most;
    return most;
}

// The head of a FOR loop. The body may change the variable; counting goes on from there.
template <class T>
class Steps {
public:
    Steps(T first, T step, T limit) : base_(first), step_(step), limit_(limit) {
        if (!(step < 0 || step > 0))
            hitwarp::fault("the step of this FOR loop is {}", static_cast<Real>(step));
    }

    bool next(T& variable) {
        if constexpr (std::numeric_limits<T>::is_integer) {
            if (count_++ > 0 && __builtin_add_overflow(variable, step_, &base_)) return false;
            variable = base_;
        } else {
            // Multiplying keeps errors from adding up, and a near miss of the limit is a hit.
            if (count_ > 0 && variable != given_) {
                base_ = variable;
                count_ = 1;
            }
            given_ = base_ + static_cast<T>(count_++) * step_;
            if (abs({given_ - limit_}) <= 1e-9 * abs({step_})) given_ = limit_;
            variable = given_;
        }
        return step_ > 0 ? variable <= limit_ : variable >= limit_;
    }

private:
    T base_;
    T step_;
    T limit_;
    T given_ = 0;
    Integer count_ = 0;
};

}  // namespace hs
