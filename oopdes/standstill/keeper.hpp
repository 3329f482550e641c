// What the engine needs of whoever stores a run. Only the first process has one.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "oopdes/kernel/plan.hpp"
#include "oopdes/standstill/pieces.hpp"
#include "oopdes/standstill/tenancy.hpp"
#include "oopdes/state/store.hpp"

namespace oopdes::detail {

// What goes with the parcels of a stored standstill.
struct Waypoint {
    Time time = 0;
    Store::Counts counts;
    Counters counters;
    double seconds = 0;
    double cpu_seconds = 0;
    std::string model;                         // a hash of its seed and its paths
    std::uint64_t addresses = 0;               // and one of where it was built
    std::vector<std::uint64_t> used_of_homes;  // by rank
    std::uintptr_t canary = 0;
    Tenancies tenancies;

    auto fields() {
        return std::tie(time, counts, counters, seconds, cpu_seconds, model, addresses,
                        used_of_homes, canary, tenancies);
    }
};

class Keeper {
public:
    virtual ~Keeper() = default;

    // Null if the run is to start from the beginning. Its parcels end with an empty one.
    virtual const Waypoint* point_to_resume() const = 0;
    virtual std::string next_parcel() = 0;

    virtual bool is_due() = 0;
    virtual bool wants_end() const = 0;  // of a run that reaches its limit

    // Both throw if the run was to be stored and then ended. The first says whether it is stored.
    virtual bool store(const Waypoint& point, hitwarp::FunctionRef<void(ParcelSink)> pack) = 0;
    virtual void do_without(const std::string& reason) = 0;
};

}  // namespace oopdes::detail
