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
    double exponential();
    double standard_normal();
    double standard_gamma(double shape);
    std::int64_t large_poisson(double mean);

    std::array<std::uint64_t, 4> state_{};
};

}  // namespace hitwarp
