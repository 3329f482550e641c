#include "oopdes/cell/rules/functions.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "lib/numeric/math.hpp"
#include "oopdes/cell/rules/description.hpp"

namespace cell::detail {
namespace {

namespace math = hitwarp::math;
using hitwarp::Random;
using std::numbers::pi;

constexpr double most_primes = 100'000;
constexpr std::size_t end_of_sieve = 1'300'000;  // just past the last of them

bool is_integer(double x) {
    return x == std::floor(x);
}

// A pole such as pi / 2 is never hit exactly.
double reciprocal(double x) {
    return std::abs(x) <= 1e-8 ? largest : 1 / x;
}

double tangent(double x) {
    return reciprocal(math::cos(x)) == largest ? largest : math::tan(x);
}

double logarithm(double x, double base) {
    return x > 0 && base > 0 && base != 1 ? math::log(x) / math::log(base) : undefined;
}

std::uint64_t times_modulo(std::uint64_t a, std::uint64_t b, std::uint64_t modulus) {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>(a) * b % modulus);
}

// Miller and Rabin's test. These bases decide all numbers that a double counts exactly.
bool is_prime(double x) {
    if (x < 2 || x > 0x1p53 || !is_integer(x)) return false;
    const auto n = static_cast<std::uint64_t>(x);
    for (const std::uint64_t base : {2, 3, 5, 7, 11, 13, 17, 19, 23}) {
        if (n % base == 0) return n == base;
        const int twos = std::countr_zero(n - 1);
        std::uint64_t power = 1;
        for (std::uint64_t rest = (n - 1) >> twos, square = base; rest > 0; rest /= 2) {
            if (rest % 2 == 1) power = times_modulo(power, square, n);
            square = times_modulo(square, square, n);
        }
        if (power == 1) continue;
        for (int i = 1; i < twos && power != n - 1; ++i) power = times_modulo(power, power, n);
        if (power != n - 1) return false;
    }
    return true;
}

double next_prime(double x, double) {
    for (double n = std::max(std::floor(x) + 1, 2.0); n < 0x1p53; ++n) {
        if (is_prime(n)) return n;
    }
    return undefined;
}

std::vector<std::uint32_t> sieve() {
    std::vector<std::uint32_t> primes;
    std::vector<bool> is_struck(end_of_sieve);
    for (std::size_t n = 2; n < end_of_sieve; ++n) {
        if (is_struck[n]) continue;
        primes.push_back(static_cast<std::uint32_t>(n));
        for (std::size_t multiple = n * n; multiple < end_of_sieve; multiple += n) {
            is_struck[multiple] = true;
        }
    }
    return primes;
}

double nth_prime(double n, double) {
    static const std::vector<std::uint32_t> primes = sieve();
    if (!is_integer(n) || n < 1 || n > most_primes) return undefined;
    return primes[static_cast<std::size_t>(n) - 1];
}

double factorial(double n, double) {
    if (!is_integer(n) || n < 0) return undefined;
    double product = 1;
    for (int i = 2; i <= n && product < largest; ++i) product *= i;
    return product;
}

double combinations(double n, double k) {
    if (!is_integer(n) || !is_integer(k) || k < 0 || k > n) return undefined;
    double count = 1;
    for (int i = 0; i < std::min(k, n - k) && count < largest; ++i) {
        count = count < 0x1p53 ? count * (n - i) / (i + 1) : count * ((n - i) / (i + 1));
    }
    return count;
}

double common_divisor(double a, double b) {
    if (!is_integer(a) || !is_integer(b)) return undefined;
    while (b != 0) a = std::exchange(b, std::fmod(a, b));
    return std::abs(a);
}

double common_multiple(double a, double b) {
    const double divisor = common_divisor(a, b);
    return divisor == 0 ? 0 : std::abs(a / divisor * b);
}

double beta(Random& random, double a, double b) {
    const double first = random.gamma(a, 1);
    return first / (first + random.gamma(b, 1));
}

// Many trials are halved by drawing their median, which has a beta distribution.
double binomial(Random& random, double n, double p) {
    if (!is_integer(n) || n < 0 || n > 0x1p53 || p < 0 || p > 1) return undefined;
    double successes = 0;
    while (n > 32) {
        const double half = std::ceil(n / 2);
        const double median = beta(random, half, n + 1 - half);
        successes += median < p ? half : 0;
        n = median < p ? n - half : half - 1;
        p = median < p ? (p - median) / (1 - median) : p / median;
    }
    for (int i = 0; i < n; ++i) successes += random.unit() < p ? 1 : 0;
    return successes;
}

double fisher(Random& random, double a, double b) {
    const double above = random.gamma(a / 2, 2) / a;
    return above / (random.gamma(b / 2, 2) / b);
}

constexpr Function special(std::string_view name, std::string_view arguments, char result, Op op) {
    return {name, arguments, result, op};
}

// clang-format off
#define OF_X(name, op, value) {name, "n", 'n', Op::op, [](double x, double) -> double { return value; }}
#define OF_XY(name, op, value) {name, "nn", 'n', Op::op, [](double x, double y) -> double { return value; }}
#define TEST(name, value) {name, "n", 'c', Op::test, [](double x, double) -> double { return value; }}
#define DRAW(name, arguments, value) {name, arguments, 'n', Op::draw, nullptr, \
    [](Random& r, [[maybe_unused]] double x, [[maybe_unused]] double y) -> double { return value; }}

