// A session that keeps all that a user would see, so that two executions can be compared.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "oopdes/run/session.hpp"

namespace test {

struct Record {
    std::vector<std::string> lines;
    std::vector<std::string> trace;
    std::vector<std::string> warnings;
    std::string error;
    std::vector<oopdes::Result> results;
    std::vector<std::string> endings;  // of each run, with its number of events
    std::string reports;               // those of each run, and the results as JSON
    oopdes::Counters counters;
    std::uint64_t deaths = 0;  // of nodes, in a seeded cluster

    // Empty if the two are alike but for the counters.
    std::string difference_from(const Record& other) const;

    const oopdes::Measure& measure(std::size_t number) const {
        return results.at(0).measures.at(number);
    }
};

using Program = const std::function<void(oopdes::Session&)>&;

// A fault of the model goes into the record.
Record run_on(oopdes::Engine& engine, Program program, const oopdes::Plan& plan,
              const oopdes::Settings& settings = {});

// On real threads, or sequentially with the default plan.
Record run(Program program, const oopdes::Plan& plan = {}, const oopdes::Settings& settings = {});

oopdes::Plan on_threads(std::uint32_t lsms, const std::string& map = "scatter");

// Runs the program sequentially and in a seeded cluster, and requires that the two agree.
// Returns the cluster's record.
Record check_against_sequential(Program program, std::uint64_t seed,
                                const std::string& protocol = "timewarp");

// How many random models a property test takes; HITWARP_SEEDS overrides it.
std::uint64_t seeds(std::uint64_t usual);

}  // namespace test
