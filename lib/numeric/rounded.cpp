// Results are computed to at least 90 bits and rounded once. Only one that lies closer than that to
// the middle between two doubles could go the wrong way.
#include "lib/numeric/rounded.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace hitwarp::rounded {
namespace {

// A double-double: the sum of a double and of what that has lost in rounding.
struct Pair {
    double high;
    double low = 0;
};

constexpr Pair exact_sum(double a, double b) {
    const double sum = a + b;
    const double from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
}

constexpr Pair ordered_sum(double larger, double smaller) {
    const double sum = larger + smaller;
    return {sum, smaller - (sum - larger)};
}

// Two parts of 26 bits, whose products need no rounding.
constexpr Pair halves(double x) {
    const double spread = x * (0x1p27 + 1);
    const double high = spread - (spread - x);
    return {high, x - high};
}

constexpr Pair exact_product(double a, double b) {
    const Pair x = halves(a);
    const Pair y = halves(b);
    const double product = a * b;
    return {product, x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low};
}

constexpr Pair operator+(Pair a, Pair b) {
    const Pair sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + (a.low + b.low));
}

constexpr Pair operator*(Pair a, Pair b) {
    const Pair product = exact_product(a.high, b.high);
    return ordered_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

constexpr Pair operator/(Pair a, Pair b) {
    const double quotient = a.high / b.high;
    const Pair rest = a + b * Pair{-quotient};
    return ordered_sum(quotient, rest.high / b.high);
}

Pair root_of(double x) {
    const double root = std::sqrt(x);
    const Pair square = exact_product(root, root);
    return ordered_sum(root, (x - square.high - square.low) / (2 * root));
}

// A last bit of 1 stands for what is lost, so that the next rounding sees no false tie.
double rounded_to_odd(Pair x) {
    const auto bits = std::bit_cast<std::uint64_t>(x.high);
    if (x.low == 0 || bits % 2 == 1) return x.high;
    return std::bit_cast<double>((x.low > 0) == (x.high > 0) ? bits + 1 : bits - 1);
}

double rounded_sum(Pair a, Pair b) {
    const Pair sum = exact_sum(a.high, b.high);
    return sum.high + rounded_to_odd(exact_sum(sum.low, a.low) + Pair{b.low});
}

// The double nearest to (head + tail) * 2^scale, for a sum between 1/4 and 2.
double scaled(double head, Pair tail, int scale) {
    if (scale < -1075) return 0;
    const double result = std::ldexp(rounded_sum({head}, tail), scale);
    if (result > std::numeric_limits<double>::min()) return result;
    // A subnormal number has the spacing of those from this offset on.
    const double offset = std::ldexp(1.0, -1022 - scale);
    const Pair sum = exact_sum(head, tail.high);
    const double shifted = rounded_sum(exact_sum(offset, sum.high), exact_sum(sum.low, tail.low));
    return std::ldexp(shifted - offset, scale);
}

double two_to_the(std::int64_t scale) {
    return std::bit_cast<double>((scale + 1023) << 52);
}

constexpr Pair ln2{std::numbers::ln2, 0x1.abc9e3b39803fp-56};

// Taylor's series, for |x| < 0.35.
constexpr Pair exp_minus_one(Pair x) {
    Pair sum{0};
    for (int n = 24; n > 0; --n) sum = (sum + Pair{1}) * x / Pair{static_cast<double>(n)};
    return sum;
}

double nearest_whole(double x) {
    return x + 0x1.8p52 - 0x1.8p52;
}

[[gnu::noinline]] double careful_exp(double x) {
    if (std::isnan(x)) return x;
    x = std::clamp(x, -750.0, 750.0);
    const double k = nearest_whole(x * std::numbers::log2e);
    const Pair rest = Pair{x} + exact_product(-k, ln2.high) + exact_product(-k, ln2.low);
    return scaled(1, exp_minus_one(rest), static_cast<int>(k));
}

constexpr int steps = 256;

// 2^(i / steps)
constexpr auto powers_of_two = [] {
    const Pair step = Pair{1} + exp_minus_one(ln2 / Pair{steps});
    std::array<Pair, steps> powers{Pair{1}};
    for (std::size_t i = 1; i < steps; ++i) powers[i] = powers[i - 1] * step;
    return powers;
}();

// The low part is left to grow until the end, which lets the processor overlap the steps.
Pair whole_power(Pair base, unsigned count) {
    Pair power = base;
    for (unsigned bit = std::bit_floor(count) / 2; bit > 0; bit /= 2) {
        const Pair square = exact_product(power.high, power.high);
        power = {square.high, square.low + power.low * (2 * power.high + power.low)};
        if ((count & bit) == 0) continue;
        const Pair product = exact_product(power.high, base.high);
        power = {product.high, product.low + power.high * base.low + power.low * base.high};
    }
    return ordered_sum(power.high, power.low);
}

// Of a positive base, or of its root. The binary exponent is kept apart, so nothing overflows.
double power_of(double base, bool of_root, int count) {
    int scale = 0;
    double fraction = std::frexp(base, &scale);
    if (of_root ? scale % 2 != 0 : fraction < std::numbers::sqrt2 / 2) {
        fraction *= 2;
        --scale;
    }
    Pair power = whole_power(of_root ? root_of(fraction) : Pair{fraction},
                             static_cast<unsigned>(std::abs(count)));
    if (count < 0) power = Pair{1} / power;
    const int all = (of_root ? scale / 2 : scale) * count;
    if (std::abs(all) < 500) return power.high * two_to_the(all);  // far from the range's ends
    int shift = 0;
    const double head = std::frexp(power.high, &shift);
    return scaled(head, {power.low * (head / power.high)}, all + shift);
}

}  // namespace

