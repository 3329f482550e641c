#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>

#include "oopdes/oopdes.hpp"
#include "oopdes/protocol/filter.hpp"
#include "test/support/seeded_cluster.hpp"
#include "test/support/session.hpp"

namespace {

using oopdes::Id;
using oopdes::Message;
using oopdes::Time;

// It works in small steps, and sends to its neighbour without delay once in each period.
struct Worker final : oopdes::SimProcess {
    Worker(Time own_period, bool keeps_word) : period(own_period), promises(keeps_word) {}

    enum Kinds : std::uint8_t { step, beat, news };

    void start() override {
        send(id(), random().negexp(20), step);
        plan_beat();
    }

    void plan_beat() {
        const Time wait = period > 0 ? period : random().negexp(1);
        if (promises) promise_nothing_before(now() + wait);
        send(id(), wait, beat);
    }

    void handle(const Message& message) override {
        if (message.kind() == step) send(id(), random().negexp(20), step);
        if (message.kind() == news) write_line(fmt::format("{} {}", now(), random().bits()));
        if (message.kind() != beat) return;
        send((id() + 1) % world().size(), 0, news);
        plan_beat();
    }

    Time period;  // 0 for random ones
    bool promises;
};

auto workers(Time period, bool promises = false, std::int64_t count = 3, Time until = 40) {
    return [=](oopdes::Session& session) {
        oopdes::World world(session.seed());
        for (std::int64_t i = 0; i < count; ++i)
            world.add<Worker>(fmt::format("w{}", i), period, promises);
        session.simulate(world, {.until = until});
    };
}

test::Record run_seeded(test::Program program, const std::string& protocol,
                        Time poll_interval = 1) {
    oopdes::Plan plan = test::on_threads(3);
    plan.protocol = protocol;
    plan.poll_interval = poll_interval;
    test::SeededCluster cluster(plan, 1);
    return test::run_on(cluster, program, plan);
}

struct Liar final : oopdes::SimProcess {
    explicit Liar(bool by_promise) {
        if (by_promise) promise_nothing_before(3);
        if (!by_promise) declare_lookahead(2);
    }
    void start() override { send(id(), 1); }
    void handle(const Message&) override { send(1 - id(), 1); }
};

struct Quitter final : oopdes::SimProcess {
    void start() override { send(id(), 1 + id()); }
    void handle(const Message&) override { stop(); }
};

struct Reckless final : oopdes::Filter {};

}  // namespace

TEST_CASE(
    "appointments use the model's promises, and so need far fewer rounds than null messages") {
    const test::Record sequential = test::run(workers(0, true));
    const test::Record plain = run_seeded(workers(0, true), "cmb");
    const test::Record informed = run_seeded(workers(0, true), "appointments");
    CHECK(plain.difference_from(sequential) == "");
    CHECK(informed.difference_from(sequential) == "");
    CHECK(informed.counters.gvt_rounds < plain.counters.gvt_rounds / 2);
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        test::check_against_sequential(workers(0, true, 5, 10), seed, "appointments");
    }
}

TEST_CASE("srads has no slip where its polls match the senders' times") {
    const test::Record record = run_seeded(workers(1), "srads", 1);
    CHECK(record.counters.slipped_events == 0);
    CHECK(record.difference_from(test::run(workers(1))) == "");
}

TEST_CASE("elsewhere its slip falls with the polling interval") {
    Time before = oopdes::forever;
    for (const Time interval : {8.0, 1.0, 0.125}) {
        const oopdes::Counters counters =
            run_seeded(workers(0, false, 3, 200), "srads", interval).counters;
        CHECK(counters.slipped_events > 0);
        CHECK(counters.largest_slip <= interval);
        CHECK(counters.total_slip < before / 2);
        before = counters.total_slip;
    }
}

TEST_CASE("a broken promise is a fault that names the sender, under any protocol") {
    for (const bool by_promise : {false, true}) {
        const auto program = [=](oopdes::Session& session) {
            oopdes::World world;
            world.add<Liar>("first", by_promise);
            world.add<Liar>("second", by_promise);
            session.simulate(world);
        };
        const std::string error = test::run(program).error;
        CHECK(error.starts_with("a broken promise"));
        CHECK(error.ends_with("(at model time 1 in first)"));
        for (const char* protocol : {"cmb", "appointments", "window", "timewarp"}) {
            CHECK(run_seeded(program, protocol).error == error);
        }
    }
}

TEST_CASE("a conservative protocol refuses a stop that it cannot honour") {
    const auto program = [](oopdes::Session& session) {
        oopdes::World world;
        world.add<Quitter>("first");
        world.add<Quitter>("second");
        session.simulate(world);
    };
    CHECK_THROWS_WITH(run_seeded(program, "cmb"),
                      doctest::Contains("cmb cannot honour a simprocess's stop()"));
}

TEST_CASE("a protocol that lets events run too early gets an error, never a wrong result") {
    oopdes::add_protocol("reckless", [] { return std::make_unique<Reckless>(); });
    CHECK_THROWS_WITH(run_seeded(workers(0), "reckless"),
                      doctest::Contains("has let events run too early"));
    CHECK(run_seeded(workers(0), "reckless+window").difference_from(test::run(workers(0))) == "");
}

// With `--success`, this prints the table of docs/cluster.md.
TEST_CASE("a GVT round costs each node the same, however many there are" *
          doctest::test_suite("long")) {
    for (const std::uint32_t nodes : {4, 10, 100, 1000}) {
        struct Alone final : oopdes::SimProcess {
            void start() override { send(id(), 1); }
            void handle(const Message&) override { start(); }
        };
        const auto program = [=](oopdes::Session& session) {
            oopdes::World world;
            for (std::uint32_t i = 0; i < nodes; ++i) world.add<Alone>(fmt::format("a{}", i));
            session.simulate(world, {.until = 12});
        };
        oopdes::Plan plan = test::on_threads(nodes);
        plan.protocol = "window";
        test::SeededCluster cluster(plan, 1);
        const std::uint64_t rounds = test::run_on(cluster, program, plan).counters.gvt_rounds;
        const auto [messages, connections, most] = cluster.traffic();
        INFO(nodes, " nodes: ", messages / rounds, " messages in a round, ", connections,
             " connections, at most ", most, " to one");
        CHECK(messages == rounds * 5 * (nodes - 1));
        CHECK(most <= 9);
        CHECK(connections <= std::max(2 * nodes, 12U));
    }
}
