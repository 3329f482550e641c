// No byte of a waiting process changes when it goes on elsewhere, whatever that byte looks like.
#include <doctest/doctest.h>

#include <memory>
#include <string>

#include "oopdes/kernel/process.hpp"
#include "oopdes/kernel/world.hpp"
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