// With x = k ln 2 / steps + r, it is a power of two from the table times a short series in r. That
// gives 68 bits, which decide the rounding in all but one case of 10,000.
double exp(double x) {
    if (!(std::abs(x) < 708)) return careful_exp(x);
    constexpr double short_ln2 = 0x1.62e42fefp-1;  // its product with k is exact
    constexpr double rest_of_ln2 = ln2.high - short_ln2 + ln2.low;
    constexpr double error = 0x1p-67;
    const double k = nearest_whole(x * (steps * std::numbers::log2e));
    const double r_high = x - k * (short_ln2 / steps);
    const double r_low = -k * (rest_of_ln2 / steps);
    const double r = r_high + r_low;
    const double r2 = r * r;
    const double series =
        r2 * (0.5 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120) + r2 * (1.0 / 720)));

    const auto whole = static_cast<std::int64_t>(k);
    const Pair power = powers_of_two[static_cast<std::size_t>(whole & (steps - 1))];
    const Pair linear = exact_product(power.high, r_high);
    const Pair sum = ordered_sum(power.high, linear.high);
    const double low = sum.low + linear.low + power.low * (1 + r) + power.high * (r_low + series);
    const double result = sum.high + (low - error);
    if (result != sum.high + (low + error)) return careful_exp(x);
    return result * two_to_the(whole >> std::countr_zero(unsigned{steps}));
}

std::optional<double> simple_power(double base, double exponent) {
    const bool is_half = exponent != nearest_whole(exponent);
    const double count = is_half ? 2 * exponent : exponent;
    if (!(std::abs(count) <= 1024) || count != nearest_whole(count)) return std::nullopt;
    if (base == 0 || !std::isfinite(base) || (is_half && base < 0)) return std::nullopt;
    // One basic operation is rounded correctly as it is.
    if (exponent == 0) return 1;
    if (exponent == 2) return base * base;
    if (exponent == -1) return 1 / base;
    if (exponent == 0.5) return std::sqrt(base);
    const double size = power_of(std::abs(base), is_half, static_cast<int>(count));
    return base < 0 && static_cast<int>(count) % 2 != 0 ? -size : size;
}

}  // namespace hitwarp::rounded
