#include "oopdes/cell/space.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>

#include "oopdes/cell/rules/kernels.hpp"
#include "test/support/session.hpp"

namespace {

using devs::Time;

// It feeds a space at times that are on no grid, and notes what comes back.
struct Probe final : devs::Atomic {
    Time time_advance() const override { return wait; }
    void output() const override { out.send(count); }
    void internal() override {
        ++count;
        wait = random().negexp(0.2);
    }
    void external(Time elapsed) override {
        wait -= elapsed;
        for (const double value : in) write_line(fmt::format("{} {}", now(), value));
    }

    devs::In<double> in{this};
    devs::Out<double> out{this};
    Time wait = 0.1;
    double count = 1;
};

struct Rig final : devs::Coupled {
    Rig(const cell::Description& description, const cell::Tuning& tuning)
        : space(add<cell::Space>("space", description, tuning)) {
        Probe& probe = add<Probe>("probe");
        couple(probe.out, space.input("feed"));
        couple(space.output("far"), probe.in);
    }

    const cell::Space& space;
};

auto program(const cell::Description& description, const cell::Tuning& tuning) {
    return [=](oopdes::Session& session) {
        devs::Simulation simulation(session);
        const Rig& rig = simulation.build<Rig>("rig", description, tuning);
        const devs::Outcome outcome = simulation.run(30);
        oopdes::Result result;
        result.spaces.push_back(rig.space.values(outcome.totals));
        session.add(result);
    };
}

cell::Description restless(std::uint64_t seed, std::int64_t rows, std::int64_t columns) {
    return {
        .shape = {rows, columns},
        .neighbours = cell::moore(2),
        .rules =
            "{ normal(0, 2) } { 1 + randInt(3) } { time = 0 }"
            "{ min((0,1), (1,0)) / (-1,-1) - truncUpper((0,-1)) * $v } { $v := abs(trunc((1,1))); }"
            "    { 1 + remainder(cellPos(0), 3) } { (0,0) <= (-1,0) xor undefCount > 0 }"
            "{ max((0,0), (1,-1)) + stateCount((-1,1)) } { 1 + randInt(5) } { random < 0.7 }"
            "{ uniform(-2, 2) } 2 { t }",
        .border = seed % 2 == 0 ? devs::Border::wrapped : devs::Border::closed,
        .delay = seed % 3 == 0 ? cell::Delay::inertial : cell::Delay::transport,
        .default_delay = 1,
        .variables = {{"v", 1}},
        .inputs = {{"feed", {0, 0}, "in"}},
        .outputs = {{"far", {rows - 1, 1}, "out"}}};
}

std::vector<std::uint64_t> bits_of(const test::Record& record) {
    std::vector<std::uint64_t> bits;
    for (const double value : record.results.at(0).spaces.at(0).layers.at(0).values) {
        bits.push_back(std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value));
    }
    return bits;
}

}  // namespace

TEST_CASE("a space made in C++ works with any DEVS model") {
    cell::Description line{.shape = {5, 1},
                           .neighbours = {{0, 0}, {-1, 0}},
                           .rules = "{ (-1,0) * 2 } 1 { (-1,0) != ? }  { (0,0) } 0 { t }",
                           .inputs = {{"feed", {0, 0}, "in"}},
                           .outputs = {{"far", {4, 0}, "out"}}};
    line.initial.set(line.shape, {3, 0}, {7});
    const test::Record record = test::run(program(line, {}));
    REQUIRE(record.lines.size() > 3);
    CHECK(std::vector(record.lines.begin(), record.lines.begin() + 4) ==
          std::vector<std::string>{"0 0", "1 14", "2 0", "4.1 16"});
}

TEST_CASE("a fault in rules that are given in C++ shows their text") {
    CHECK_THROWS_WITH(cell::Rules("1 100 { (0,0) > }"),
                      "expected a value, but found '}', after '1 100 { (0,0) > '");
}

TEST_CASE("every kind of vector unit gives the bits of the scalar code") {
    CHECK(std::string(cell::detail::kernels_for(0).name) == "scalar");
    for (std::uint64_t seed = 0; seed < 4; ++seed) {
        const cell::Description space = restless(seed, 9, 70);
        const test::Record scalar = test::run(program(space, {.vector_targets = 0}));
        REQUIRE(scalar.error == "");
        for (const std::int64_t target : cell::detail::vector_targets()) {
            INFO(cell::detail::kernels_for(target).name);
            CHECK(bits_of(test::run(program(space, {.vector_targets = target}))) ==
                  bits_of(scalar));
        }
    }
}

TEST_CASE("cell spaces roll back" * doctest::test_suite("long")) {
    std::uint64_t rollbacks = 0;
    for (std::uint64_t seed = 1; seed <= test::seeds(40); ++seed) {
        const cell::Description space = restless(seed, 12, seed % 4 == 0 ? 12 : 3);
        const test::Record divided =
            test::check_against_sequential(program(space, {.blocks = 2 + seed % 5}), seed);
        REQUIRE(divided.error == "");
        oopdes::Settings settings;
        settings.seed = seed;
        CHECK(bits_of(divided) == bits_of(test::run(program(space, {}), {}, settings)));
        rollbacks += divided.counters.rollbacks;
    }
    CHECK(rollbacks > 100);
}
