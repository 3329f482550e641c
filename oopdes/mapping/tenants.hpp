// Keeps the simprocesses that wait on one stack together on a node, whatever a mapping asks. As a
// rule they go where most of them were to go.
#pragma once

#include <cstdint>
#include <vector>

#include "oopdes/standstill/tenancy.hpp"

namespace oopdes::detail {

class Tenants {
public:
    // With the `present` mapping of a run that is under way, those that may know their thread stay.
    Tenants(const World& world, Tenancies tenancies, std::uint32_t lsms_per_node,
            const Mapping* present);

    // Returns whether it has changed anything.
    bool keep_together(std::vector<std::uint32_t>& lsm_of) const;
    Mapping kept_together(Mapping wanted) const;

private:
    // Stacks that have a tenant in common make one *house*.
    struct Tenant {
        Id id;
        Stack::Number house;
        bool stays;
    };

    std::vector<std::uint32_t> places_of_tenants(const std::vector<std::uint32_t>& lsm_of) const;

    const World& world_;
    const std::uint32_t lsms_per_node_;
    const Mapping* present_;
    std::vector<Tenant> tenants_;  // in order
};

}  // namespace oopdes::detail
