// Wrong messages without delay, each of which causes another before its anti-message arrives.
#include <doctest/doctest.h>

#include "oopdes/kernel/world.hpp"
#include "test/support/seeded_cluster.hpp"
#include "test/support/session.hpp"

namespace {

constexpr oopdes::Id ring = 3;
constexpr oopdes::Kind wake_up = 0;
constexpr oopdes::Kind warning = 1;
constexpr oopdes::Kind token = 2;

// The first would set tokens going round for ever, but is warned in time.
struct Relay final : oopdes::SimProcess {
    void start() override {
        if (id() == 0) send(0, 1, wake_up);
    }
    void handle(const oopdes::Message& message) override {
        is_warned = is_warned || message.kind() == warning;
        if (message.kind() == warning || (message.kind() == wake_up && is_warned)) return;
        for (int i = 0; i < (id() == 0 ? 2 : 1); ++i) send((id() + 1) % ring, 0, token);
    }

    bool is_warned = false;
};

// It has so much to do first that the warning comes as a straggler.
struct Dawdler final : oopdes::SimProcess {
    void start() override { send(id(), 0.001); }
    void handle(const oopdes::Message&) override {
        now() < 0.5 ? send(id(), 0.001) : send(0, 0, warning);
    }
};

void run_ring(oopdes::Session& session) {
    oopdes::World world;
    for (const char* name : {"a", "b", "c"}) world.add<Relay>(name);
    world.add<Dawdler>("d");
    session.simulate(world);
}

}  // namespace

TEST_CASE("anti-messages catch wrong messages that breed within one instant") {
    std::uint64_t undone = 0;
    for (std::uint64_t seed = 1; seed <= 40; ++seed) {
        oopdes::Plan plan = test::random_plan(seed);
        plan.lsms = ring + 1;
        plan.map = "a=0,b=1,c=2,d=3";
        plan.optimism = 1e9;
        plan.memory_limit = 2000;
        test::SeededCluster cluster(plan, seed);
        const test::Record record = test::run_on(cluster, run_ring, plan);
        INFO("seed ", seed);
        REQUIRE(record.error == "");
        CHECK(record.counters.committed_events == test::run(run_ring).counters.committed_events);
        CHECK(record.counters.processed_events < 100'000);
        undone += record.counters.processed_events - record.counters.committed_events;
    }
    CHECK(undone > 1000);
}
