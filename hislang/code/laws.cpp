#include "hislang/code/laws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "hislang/code/refusal.hpp"
#include "lib/invariant.hpp"
#include "lib/numeric/math.hpp"

namespace hislang::solve {
namespace {

namespace math = hitwarp::math;
using Family = Law::Family;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double most_outcomes = 100'000;
constexpr double most_phases = 10'000;

std::vector<double> reals_of(std::span<const Value> values) {
    std::vector<double> reals(values.size());
    std::ranges::transform(values, reals.begin(), &Value::real);
    return reals;
}

Law positive(Family family, double mean, double shape = 0) {
    return {family, false, mean, shape, 0, infinity};
}

Law between(Family family, double mean, double low, double high) {
    return {family, false, mean, 0, low, high};
}

Value with_variance(const Value& value, double variance) {
    if (!value.law()) return value;
    Law law = *value.law();
    if (law.family == Family::other) law.variance = variance;
    return law;
}

std::vector<Chance> only(const Value& value) {
    return {{1, value}};
}

Value cox(double rate, double cv) {
    if (cv * cv < 1e-12) return 1 / rate;
    return positive(cv == 1 ? Family::erlang : Family::cox, 1 / rate, cv);
}

Value gamma(double shape, double scale) {
    const Family family = shape == std::floor(shape) ? Family::erlang : Family::other;
    return with_variance(positive(family, shape * scale, shape), shape * scale * scale);
}

Value weibull(double shape, double scale) {
    if (shape == 1) return positive(Family::erlang, scale, 1);
    const double mean = scale * math::exp(math::lgamma(1 + 1 / shape));
    return with_variance(positive(Family::other, mean),
                         scale * scale * math::exp(math::lgamma(1 + 2 / shape)) - mean * mean);
}

Value pareto(double shape, double minimum) {
    const double mean = shape > 1 ? shape * minimum / (shape - 1) : infinity;
    return with_variance(between(Family::other, mean, minimum, infinity),
                         shape > 2 ? mean * mean / (shape * (shape - 2)) : infinity);
}

Value lognormal(double mu, double sigma) {
    if (sigma == 0) return math::exp(mu);
    const double mean = math::exp(mu + sigma * sigma / 2);
    return with_variance(positive(Family::other, mean),
                         mean * mean * (math::exp(sigma * sigma) - 1));
}

// Values beyond four deviations are too rare to matter for a mean.
Value normal(double mean, double sd) {
    if (sd == 0) return mean;
    return with_variance(between(Family::other, mean, mean - 4 * sd, mean + 4 * sd), sd * sd);
}

Value bounded(Family family, double mean, double low, double high) {
    return low == high ? Value(low) : between(family, mean, low, high);
}

Value triangular(double a, double mode, double b) {
    return with_variance(bounded(Family::other, (a + mode + b) / 3, a, b),
                         ((b - a) * (b - a) - (mode - a) * (b - mode)) / 18);
}

std::vector<Chance> evenly(const Value& low, const Value& high) {
    const double count = high.real() - low.real() + 1;
    if (count > most_outcomes)
        return only(with_variance(
            between(Family::other, (low.real() + high.real()) / 2, low.real(), high.real()),
            count * count / 12));
    std::vector<Chance> outcomes;
    const Integer span = high.integer() - low.integer();
    for (Integer i = 0; i <= span; ++i)
        outcomes.push_back({1 / static_cast<double>(span + 1), low.integer() + i});
    return outcomes;
}

// The tails that are left out are smaller than the rounding of the rest.
std::vector<Chance> poisson(double mean) {
    if (mean == 0) return {{1, Integer{0}}};
    if (mean > most_outcomes) return only(with_variance(positive(Family::other, mean), mean));
    std::vector<Chance> outcomes;
    for (Integer count = 0;; ++count) {
        const auto k = static_cast<double>(count);
        const double probability = math::exp(k * math::log(mean) - mean - math::lgamma(k + 1));
        if (probability > 1e-18) outcomes.push_back({probability, count});
        if (probability <= 1e-18 && k > mean) return outcomes;
    }
}

std::vector<Chance> by_weight(const List& list) {
    const std::vector<double> weights = reals_of(list.items);
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    std::vector<Chance> outcomes;
    outcomes.reserve(weights.size());
    for (const double weight : weights)
        outcomes.push_back({weight / total, list.first + std::ssize(outcomes)});
    return outcomes;
}

std::vector<Chance> each_of(const List& samples) {
    std::vector<Chance> outcomes;
    outcomes.reserve(samples.items.size());
    for (const Value& sample : samples.items)
        outcomes.push_back({1 / static_cast<double>(samples.items.size()), sample});
    return outcomes;
}

Value scaled(Law law, double factor, double offset) {
    if (factor == 0) return offset;
    const double variance = variance_of(law) * factor * factor;
    if ((offset != 0 || factor < 0) && law.family != Family::uniform) law.family = Family::other;
    law.mean = law.mean * factor + offset;
    law.low = law.low * factor + offset;
    law.high = law.high * factor + offset;
    if (factor < 0) std::swap(law.low, law.high);
    return with_variance(law, variance);
}

Value of_two_draws(Operator op, const Law& a, const Law& b) {
    const bool is_reused = a.is_reused || b.is_reused;
    if (op == Operator::add)
        return Law{Family::other,
                   is_reused,
                   a.mean + b.mean,
                   0,
                   a.low + b.low,
                   a.high + b.high,
                   variance_of(a) + variance_of(b)};
    if (op == Operator::subtract) return of_two_draws(Operator::add, a, *scaled(b, -1, 0).law());
    if (op != Operator::multiply || (a.is_reused && b.is_reused)) return Law{Family::function};
    return Law{
        Family::other,
        is_reused,
        a.mean * b.mean,
        0,
        a.low < 0 || b.low < 0 ? -infinity : a.low * b.low,
        infinity,
        (variance_of(a) + a.mean * a.mean) * variance_of(b) + variance_of(a) * b.mean * b.mean};
}

}  // namespace

Value sample(Distribution distribution, std::span<const Value> arguments, hitwarp::Random& random) {
    const auto real = [&](std::size_t i) { return arguments[i].real(); };
    const auto integer = [&](std::size_t i) { return arguments[i].integer(); };
    switch (distribution) {
        case Distribution::negexp: return random.negexp(real(0));
        case Distribution::erlang: return random.erlang(real(0), integer(1));
        case Distribution::cox: return random.cox(real(0), real(1));
        case Distribution::uniform: return random.uniform(real(0), real(1));
        case Distribution::randint: return random.randint(integer(0), integer(1));
        case Distribution::normal: return random.normal(real(0), real(1));
        case Distribution::lognormal: return random.lognormal(real(0), real(1));
        case Distribution::gamma: return random.gamma(real(0), real(1));
        case Distribution::weibull: return random.weibull(real(0), real(1));
        case Distribution::pareto: return random.pareto(real(0), real(1));
        case Distribution::triangular: return random.triangular(real(0), real(1), real(2));
        case Distribution::poisson: return random.poisson(real(0));
        case Distribution::draw: return random.draw(real(0));
        case Distribution::empirical: {
            const std::vector<Value>& samples = arguments[0].list().items;
            if (samples.empty()) hitwarp::fault("empirical: there are no samples");
            return samples[static_cast<std::size_t>(random.randint(1, std::ssize(samples)) - 1)];
        }
        case Distribution::discrete: {
            const List& weights = arguments[0].list();
            return weights.first + static_cast<Integer>(random.discrete(reals_of(weights.items)));
        }
    }
    HITWARP_UNREACHABLE();
}

std::vector<Chance> outcomes_of(Distribution distribution, std::span<const Value> arguments) {
    // A draw that is thrown away rejects impossible parameters in the simulator's words.
    static hitwarp::Random scratch(0, "");
    sample(distribution, arguments, scratch);
    const auto real = [&](std::size_t i) { return arguments[i].real(); };
    switch (distribution) {
        case Distribution::negexp: return only(positive(Family::erlang, 1 / real(0), 1));
        case Distribution::erlang: return only(positive(Family::erlang, 1 / real(0), real(1)));
        case Distribution::cox: return only(cox(real(0), real(1)));
        case Distribution::uniform:
            return only(bounded(Family::uniform, (real(0) + real(1)) / 2, real(0), real(1)));
        case Distribution::randint: return evenly(arguments[0], arguments[1]);
        case Distribution::normal: return only(normal(real(0), real(1)));
        case Distribution::lognormal: return only(lognormal(real(0), real(1)));
        case Distribution::gamma: return only(gamma(real(0), real(1)));
        case Distribution::weibull: return only(weibull(real(0), real(1)));
        case Distribution::pareto: return only(pareto(real(0), real(1)));
        case Distribution::triangular: return only(triangular(real(0), real(1), real(2)));
        case Distribution::poisson: return poisson(real(0));
        case Distribution::draw: return true_with(real(0));
        case Distribution::empirical: return each_of(arguments[0].list());
        case Distribution::discrete: return by_weight(arguments[0].list());
    }
    HITWARP_UNREACHABLE();
}

Law function_of(const Law& law) {
    return law.has_mean() ? Law{Family::function} : law;
}

Value combine_laws(Operator op, const Value& left, const Value& right) {
    const Law* a = left.law();
    const Law* b = right.law();
    if (a && !a->has_mean()) return left;
    if (b && !b->has_mean()) return right;
    if (a && b) return of_two_draws(op, *a, *b);
    const Law& law = a ? *a : *b;
    const double number = (a ? right : left).real();
    if (op == Operator::add) return scaled(law, 1, number);
    if (op == Operator::subtract) return a ? scaled(law, 1, -number) : scaled(law, -1, number);
    if (op == Operator::multiply && number == 0) return a ? right : left;
    if (op == Operator::multiply) return scaled(law, number, 0);
    if (op == Operator::divide && a) return scaled(law, operate(op, 1.0, number).real(), 0);
    return Law{Family::function};
}

// A fresh draw that is compared with a number is no more than a `draw`.
std::vector<Chance> compare_laws(Operator op, const Value& left, const Value& right) {
    const Law& law = left.law() ? *left.law() : *right.law();
    const Value& other = left.law() ? right : left;
    const bool is_simple = law.family == Family::uniform || law.is_exponential();
    if (!is_simple || law.is_reused || other.law() || op < Operator::less)
        return {{1, law.has_mean() ? Law{Family::function} : law}};
    const double bound = std::clamp(other.real(), law.low, law.high);
    const double below = law.is_exponential() ? 1 - math::exp(-bound / law.mean)
                                              : (bound - law.low) / (law.high - law.low);
    const bool asks_below = (op <= Operator::less_equal) == (left.law() != nullptr);
    return true_with(asks_below ? below : 1 - below);
}

// A Coxian law has the phases that `hitwarp::Random::cox` draws from.
std::vector<Phase> phases_of(const Value& amount) {
    const Law* law = amount.law();
    if (!law || law->family > Family::cox || law->is_reused) {
        refuse(
            fmt::format("a Markov chain needs exponential, Erlang or Coxian delays, and this is {}",
                        describe(amount)));
    }
    const double rate = 1 / law->mean;
    const double square = law->shape * law->shape;
    if (law->family == Family::cox && square >= 0.5)
        return {{2 * rate, 0.5 / square}, {rate / square, 0}};
    const double k = law->family == Family::erlang ? law->shape : std::ceil(1 / square);
    if (k > most_phases)
        refuse(fmt::format("this delay has {} phases, and {} is the most", k, most_phases));
    const double root = std::sqrt(std::fmax(0, k * (1 + square - k * square)));
    const double shorter = law->family == Family::erlang
                               ? 0
                               : std::clamp((k * square - root) / (1 + square), 0.0, 1.0);
    std::vector<Phase> phases(static_cast<std::size_t>(k), {(k - shorter) * rate, 1});
    phases.back().goes_on = 0;
    if (k > 1) phases[phases.size() - 2].goes_on = 1 - shorter;
    return phases;
}

double variance_of(const Value& amount) {
    const Law* law = amount.law();
    if (!law) return 0;
    switch (law->family) {
        case Family::erlang: return law->mean * law->mean / law->shape;
        case Family::cox: return law->mean * law->mean * law->shape * law->shape;
        case Family::uniform: return (law->high - law->low) * (law->high - law->low) / 12;
        default: return law->variance;
    }
}

std::string describe(const Value& amount) {
    const Law* law = amount.law();
    if (!law) return fmt::format("the fixed amount {:.6g}", amount.real());
    if (!law->has_mean()) refuse(law->mystery());
    if (law->is_reused)
        return "a random number that is used more than once, or kept in an array or record";
    const char* name = law->is_exponential()            ? "an exponential"
                       : law->family == Family::erlang  ? "an Erlang"
                       : law->family == Family::cox     ? "a Coxian"
                       : law->family == Family::uniform ? "a uniform"
                                                        : "a general";
    return fmt::format("{} amount with mean {:.6g}", name, law->mean);
}

}  // namespace hislang::solve
