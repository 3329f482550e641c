// Which LSM runs each simprocess, and which simprocesses roll back together as a unit.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

namespace oopdes::detail {

struct Location {
    std::uint32_t lsm = 0;
    std::uint32_t unit = 0;  // numbered within the LSM

    bool operator==(const Location&) const = default;
};

struct Mapping {
    static constexpr std::uint32_t inland = 0;  // its unit; see mapping/inland.hpp

    std::vector<Location> locations;         // by id
    std::vector<std::uint32_t> unit_counts;  // by LSM
    std::vector<std::uint8_t> has_inland{};  // likewise, or empty
    double notice = 0;                       // see notices.hpp; each process finds it by itself

    auto fields() { return std::tie(locations, unit_counts, has_inland); }

    bool has_inland_on(std::uint32_t lsm) const {
        return !has_inland.empty() && has_inland[lsm] != 0;
    }

    // The LSMs that take part: those with a unit, and LSM 0, which prints.
    std::vector<std::uint32_t> active_lsms() const {
        std::vector<std::uint32_t> active;
        for (std::uint32_t lsm = 0; lsm < unit_counts.size(); ++lsm) {
            if (lsm == 0 || unit_counts[lsm] > 0) active.push_back(lsm);
        }
        return active;
    }
};

}  // namespace oopdes::detail
