// The mappings of one world onto any number of LSMs, from one dry run at most.
#pragma once

#include <map>
#include <optional>

#include "oopdes/kernel/location.hpp"
#include "oopdes/mapping/dry_run.hpp"

namespace oopdes::detail {

class Cluster;

class Mapper {
public:
    Mapper(World& world, const Plan& plan, const Limits& limits, Cluster* cluster)
        : world_(world), plan_(plan), limits_(limits), cluster_(cluster) {}

    // Every process calls it, and gets the same.
    Mapping map(std::uint32_t lsms);

    // A dry run measures time, so these two are for the first process alone.
    const Sampling& sampling();
    const Mapping& map_here(std::uint32_t lsms);

private:
    bool needs_sample(std::uint32_t lsms) const;
    Mapping map_by_sample(std::uint32_t lsms);

    World& world_;
    const Plan& plan_;
    const Limits& limits_;
    Cluster* cluster_;
    std::optional<Sampling> sampling_;
    std::map<std::uint32_t, Mapping> mappings_;
};

}  // namespace oopdes::detail
