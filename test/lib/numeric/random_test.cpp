// Every distribution against its distribution function, by Kolmogorov-Smirnov. The seeds are fixed.
#include "lib/numeric/random.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <vector>

#include "lib/function_ref.hpp"

namespace {

using hitwarp::Random;
using Draw = hitwarp::FunctionRef<double(Random&)>;

constexpr double samples = 100'000;

// The largest gap between the two distribution functions, scaled so that a right generator stays
// below 1.95 in 999 of 1000 cases. Steps of a discrete distribution are compared at their tops.
double misfit(Draw draw, hitwarp::FunctionRef<double(double)> cdf) {
    Random random(1, "fit");
    std::vector<double> values(static_cast<std::size_t>(samples));
    for (double& value : values) value = draw(random);
    std::ranges::sort(values);
    double gap = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (i + 1 < values.size() && values[i + 1] == values[i]) continue;
        gap = std::max(gap, std::abs(static_cast<double>(i + 1) / samples - cdf(values[i])));
    }
    return gap * std::sqrt(samples);
}

constexpr double fits = 1.95;

double gamma_cdf(double shape, double x) {
    return boost::math::gamma_p(shape, x);
}

double normal_cdf(double x) {
    return std::erfc(-x / std::sqrt(2)) / 2;
}

}  // namespace

TEST_CASE("continuous distributions fit") {
    CHECK(misfit([](Random& r) { return r.negexp(2); },
                 [](double x) { return 1 - std::exp(-2 * x); }) < fits);
    CHECK(misfit([](Random& r) { return r.uniform(-1, 3); }, [](double x) { return (x + 1) / 4; }) <
          fits);
    CHECK(misfit([](Random& r) { return r.erlang(2, 3); },
                 [](double x) { return gamma_cdf(3, 6 * x); }) < fits);
    CHECK(misfit([](Random& r) { return r.normal(1, 2); },
                 [](double x) { return normal_cdf((x - 1) / 2); }) < fits);
    CHECK(misfit([](Random& r) { return r.lognormal(1, 2); },
                 [](double x) { return normal_cdf((std::log(x) - 1) / 2); }) < fits);
    CHECK(misfit([](Random& r) { return r.weibull(1.5, 2); },
                 [](double x) { return 1 - std::exp(-std::pow(x / 2, 1.5)); }) < fits);
    CHECK(misfit([](Random& r) { return r.pareto(2.5, 3); },
                 [](double x) { return 1 - std::pow(3 / x, 2.5); }) < fits);
    CHECK(misfit([](Random& r) { return r.triangular(0, 1, 4); },
                 [](double x) { return x < 1 ? x * x / 4 : 1 - (4 - x) * (4 - x) / 12; }) < fits);
    for (const double shape : {0.3, 1.0, 7.5}) {
        CHECK(misfit([=](Random& r) { return r.gamma(shape, 2); },
                     [=](double x) { return gamma_cdf(shape, x / 2); }) < fits);
    }
    // The test itself can fail: the rate is off by 3%.
    CHECK(misfit([](Random& r) { return r.negexp(2.06); },
                 [](double x) { return 1 - std::exp(-2 * x); }) > fits);
}

TEST_CASE("discrete distributions fit") {
    const auto real = [](auto value) { return static_cast<double>(value); };
    CHECK(misfit([&](Random& r) { return real(r.randint(-2, 4)); },
                 [](double x) { return (x + 3) / 7; }) < fits);
    CHECK(misfit([&](Random& r) { return real(r.draw(0.3)); },
                 [](double x) { return x == 0 ? 0.7 : 1; }) < fits);
    CHECK(misfit([&](Random& r) { return real(r.geometric(3)); },
                 [](double x) { return 1 - std::pow(0.75, x + 1); }) < fits);
    const std::vector<double> weights{1, 0, 3, 4, 0};
    const std::vector<double> sums{0.125, -1, 0.5, 1, -1};
    CHECK(misfit([&](Random& r) { return real(r.discrete(weights)); },
                 [&](double x) { return sums[static_cast<std::size_t>(x)]; }) < fits);
    for (const double mean : {0.4, 19.0, 20.0, 5000.0}) {
        CHECK(misfit([&](Random& r) { return real(r.poisson(mean)); },
                     [=](double x) { return 1 - gamma_cdf(x + 1, mean); }) < fits);
    }
}

TEST_CASE("cox fits its two forms, and has the mean and variation asked for") {
    // Variation 2: a phase of rate 2, followed by one of rate 1/4 in an eighth of the cases.
    const auto two_phases = [](double x) {
        return 1 - (6 * std::exp(-2 * x) + std::exp(-x / 4)) / 7;
    };
    CHECK(misfit([](Random& r) { return r.cox(1, 2); }, two_phases) < fits);
    CHECK(misfit([](Random& r) { return r.cox(1, 0.5); },
                 [](double x) { return gamma_cdf(4, 4 * x); }) < fits);
    for (const double variation : {0.1, 0.4, 0.65, 0.9, 1.0, 3.0}) {
        Random random(1, "cox");
        double mean = 0;
        double square = 0;
        for (int i = 0; i < 5 * samples; ++i) {
            const double value = 4 * random.cox(4, variation);
            mean += value / (5 * samples);
            square += value * value / (5 * samples);
        }
        CHECK(std::abs(mean - 1) < 0.007 * variation);
        CHECK(std::abs(std::sqrt(square - mean * mean) / variation - 1) < 0.025);
    }
}

TEST_CASE("the exponential distribution has its tail") {
    Random random(1, "tail");
    int beyond = 0;
    for (int i = 0; i < 4'000'000; ++i) beyond += random.negexp(1) > 8.5 ? 1 : 0;
    const double expected = 4e6 * std::exp(-8.5);
    CHECK(std::abs(beyond - expected) < 4 * std::sqrt(expected));
}

TEST_CASE("a stream depends on its seed and its name alone") {
    CHECK(Random(1, "m.cpu").bits() == Random(1, "m.cpu").bits());
    CHECK(Random(1, "m.cpu").bits() != Random(2, "m.cpu").bits());
    CHECK(Random(1, "m.cpu").bits() != Random(1, "m.cpv").bits());
}

TEST_CASE("impossible parameters are faults") {
    Random random(1, "");
    CHECK_THROWS_WITH(random.negexp(0), "negexp: the rate 0 is not positive");
    CHECK_THROWS_WITH(random.draw(1.5), "draw: the probability 1.5 is not between 0 and 1");
    CHECK_THROWS_WITH(random.randint(2, 1), "randint: the lower end 2 is above the upper end 1");
    CHECK_THROWS_AS(random.gamma(std::nan(""), 1), hitwarp::Error);
    CHECK_THROWS_AS(random.discrete({}), hitwarp::Error);
}
