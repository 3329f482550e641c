// Sweeps and replications. A *trial* is one pass through a program's body, for one point of the
// sweeps' grid and one replication.
#pragma once

#include <string>
#include <vector>

#include "oopdes/run/options.hpp"

namespace oopdes::detail {

class Study {
public:
    static constexpr std::size_t most_trials = 1'000'000;

    explicit Study(const Options& options);

    // The replications of a point follow each other, and the last sweep changes fastest.
    std::size_t trials() const { return trials_; }
    Settings settings_of(std::size_t trial) const;

    // For messages: " (with rate=0.5, in replication 2)". Empty if there is only one trial.
    std::string label_of(std::size_t trial, bool names_replication = true) const;

    // Trials are added in order. `place` counts the results of a trial's series.
    void add(std::size_t trial, std::size_t place, Result result);

    // Those of a point's replications are pooled.
    std::vector<Result> take_results();

private:
    std::vector<Settings::Assignment> point_of(std::size_t trial) const;
    void close_point();

    const Options& options_;
    std::size_t trials_;
    std::size_t open_point_ = 0;
    std::vector<std::vector<Result>> open_;  // by the place in a series, and then by replication
    std::vector<Result> results_;
};

// One result from independent ones: their means, with intervals from how they differ.
Result pooled(const std::vector<Result>& replications);

}  // namespace oopdes::detail
