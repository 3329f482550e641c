#include "oopdes/devs/simulation.hpp"

#include "oopdes/devs/block.hpp"

namespace devs {

Totals detail::totals_of(const oopdes::World& world, const oopdes::Outcome& outcome) {
    Totals totals;
    for (const auto& [id, bytes] : outcome.reports) {
        if (dynamic_cast<Block*>(&world[id])) totals.merge(hitwarp::Reader(bytes).read<Totals>());
    }
    return totals;
}

Simulation::Simulation(oopdes::Session& session)
    : session_(session),
      world_(session.seed()),
      structure_(std::make_unique<detail::Structure>(world_, session.plan().lsms_in_use())) {}

Simulation::~Simulation() = default;

Outcome Simulation::run(Time until) {
    return run({.until = until, .protocol = detail::preferred_protocol});
}

Outcome Simulation::run(const oopdes::Limits& limits) {
    structure_->finish();
    const oopdes::Outcome outcome = session_.simulate(world_, limits);
    return {outcome.ending.time, detail::totals_of(world_, outcome)};
}

}  // namespace devs
