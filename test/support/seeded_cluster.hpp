// Time Warp on several LSMs in one thread. A seeded scheduler decides who runs and when mail
// arrives, so that any failure replays from its seed. After every step it checks that no LSM's
// GVT has passed a message that is still on its way.
#pragma once

#include <cstdint>

#include "lib/numeric/random.hpp"
#include "oopdes/kernel/plan.hpp"

namespace test {

class SeededCluster final : public oopdes::Engine {
public:
    // With `plan.map` empty, each simprocess goes to a random LSM or stays with its parent. Half
    // of such runs also have snapshots, moves of the load, and nodes that die.
    SeededCluster(oopdes::Plan plan, std::uint64_t seed)
        : plan_(std::move(plan)), random_(seed, "cluster"), upsets_(seed, "upsets") {}

    oopdes::Outcome run(oopdes::World& world, const oopdes::Limits& limits,
                        oopdes::Observer& observer) override;

    // Of the latest run. A connection goes one way.
    struct Traffic {
        std::uint64_t non_event_messages = 0;
        std::size_t connections = 0;
        std::size_t most_connections_to_one = 0;
    };
    const Traffic& traffic() const { return traffic_; }
    std::uint64_t deaths() const { return deaths_; }

private:
    Traffic traffic_;
    std::uint64_t deaths_ = 0;
    oopdes::Plan plan_;
    hitwarp::Random random_;
    hitwarp::Random upsets_;  // apart, so that a seed without any keeps its schedule
};

// Any number of LSMs, any intervals, either cancellation, and now and then very little memory.
oopdes::Plan random_plan(std::uint64_t seed, const std::string& map = "");

}  // namespace test
