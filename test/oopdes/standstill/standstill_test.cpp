// No byte of a waiting process changes when it goes on elsewhere, whatever that byte looks like.
#include <doctest/doctest.h>

#include <memory>
#include <string>

#include "oopdes/engine/node.hpp"
#include "oopdes/kernel/process.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/standstill/keeper.hpp"
#include "test/support/decoy.hpp"
#include "test/support/session.hpp"

namespace {

constexpr oopdes::Id sentries = 40;

class Sentry final : public oopdes::Process {
    void body() override {
        int watches = 0;
        const auto address = reinterpret_cast<std::uintptr_t>(&watches);
        const test::Decoy on_stack(address);
        const auto on_heap = std::make_unique<test::Decoy>(address);
        const auto counter = std::make_unique<int*>(&watches);
        while (watches < 8) {
            hold(1 + random().unit());
            send((id() + 1) % sentries, 0.5, 1);
            receive();
            ++**counter;
        }
        write_line(on_stack.is_intact() && on_heap->is_intact() ? "intact" : "changed");
    }
};

void keep_watch(oopdes::Session& session) {
    oopdes::World world(session.seed());
    for (oopdes::Id id = 0; id < sentries; ++id) world.add<Sentry>("sentry" + std::to_string(id));
    session.simulate(world, {});
}

// Has the run stand still as often as it can, and keeps nothing.
class Restless final : public oopdes::detail::Keeper {
    using Waypoint = oopdes::detail::Waypoint;

    const Waypoint* point_to_resume() const override { return nullptr; }
    std::string next_parcel() override { return {}; }
    bool is_due() override { return true; }
    bool wants_end() const override { return false; }
    void do_without(const std::string& reason) override { FAIL(reason); }
    bool store(const Waypoint& /*point*/,
               hitwarp::FunctionRef<void(oopdes::detail::ParcelSink)> pack) override {
        pack([](std::string_view) {});
        return true;
    }
};

}  // namespace

TEST_CASE("data that looks like an address outlasts moves and deaths in a seeded cluster") {
    std::uint64_t moves = 0;
    std::uint64_t deaths = 0;
    for (std::uint64_t seed = 1; seed <= test::seeds(60); ++seed) {
        const test::Record record = test::check_against_sequential(keep_watch, seed);
        REQUIRE(record.lines == std::vector<std::string>(sentries, "intact"));
        moves += record.counters.moves;
        deaths += record.deaths;
    }
    CHECK(moves > 0);
    CHECK(deaths > 0);
}

TEST_CASE("and standstills on threads, at which the LSMs hand in their stacks") {
    oopdes::Plan plan = test::on_threads(3);
    plan.gvt_interval = 1;
    plan.optimism = 0.1;
    Restless keeper;
    oopdes::detail::Node node(plan, nullptr, &keeper);
    const test::Record record = test::run_on(node, keep_watch, plan);
    CHECK(record.difference_from(test::run(keep_watch)) == "");
    CHECK(record.lines == std::vector<std::string>(sentries, "intact"));
    CHECK(record.counters.snapshots > 0);
}
