// A random stream and the distributions drawn from it. The numbers depend on the seed and the
// stream's name alone, on every processor. An impossible parameter is a fault of the model.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "lib/error.hpp"

namespace hitwarp {
namespace detail {

// Marsaglia and Tsang's ziggurat: 256 layers of equal area under exp(-x). Layer i is `edge[i]`
// wide and lies wholly under the curve up to `edge[i + 1]`. Layer 0 includes the tail.
struct Ziggurat {
    static constexpr std::size_t layers = 256;
    static constexpr double tail_start = 7.69711747013105;

    Ziggurat();

    std::array<double, layers + 1> edge{};
    std::array<double, layers + 1> height{};
};
extern const Ziggurat ziggurat;

}  // namespace detail

class Random {
public:
    Random(std::uint64_t seed, std::string_view name);

    // 64 bits from xoshiro256++ (Blackman and Vigna).
    std::uint64_t bits() {
        auto& [a, b, c, d] = state_;
        const std::uint64_t result = std::rotl(a + d, 23) + a;
        const std::uint64_t shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = std::rotl(d, 45);
        return result;
    }

    // In [0, 1).
    double unit() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

    bool draw(double probability) {
        if (!(probability >= 0 && probability <= 1)) {
            fault("draw: the probability {} is not between 0 and 1", probability);
        }
        return unit() < probability;
    }

    double negexp(double rate) {
        if (!(rate > 0)) fault("negexp: the rate {} is not positive", rate);
        return exponential() * (1 / rate);
    }

    double uniform(double low, double high);
    std::int64_t randint(std::int64_t low, std::int64_t high);  // both ends included
    double erlang(double rate, std::int64_t phases);            // mean 1 / rate
    double cox(double rate, double variation);                  // mean 1 / rate
    double normal(double mean, double deviation);
    double lognormal(double mu, double sigma);
    double gamma(double shape, double scale);
    double weibull(double shape, double scale);
    double pareto(double shape, double minimum);
    double triangular(double low, double mode, double high);
    std::int64_t poisson(double mean);
    std::int64_t geometric(double mean);                    // 0, 1, 2 ...
    std::size_t discrete(std::span<const double> weights);  // an index from 0

private:
    double exponential() {
        const std::uint64_t word = bits();
        const std::size_t layer = word % detail::Ziggurat::layers;
        const double x = static_cast<double>(word >> 11) * 0x1p-53 * detail::ziggurat.edge[layer];
        return x < detail::ziggurat.edge[layer + 1] ? x : exponential_at_edge(layer, x);
    }
    [[gnu::cold]] double exponential_at_edge(std::size_t layer, double x);
    double standard_normal();
    double standard_gamma(double shape);
    std::int64_t large_poisson(double mean);

    std::array<std::uint64_t, 4> state_{};
};

}  // namespace hitwarp
