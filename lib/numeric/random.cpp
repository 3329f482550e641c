#include "lib/numeric/random.hpp"

#include <cmath>
#include <string>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "lib/numeric/math.hpp"
#include "lib/text/text.hpp"

namespace hitwarp {

using detail::Ziggurat;

Ziggurat::Ziggurat() {
    const double area = (tail_start + 1) * math::exp(-tail_start);
    edge[0] = tail_start + 1;
    edge[1] = tail_start;
    height[1] = math::exp(-tail_start);
    for (std::size_t i = 2; i < layers; ++i) {
        height[i] = height[i - 1] + area / edge[i - 1];
        edge[i] = -math::log(height[i]);
    }
    height[layers] = 1;
}

// Built before ordinary globals, whose initializers may draw numbers.
[[gnu::init_priority(101)]] const Ziggurat detail::ziggurat;

namespace {

void require_positive(const char* function, const char* what, double value) {
    if (value > 0 && std::isfinite(value)) return;
    fault(std::string(function) + ": the " + what + " " + real_text(value) + " is not positive");
}

void require_not_negative(const char* function, const char* what, double value) {
    if (value >= 0 && std::isfinite(value)) return;
    fault(std::string(function) + ": the " + what + " " + real_text(value) + " is negative");
}

constexpr double largest_mean_count = 1e15;

}  // namespace

Random::Random(std::uint64_t seed, std::string_view name) {
    const XXH128_hash_t first = XXH3_128bits_withSeed(name.data(), name.size(), seed);
    const std::array<std::uint64_t, 3> again{first.low64, first.high64, seed};
    const XXH128_hash_t second = XXH3_128bits(again.data(), sizeof again);
    state_ = {first.low64, first.high64, second.low64, second.high64};
}

double Random::exponential_at_edge(std::size_t layer, double x) {
    if (layer == 0) return Ziggurat::tail_start + exponential();  // the tail is exponential again
    const auto& height = detail::ziggurat.height;
    const double y = height[layer] + unit() * (height[layer + 1] - height[layer]);
    return y < math::exp(-x) ? x : exponential();
}

double Random::uniform(double low, double high) {
    if (!(low <= high)) fault("uniform: the lower end {} is above the upper end {}", low, high);
    return low + (high - low) * unit();
}

// Lemire's method: multiply, and reject the few values that would make the result uneven.
std::int64_t Random::randint(std::int64_t low, std::int64_t high) {
    if (low > high) {
        fault("randint: the lower end " + std::to_string(low) + " is above the upper end " +
              std::to_string(high));
    }
    const auto base = static_cast<std::uint64_t>(low);
    const std::uint64_t count = static_cast<std::uint64_t>(high) - base + 1;
    if (count == 0) return static_cast<std::int64_t>(bits());
    for (;;) {
        const __uint128_t product = static_cast<__uint128_t>(bits()) * count;
        const auto fraction = static_cast<std::uint64_t>(product);
        if (fraction >= count || fraction >= -count % count) {
            return static_cast<std::int64_t>(base + static_cast<std::uint64_t>(product >> 64));
        }
    }
}

double Random::erlang(double rate, std::int64_t phases) {
    const auto shape = static_cast<double>(phases);
    require_positive("erlang", "rate", rate);
    require_positive("erlang", "number of phases", shape);
    return standard_gamma(shape) / (shape * rate);
}

// The usual fits of two moments: two phases for a large variation, and below that a mixture of
// Erlang distributions with k - 1 and k phases.
double Random::cox(double rate, double variation) {
    require_positive("cox", "rate", rate);
    require_not_negative("cox", "coefficient of variation", variation);
    const double square = variation * variation;
    if (square < 1e-12) return 1 / rate;
    if (square >= 0.5) {
        const double first = exponential() / (2 * rate);
        return unit() < 0.5 / square ? first + exponential() * square / rate : first;
    }
    const double k = std::ceil(1 / square);
    const double root = std::sqrt(std::fmax(0, k * (1 + square - k * square)));
    const double shorter = (k * square - root) / (1 + square);
    return standard_gamma(unit() < shorter ? k - 1 : k) / ((k - shorter) * rate);
}

// Marsaglia's polar method.
double Random::standard_normal() {
    for (;;) {
        const double u = 2 * unit() - 1;
        const double v = 2 * unit() - 1;
        const double square = u * u + v * v;
        if (square < 1 && square > 0) return u * std::sqrt(-2 * math::log(square) / square);
    }
}

double Random::normal(double mean, double deviation) {
    require_not_negative("normal", "standard deviation", deviation);
    return mean + deviation * standard_normal();
}

double Random::lognormal(double mu, double sigma) {
    require_not_negative("lognormal", "sigma", sigma);
    return math::exp(mu + sigma * standard_normal());
}

// Marsaglia and Tsang's method, which needs a shape of at least 1.
double Random::standard_gamma(double shape) {
    const double factor = shape < 1 ? math::exp(-exponential() / shape) : 1;
    const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
    const double c = 1 / std::sqrt(9 * d);
    for (;;) {
        const double x = standard_normal();
        const double root = 1 + c * x;
        if (root <= 0) continue;
        const double v = root * root * root;
        const double u = unit();
        if (u < 1 - 0.0331 * x * x * x * x ||
            math::log(u) < x * x / 2 + d * (1 - v + math::log(v))) {
            return factor * d * v;
        }
    }
}

double Random::gamma(double shape, double scale) {
    require_positive("gamma", "shape", shape);
    require_positive("gamma", "scale", scale);
    return scale * standard_gamma(shape);
}

double Random::weibull(double shape, double scale) {
    require_positive("weibull", "shape", shape);
    require_positive("weibull", "scale", scale);
    return scale * math::pow(exponential(), 1 / shape);
}

double Random::pareto(double shape, double minimum) {
    require_positive("pareto", "shape", shape);
    require_positive("pareto", "minimum", minimum);
    return minimum * math::exp(exponential() / shape);
}

double Random::triangular(double low, double mode, double high) {
    if (!(low <= mode && mode <= high)) {
        fault("triangular: {}, {} and {} are not in rising order", low, mode, high);
    }
    const double width = high - low;
    const double u = unit();
    if (u * width < mode - low) return low + std::sqrt(u * width * (mode - low));
    return high - std::sqrt((1 - u) * width * (high - mode));
}

std::int64_t Random::poisson(double mean) {
    require_not_negative("poisson", "mean", mean);
    if (mean > largest_mean_count) fault("poisson: the mean {} is above 1e15", mean);
    if (mean >= 20) return large_poisson(mean);
    std::int64_t arrivals = 0;
    double clock = exponential();
    for (; clock < mean; ++arrivals) clock += exponential();
    return arrivals;
}

// Hörmann's transformed rejection (PTRS).
std::int64_t Random::large_poisson(double mean) {
    const double b = 0.931 + 2.53 * std::sqrt(mean);
    const double a = -0.059 + 0.02483 * b;
    const double hat = 1.1239 + 1.1328 / (b - 3.4);
    const double squeeze = 0.9277 - 3.6224 / (b - 2);
    for (;;) {
        const double u = unit() - 0.5;
        const double v = unit();
        const double margin = 0.5 - std::abs(u);
        if (margin == 0) continue;
        const double k = std::floor((2 * a / margin + b) * u + mean + 0.43);
        if (margin >= 0.07 && v <= squeeze) return static_cast<std::int64_t>(k);
        if (k < 0 || (margin < 0.013 && v > margin)) continue;
        if (math::log(v * hat / (a / (margin * margin) + b)) <=
            k * math::log(mean) - mean - math::lgamma(k + 1)) {
            return static_cast<std::int64_t>(k);
        }
    }
}

std::int64_t Random::geometric(double mean) {
    if (!(mean >= 0)) fault("the mean number of passes, {}, is negative", mean);
    if (mean > largest_mean_count) fault("the mean number of passes, {}, is above 1e15", mean);
    if (mean == 0) return 0;
    return static_cast<std::int64_t>(exponential() / math::log(1 + 1 / mean));
}

std::size_t Random::discrete(std::span<const double> weights) {
    double total = 0;
    for (const double weight : weights) {
        require_not_negative("discrete", "weight", weight);
        total += weight;
    }
    require_positive("discrete", "sum of the weights", total);
    double left = unit() * total;
    std::size_t chosen = 0;
    for (std::size_t i = 0; i < weights.size() && left >= 0; ++i) {
        if (weights[i] > 0) chosen = i;
        left -= weights[i];
    }
    return chosen;
}

}  // namespace hitwarp
