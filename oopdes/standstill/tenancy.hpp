// Which simprocesses have a suspended coroutine on which stack. A stack serves one thread at a
// time, so this limits where they can go; see mapping/tenants.hpp.
#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/standstill/berth.hpp"

namespace oopdes::detail {

struct LocalLsm {
    Lsm* lsm;
    Berth berth;
};

struct Tenancy {
    auto operator<=>(const Tenancy&) const = default;

    Id owner = 0;
    Stack::Number stack = 0;
    std::uint16_t may_know_thread = 0;
};
using Tenancies = std::vector<Tenancy>;

// Between two legs, of which the one that has ended had that mapping.
Tenancies tenancies_on(const std::vector<LocalLsm>& lsms, const Mapping& mapping);

}  // namespace oopdes::detail
