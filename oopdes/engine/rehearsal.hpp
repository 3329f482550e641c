// Finds out how many of the given LSMs pay, by running the start of the model on one and then on
// several. The first of these runs keeps an undo log, which sets the world back after each: the
// others stop no later, so they change nothing that it has not changed too.
#pragma once

#include <cstdint>
#include <string>

#include "lib/function_ref.hpp"
#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

class Cluster;

struct Verdict {
    Mapping mapping;
    std::string reason;  // why it uses fewer LSMs than were given, if it does
};

// Every process calls these in the same order.
struct Stage {
    hitwarp::FunctionRef<Mapping(std::uint32_t lsms)> map;
    // The observer is heard where LSM 0 runs.
    hitwarp::FunctionRef<void(const Mapping&, const Limits&, Observer&)> run;
};

// Every process calls it, and gets the same mapping.
Verdict rehearse(World& world, const Plan& plan, const Limits& limits, Cluster* cluster,
                 const Stage& stage);

}  // namespace oopdes::detail