constexpr Function functions[] = {
    OF_XY("+", add, x + y),
    OF_XY("-", subtract, x - y),
    OF_XY("*", multiply, x * y),
    OF_XY("/", divide, x / y),
    special("!", "n", 'n', Op::element),
    special("=", "nn", 'c', Op::equal),
    special("!=", "nn", 'c', Op::not_equal),
    special("<", "nn", 'c', Op::less),
    special("<=", "nn", 'c', Op::at_most),
    special(">", "nn", 'c', Op::greater),
    special(">=", "nn", 'c', Op::at_least),
    special("t", "", 'c', Op::truth),
    special("not", "c", 'c', Op::negation),
    special("and", "cc", 'c', Op::conjunction),
    special("or", "cc", 'c', Op::disjunction),
    special("xor", "cc", 'c', Op::difference),
    special("imp", "cc", 'c', Op::implication),
    special("eqv", "cc", 'c', Op::equivalence),
    special("if", "cnn", 'n', Op::select),
    special("ifu", "cnnn", 'n', Op::select_of_three),
    special("truecount", "", 'n', Op::count_true),
    special("falsecount", "", 'n', Op::count_false),
    special("undefcount", "", 'n', Op::count_undefined),
    special("statecount", "n", 'n', Op::count),
    special("time", "", 'n', Op::time),
    special("cellpos", "n", 'n', Op::position),
    special("portvalue", "", 'n', Op::port_value),
    special("send", "n", 'n', Op::send),
    special("isundefined", "n", 'c', Op::is_undefined),
    TEST("even", std::fmod(x, 2) == 0),
    TEST("odd", std::abs(std::fmod(x, 2)) == 1),
    TEST("isint", is_integer(x)),
    TEST("isprime", is_prime(x)),
    OF_XY("min", min, y < x ? y : x),
    OF_XY("max", max, y > x ? y : x),
    OF_X("abs", abs, std::abs(x)),
    OF_X("trunc", floor, std::floor(x) + 0.0),
    OF_X("truncupper", ceil, std::ceil(x) + 0.0),
    OF_X("round", call, std::nearbyint(x)),
    OF_X("fractional", call, x - std::trunc(x)),
    OF_XY("remainder", call, std::fmod(x, y)),
    OF_X("sign", call, (x > 0) - (x < 0)),
    OF_X("exp", call, math::exp(x)),
    OF_X("ln", call, x > 0 ? math::log(x) : undefined),
    OF_X("log", call, x > 0 ? math::log10(x) : undefined),
    OF_XY("logn", call, logarithm(x, y)),
    OF_X("sqrt", call, x >= 0 ? std::sqrt(x) : undefined),
    OF_XY("root", call, x >= 0 && y != 0 ? math::pow(x, 1 / y) : undefined),
    OF_XY("power", call, x >= 0 && is_integer(y) ? math::pow(x, y) : undefined),
    OF_XY("hip", call, x >= 0 && y >= 0 ? math::hypot(x, y) : undefined),
    OF_X("sin", call, math::sin(x)),
    OF_X("cos", call, math::cos(x)),
    OF_X("tan", call, tangent(x)),
    OF_X("sec", call, reciprocal(math::cos(x))),
    OF_X("cosec", call, reciprocal(math::sin(x))),
    OF_X("cotan", call, reciprocal(math::tan(x))),
    OF_X("asin", call, math::asin(x)),
    OF_X("acos", call, math::acos(x)),
    OF_X("atan", call, math::atan(x)),
    OF_X("asec", call, math::acos(1 / x)),
    OF_X("acotan", call, x > 0 ? math::atan(1 / x) : pi / 2 - math::atan(x)),
    OF_X("sinh", call, math::sinh(x)),
    OF_X("cosh", call, math::cosh(x)),
    OF_X("tanh", call, math::tanh(x)),
    OF_X("sech", call, 1 / math::cosh(x)),
    OF_X("cosech", call, reciprocal(math::sinh(x))),
    OF_X("asinh", call, math::asinh(x)),
    OF_X("acosh", call, math::acosh(x)),
    OF_X("atanh", call, math::atanh(x)),
    OF_X("asech", call, x == 0 ? largest : math::acosh(1 / x)),
    OF_X("acosech", call, x == 0 ? largest : math::asinh(1 / x)),
    OF_X("acotanh", call, math::atanh(1 / x)),
    {"fact", "n", 'n', Op::call, factorial},
    {"comb", "nn", 'n', Op::call, combinations},
    {"gcd", "nn", 'n', Op::call, common_divisor},
    {"lcm", "nn", 'n', Op::call, common_multiple},
    {"nth_prime", "n", 'n', Op::call, nth_prime},
    {"nextprime", "n", 'n', Op::call, next_prime},
    OF_X("degtorad", call, x * pi / 180),
    OF_X("radtodeg", call, x * 180 / pi),
    OF_XY("recttopolar_r", call, math::hypot(x, y)),
    OF_XY("recttopolar_angle", call, math::atan(y / x)),
    OF_XY("polartorect_x", call, x * math::cos(y)),
    OF_XY("polartorect_y", call, x * math::sin(y)),
    OF_X("ctof", call, x * 9 / 5 + 32),
    OF_X("ctok", call, x + 273),
    OF_X("ktoc", call, x - 273),
    OF_X("ktof", call, (x - 273) * 9 / 5 + 32),
    OF_X("ftoc", call, (x - 32) * 5 / 9),
    OF_X("ftok", call, (x - 32) * 5 / 9 + 273),
    DRAW("random", "", r.unit()),
    DRAW("randomsign", "", r.unit() < 0.5 ? -1 : 1),
    DRAW("uniform", "nn", x + (y - x) * r.unit()),
    DRAW("randint", "n", std::round(x * r.unit())),
    DRAW("normal", "nn", r.normal(x, y)),
    DRAW("exponential", "n", x >= 0 ? x * r.negexp(1) : undefined),
    DRAW("poisson", "n", static_cast<double>(r.poisson(x))),
    DRAW("binomial", "nn", binomial(r, x, y)),
    DRAW("chi", "n", r.gamma(x / 2, 2)),
    DRAW("beta", "nn", beta(r, x, y)),
    DRAW("gamma", "nn", r.gamma(y, 1 / x)),
    DRAW("f", "nn", fisher(r, x, y)),
};
// clang-format on

