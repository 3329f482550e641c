// Finds out how many of the given LSMs pay. For a short run, and for one that is clearly no gain, a
// forecast decides. Otherwise the start of the model is run on one LSM and then on several. The
// first of these runs keeps an undo log, which sets the world back after each: the others stop no
// later, so they change nothing that it has not changed too.
#pragma once

#include <cstdint>
#include <string>

#include "lib/function_ref.hpp"
#include "oopdes/engine/mapper.hpp"

namespace oopdes::detail {

struct Verdict {
    Mapping mapping;
    std::string reason;  // why it uses fewer LSMs than were given, if it does

    auto fields() { return std::tie(mapping, reason); }
};

struct Stage {
    Mapper& mapper;
    // Every process calls it. The observer is heard where LSM 0 runs.
    hitwarp::FunctionRef<void(const Mapping&, const Limits&, Observer&)> run;
};

// Every process calls it, and gets the same mapping.
Verdict rehearse(World& world, const Plan& plan, const Limits& limits, Cluster* cluster,
                 const Stage& stage);

}  // namespace oopdes::detail
