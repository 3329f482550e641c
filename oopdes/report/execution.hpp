// Describes one execution of a program alone, summed over its runs.
#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

struct Execution {
    // GVT, or the model time of a sequential run.
    struct Moment {
        double seconds;
        Time time;
    };

    void add(const World& world, const Outcome& outcome, const Plan& used);
    void merge(const Execution& other);

    auto fields() {
        return std::tie(counters, seconds, peak_memory, protocol, is_exact, runs, samples,
                        rollbacks, course, lsms_used, rehearsal_seconds);
    }

    Plan plan;
    Counters counters;
    double seconds = 0;
    double rehearsal_seconds = 0;
    std::uint32_t lsms_used = 1;  // the most in one run
    std::size_t peak_memory = 0;
    std::string protocol;
    std::string method;  // if it is not simulation
    bool is_exact = true;
    std::uint64_t runs = 0;
    bool is_spread = false;  // each run had one LSM to itself
    std::vector<std::string> advice;

    // For the report.
    TaskCounts samples{};
    std::map<std::string, std::uint64_t> rollbacks;  // by path, the most frequent
    std::vector<Moment> course;                      // of the first run
};

// Why a parallel run has gone badly and what to try, in at most two lines.
std::vector<std::string> advice_on(const World& world, const Outcome& outcome, const Plan& plan);

}  // namespace oopdes::detail
