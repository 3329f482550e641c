// The time that a run may take: of the processor in this process, and of the clock on the wall.
#pragma once

#include <ctime>

#include "lib/os/clock.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

class TimeBudget {
public:
    explicit TimeBudget(const Limits& limits)
        : cpu_end_(limits.cpu_seconds == forever ? forever : used() + limits.cpu_seconds),
          wall_end_(hitwarp::wall_seconds() + limits.wall_seconds) {}

    bool is_spent() const {
        return (cpu_end_ != forever && used() >= cpu_end_) ||
               (wall_end_ != forever && hitwarp::wall_seconds() >= wall_end_);
    }

    static double used() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

private:
    double cpu_end_;
    double wall_end_;
};

}  // namespace oopdes::detail
