// A run as a series of *legs*, each with one mapping. Between two, all processes stand still at one
// model time, and the first says whether the run is stored and whether its load moves.
#pragma once

#include <optional>
#include <string>

#include "oopdes/engine/balancer.hpp"
#include "oopdes/engine/crew.hpp"
#include "oopdes/standstill/keeper.hpp"

namespace oopdes::detail {

// A hash of its seed and its paths.
std::string identity_of(const World& world);

// Every process makes one, and calls the same of it.
class Legs final : private Observer {
public:
    // With `may_run_alone`, a leg on one LSM does without the plan's protocol.
    Legs(World& world, const Plan& plan, const Limits& limits, Cluster* cluster, Keeper* keeper,
         bool may_run_alone);

    // Fills in what the outcome says of how the run went.
    Conclusion run(Mapping mapping, Observer& observer, Outcome& outcome);
    Reports reports(const Ending& ending) const;

private:
    // What the first process knows of the run at its start.
    struct Terms {
        bool balances = false;
        bool stores = false;
        bool stores_end = false;
        std::uintptr_t canary = 0;
        std::optional<Waypoint> resumed;

        auto fields() { return std::tie(balances, stores, stores_end, canary, resumed); }
    };
    struct Orders {
        bool stores = false;
        bool reviews = false;
    };

    void write(Channel channel, std::string_view line) override { observer_->write(channel, line); }
    void progress(Time time, std::uint64_t events) override;
    bool wants_pause(double imbalance) override;

    bool is_first() const;
    void agree_on_terms();
    bool have_same_addresses();
    void use(Mapping mapping);
    void resume(const Waypoint& point);
    Conclusion run_leg();
    Conclusion run_share(const Leg& leg);
    void pause();
    void store();
    void review();
    void move(Mapping next);
    template <class T>
    std::vector<T> gathered(std::vector<T> own) const;
    bool is_bound_to_threads(const Standstill& still) const;
    Store::Counts counts_of_all(const Standstill& still) const;

    World& world_;
    const Plan& given_plan_;
    const Limits& limits_;
    Cluster* cluster_;
    Keeper* keeper_;
    const bool may_run_alone_;
    Observer* observer_ = nullptr;

    Terms terms_;
    Waypoint point_;  // where the next leg starts
    bool has_begun_ = false;
    Plan plan_;
    Mapping mapping_;
    std::optional<Balancer> balancer_;  // in the first process
    Crew crew_;
};

}  // namespace oopdes::detail
