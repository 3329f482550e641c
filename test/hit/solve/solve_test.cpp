// Mean value analysis and the Markov solvers, each checked by the other or by a closed form.
#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <map>

#include "hit/solve/chain.hpp"
#include "hit/solve/network.hpp"
#include "lib/numeric/random.hpp"

namespace {

using namespace hit::solve;

auto near(double value, double tolerance = 1e-9) {
    return doctest::Approx(value).epsilon(tolerance).scale(1e-6);
}

using Counts = std::vector<int>;
using Rates = std::map<Counts, double>;

// The steady state of whatever `rates_from` can reach.
std::map<Counts, double> solved(const Counts& start,
                                const std::function<Rates(const Counts&)>& rates_from) {
    std::vector<Counts> states{start};
    std::map<Counts, StateId> numbers{{start, 0}};
    Chain chain;
    for (std::size_t i = 0; i < states.size(); ++i) {
        std::vector<Transition> transitions;
        for (const auto& [target, rate] : rates_from(Counts(states[i]))) {
            const auto [entry, is_new] = numbers.try_emplace(target, states.size());
            if (is_new) states.push_back(target);
            transitions.push_back({entry->second, rate});
        }
        chain.add_state(transitions);
    }
    const auto classes = closed_classes(chain);
    REQUIRE(classes.size() == 1);
    const SteadyState found = steady_state(chain, classes[0]);
    CHECK(found.residual < 1e-12);
    std::map<Counts, double> probabilities;
    for (std::size_t i = 0; i < classes[0].size(); ++i)
        probabilities[states[classes[0][i]]] = found.probabilities[i];
    return probabilities;
}

double population(const Network& network, const Means& means, std::size_t of, std::size_t visit) {
    return means.classes[of].throughput * network.classes[of].visits[visit].demand *
           means.classes[of].visits[visit].present;
}

// Every class goes round the stations, which share their rate, and then through its delay.
// The counts are by class and then by station.
Rates rates_in_ring(const Network& network, const Counts& counts) {
    const std::size_t stations = network.stations.size();
    Rates rates;
    for (std::size_t at = 0; at < counts.size(); ++at) {
        if (counts[at] == 0) continue;
        const JobClass& own = network.classes[at / (stations + 1)];
        const std::size_t k = at % (stations + 1);
        int present = 0;
        for (std::size_t other = k; other < counts.size(); other += stations + 1)
            present += counts[other];
        Counts next = counts;
        --next[at];
        ++next[k == stations ? at - stations : at + 1];
        rates[next] = k == stations ? counts[at] / own.delay
                                    : network.stations[k].rate(present) * counts[at] / present /
                                          own.visits[k].demand;
    }
    return rates;
}

Network random_network(hitwarp::Random& random, std::size_t stations, std::size_t classes,
                       std::int64_t most_jobs) {
    Network network;
    for (std::size_t k = 0; k < stations; ++k) {
        Station& station = network.stations.emplace_back();
        station.places = random.draw(0.3) ? unlimited : random.randint(1, 3);
        station.is_shared = random.draw(0.5);
        for (auto more = random.randint(0, 2); more > 0; --more)
            station.speeds.push_back(random.uniform(0.5, 2));
    }
    for (std::size_t c = 0; c < classes; ++c) {
        JobClass& each = network.classes.emplace_back(
            JobClass{random.randint(1, most_jobs), random.uniform(0.5, 3)});
        for (std::size_t k = 0; k < stations; ++k)
            each.visits.push_back({k, random.uniform(0.1, 1)});
    }
    return network;
}

void check_against_chain(const Network& network) {
    const std::size_t stations = network.stations.size();
    Counts start;
    for (const JobClass& each : network.classes) {
        start.resize(start.size() + stations);
        start.push_back(static_cast<int>(each.jobs));
    }
    std::vector<double> present(start.size());
    double none = 0;  // of the first class at the first station
    for (const auto& [counts, p] :
         solved(start, [&](const Counts& at) { return rates_in_ring(network, at); })) {
        for (std::size_t i = 0; i < counts.size(); ++i) present[i] += p * counts[i];
        none += counts[0] == 0 ? p : 0;
    }
    Means means = solve(network);
    for (std::size_t c = 0; c < network.classes.size(); ++c) {
        for (std::size_t k = 0; k < stations; ++k)
            CHECK(population(network, means, c, k) == near(present[c * (stations + 1) + k]));
    }
    std::vector<JobClass> rest = network.classes;
    rest[0].visits[0].demand = 0;
    CHECK(chance_of_none(network, rest, means) == near(none));
    CHECK(means.is_exact);
}

TEST_CASE("random closed networks have the means of their Markov chains") {
    hitwarp::Random random(1, "networks");
    for (std::size_t round = 0; round < 30; ++round) {
        Network network = random_network(random, 1 + round % 3, 1 + round % 2, 3);
        if (round % 5 == 0) network.classes.push_back(network.classes[0]);  // to be joined
        check_against_chain(network);
    }
}

TEST_CASE("a chain too wide to factorize is solved by iteration") {
    hitwarp::Random random(2, "networks");
    Network network = random_network(random, 6, 1, 1);
    network.classes[0].jobs = 12;
    check_against_chain(network);
}

TEST_CASE("32 places with 500 jobs agree with the birth-death chain at any load") {
    for (const double think : {0.01, 10.0, 14.6, 16.0, 40.0, 1000.0}) {
        const Network network{{{32}}, {{500, think, {{0, 1}}}}};
        const auto chain = solved({0}, [&](const Counts& at) {
            Rates rates;
            if (at[0] < 500) rates[{at[0] + 1}] = (500 - at[0]) / think;
            if (at[0] > 0) rates[{at[0] - 1}] = std::min(at[0], 32);
            return rates;
        });
        double present = 0;
        double waiting = 0;
        for (const auto& [at, p] : chain) {
            present += p * at[0];
            waiting += p * std::max(at[0] - 32, 0);
        }
        const Means means = solve(network);
        CHECK(population(network, means, 0, 0) == near(present));
        // Down to 1e-48, so as a ratio.
        CHECK(means.classes[0].throughput * means.classes[0].visits[0].waiting / waiting ==
              near(1, 1e-7));
    }
}

TEST_CASE("an open class beside a closed one") {
    const Station station{3, {1, 0.9, 0.7}};
    const Network network{{station}, {{4, 5, {{0, 1}}}, {0, 0, {{0, 0.8}}}}};
    const auto chain = solved({0, 0}, [&](const Counts& at) {
        const int present = at[0] + at[1];
        Rates rates;
        if (at[0] < 4) rates[{at[0] + 1, at[1]}] = (4 - at[0]) / 5.0;
        if (at[1] < 80) rates[{at[0], at[1] + 1}] = 0.8;
        if (at[0] > 0) rates[{at[0] - 1, at[1]}] = station.rate(present) * at[0] / present;
        if (at[1] > 0) rates[{at[0], at[1] - 1}] = station.rate(present) * at[1] / present;
        return rates;
    });
    const Means means = solve(network);
    for (const std::size_t of : {0, 1}) {
        double present = 0;
        for (const auto& [at, p] : chain) present += p * at[of];
        CHECK(population(network, means, of, 0) == near(present));
    }
}

TEST_CASE("past the limits the means are approximate, and say so") {
    hitwarp::Random random(3, "networks");
    for (int round = 0; round < 20; ++round) {
        Network network = random_network(random, 4, 3, 20);
        for (Station& station : network.stations) station = {random.randint(1, 4)};
        const Means exact = solve(network);
        const Means rough = solve(network, {.populations = 1});
        CHECK(exact.is_exact);
        CHECK(!rough.is_exact);
        for (std::size_t c = 0; c < 3; ++c)
            CHECK(rough.classes[c].throughput == near(exact.classes[c].throughput, 0.15));
    }
}

TEST_CASE("closed classes leave out the states that are passed") {
    Chain chain;
    for (std::vector<Transition> row : std::vector<std::vector<Transition>>{
             {{1, 1}, {4, 1}}, {{0, 1}, {2, 1}}, {{3, 1}}, {{2, 1}, {3, 1}}, {{4, 1}}})
        chain.add_state(row);
    CHECK(closed_classes(chain) == std::vector<std::vector<StateId>>{{2, 3}, {4}});
}

}  // namespace
