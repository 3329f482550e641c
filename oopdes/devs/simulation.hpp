// One run of a fresh DEVS model.
#pragma once

#include <memory>
#include <string_view>

#include "oopdes/devs/model.hpp"
#include "oopdes/devs/totals.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/run/session.hpp"

namespace devs {

struct Outcome {
    Time time = 0;  // at which the run has ended
    Totals totals;
};

namespace detail {

// The protocol that suits DEVS models: they have no lookahead, but many events at one time.
// Where a dry run shows that they have not, the run takes Time Warp.
inline constexpr const char* preferred_protocol = "window";

Totals totals_of(const oopdes::World& world, const oopdes::Outcome& outcome);

}  // namespace detail

class Simulation {
public:
    explicit Simulation(oopdes::Session& session);
    Simulation(const Simulation&) = delete;
    Simulation& operator=(const Simulation&) = delete;
    ~Simulation();

    // On several nodes the model's state stays where it runs: read it through `Atomic::report`.
    template <class T, class... Args>
    T& build(std::string_view name, const Args&... args) {
        return detail::make<T>({name}, detail::own_block, args...);
    }

    // Steps at `until` do not run; `--until` takes its place. Only the process that prints gets
    // the totals.
    Outcome run(Time until = forever);
    Outcome run(const oopdes::Limits& limits);

private:
    oopdes::Session& session_;
    oopdes::World world_;
    std::unique_ptr<detail::Structure> structure_;
};

}  // namespace devs
