// Time Warp on many LSMs, simulated in one thread. Each LSM has a clock of its own, which goes by
// what it does and by fixed prices, and the one that is furthest behind takes the next step.
#pragma once

#include <cstdint>

#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/plan.hpp"
#include "oopdes/kernel/world.hpp"

namespace bench {

// In seconds.
struct Prices {
    static constexpr double event = 50e-9;
    static constexpr double checkpoint = 90e-9;
    static constexpr double message = 250e-9;  // to its sender, and again to its receiver
    static constexpr double step = 150e-9;
    static constexpr double latency = 500e-9;
};

struct Counts {
    oopdes::Counters counters;
    std::uint64_t event_messages = 0;
    std::uint64_t most_messages_to_one = 0;  // of both kinds
    double critical_path = 0;                // seconds, until the last LSM has ended
};

Counts run_counted(oopdes::World& world, const oopdes::detail::Mapping& mapping,
                   oopdes::Time until);

}  // namespace bench