// The physical ones are those of CODATA 1986, in the units that CD++ has: masses in grams, and
// `ideal_gas` as litres per mole.
constexpr std::pair<std::string_view, double> constants[] = {
    {"pi", pi},
    {"e", std::numbers::e},
    {"inf", largest},
    {"golden", std::numbers::phi},
    {"catalan", 0.915965594177219},
    {"euler_gamma", std::numbers::egamma},
    {"accel", 9.80665},
    {"grav", 6.67258e-11},
    {"light", 299792458},
    {"planck", 6.6260755e-34},
    {"avogadro", 6.0221367e23},
    {"boltzmann", 1.380658e-23},
    {"stefan_boltzmann", 5.67051e-8},
    {"faraday", 96485.309},
    {"rydberg", 10973731.534},
    {"ideal_gas", 22.4141},
    {"bohr_radius", 5.29177249e-11},
    {"bohr_magneton", 9.2740154e-24},
    {"electron_charge", 1.60217733e-19},
    {"electron_mass", 9.1093898e-28},
    {"proton_mass", 1.6726231e-24},
    {"neutron_mass", 1.6749286e-24},
};

double finite(double x) {
    return std::isinf(x) ? std::copysign(largest, x) : x;
}

}  // namespace

const Function* find_function(std::string_view name) {
    const Function* found = std::ranges::find(functions, name, &Function::name);
    return found == std::end(functions) ? nullptr : found;
}

std::optional<double> find_constant(std::string_view name) {
    for (const auto& [known, value] : constants) {
        if (known == name) return value;
    }
    return std::nullopt;
}

std::vector<std::string> known_names() {
    std::vector<std::string> names;
    for (const Function& function : functions) {
        if (function.name[0] >= 'a') names.emplace_back(function.name);
    }
    for (const auto& [name, value] : constants) names.emplace_back(name);
    return names;
}

double compute(const Function& function, double a, double b) {
    return std::isunordered(a, b) ? undefined : finite(function.compute(a, b));
}

// A parameter that the distribution does not have gives an undefined value.
double draw(const Function& function, Random& random, double a, double b) {
    try {
        return std::isunordered(a, b) ? undefined : finite(function.draw(random, a, b));
    } catch (const hitwarp::Error&) {
        return undefined;
    }
}

}  // namespace cell::detail
