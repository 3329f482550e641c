// The points of a study: the grid of its sweeps, in which the last changes fastest, or the values
// of its search. A *trial* is one pass through a program's body, for one point and one replication.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "oopdes/run/options.hpp"

namespace oopdes::detail {

// A trial's number tells both.
inline constexpr std::size_t trials_of_point = std::size_t{1} << 20;
static_assert(trials_of_point > most_trials);

inline std::size_t trial_of(std::size_t point, std::size_t replication) {
    return point * trials_of_point + replication;
}
inline std::size_t point_of(std::size_t trial) {
    return trial / trials_of_point;
}
inline std::size_t replication_of(std::size_t trial) {
    return trial % trials_of_point;
}

class Points {
public:
    explicit Points(const Options& options);

    std::size_t size() const { return size_; }
    const std::vector<Sweep>& axes() const { return axes_; }

    // Those that each point gets at least.
    std::size_t replications() const { return replications_; }

    bool are_pooled() const { return replications_ > 1 && !options_.study.lists_each; }

    Settings settings_of(std::size_t trial) const;

    // For messages: " (with rate=0.5, in replication 2, which is --seed 7)". Empty if there is only
    // one trial.
    std::string label_of(std::size_t trial, bool names_replication = true) const;

    // The point that this one is compared with, unless it is a baseline itself.
    std::optional<std::size_t> baseline_of(std::size_t point) const;

private:
    std::vector<Settings::Assignment> assignments_of(std::size_t point) const;

    const Options& options_;
    std::vector<Sweep> axes_;
    std::size_t replications_;
    std::size_t size_ = 1;
};

}  // namespace oopdes::detail
