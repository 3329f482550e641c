// The processor time that a run may take in this process.
#pragma once

#include <ctime>

#include "oopdes/kernel/key.hpp"

namespace oopdes::detail {

class CpuBudget {
public:
    explicit CpuBudget(double seconds) : end_(seconds == forever ? forever : used() + seconds) {}

    bool is_spent() const { return end_ != forever && used() >= end_; }

private:
    static double used() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

    double end_;
};

}  // namespace oopdes::detail
