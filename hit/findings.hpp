// The reports of all components as one result, and their warnings.
#pragma once

#include <map>
#include <vector>

#include "hit/measure/watch.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/run/session.hpp"

namespace hit::detail {

// The measures of an evaluation.
struct Agenda {
    std::size_t measures = 0;
    std::map<std::size_t, Watch> pooled;  // those of arrays, by their place in the result
    bool finds_start = false;
};

oopdes::Result result_of(const oopdes::Outcome& outcome, const oopdes::World& world,
                         const Agenda& agenda, oopdes::Session& session);

}  // namespace hit::detail
