// The LSMs of one process and their threads. Both last for all legs of a run: the memory of an LSM
// may be in use by any other, and coroutines may know their thread. The calling thread is the
// first, except at fixed addresses, where its variables would not lie as in other processes.
#pragma once

#include <list>
#include <optional>
#include <vector>

#include "oopdes/mapping/rebalance.hpp"
#include "oopdes/standstill/standstill.hpp"

namespace oopdes::detail {

class Cluster;

struct Leg {
    const Plan& plan;
    const Mapping& mapping;
    const Limits& limits;
    std::optional<Time> start{};  // unless it is the first of its run
    bool measures_load = false;
    bool may_be_followed = false;  // even if it is not paused
    std::uintptr_t canary = 0;     // for all processes, if coroutines may go from one to another
};

class Crew {
public:
    Crew(World& world, Cluster* cluster);
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;
    ~Crew();

    // Makes the LSMs that this process needs for that mapping, unless it has them.
    void enlist(const Plan& plan, const Mapping& mapping);
    std::vector<LocalLsm> lsms() const;

    // The observer is heard where LSM 0 runs.
    Conclusion run(const Leg& leg, Observer& observer);

    // Of those that have taken part in the latest leg.
    std::vector<Workload> take_workloads();

private:
    class Hand;

    World& world_;
    Cluster* cluster_;
    std::list<Hand> hands_;
};

}  // namespace oopdes::detail
