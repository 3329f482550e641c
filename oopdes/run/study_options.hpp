// The options that make one run into many: sweeps, replications, comparisons and searches.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oopdes/run/option_text.hpp"
#include "oopdes/run/session.hpp"

namespace oopdes::detail {

inline constexpr std::size_t most_trials = 1'000'000;

struct Sweep {
    std::string name;
    std::vector<std::string> values;

    // Numbers are compared as such. The size of `values` if it is not there.
    std::size_t place_of(const std::string& value) const;
};

// "m.turnaroundtime.p99<0.5"
struct Requirement {
    std::string text;
    std::string measure;  // "object.stream"
    std::optional<double> quantile;
    bool is_upper_bound = false;
    bool admits_bound = false;
    double bound = 0;

    bool admits(double value) const;
};

struct StudyOptions {
    std::vector<Sweep> sweeps;
    std::optional<std::size_t> replications;
    bool lists_each = false;
    std::optional<double> precision;  // in percent of each mean
    std::optional<Settings::Assignment> baseline;
    std::optional<Sweep> search;  // the best value is first
    bool seeks_most = false;
    std::vector<Requirement> requirements;

    // Those that each point gets at least.
    std::size_t first_replications(const Settings& settings) const;
    bool has_several_runs() const;
};

Settings::Assignment assignment_of(const OptionText& given);
Sweep sweep_of(const OptionText& given);
Requirement requirement_of(const OptionText& given);
void set_search(const OptionText& given, bool seeks_most, StudyOptions& study);

// Refuses what does not go together, and adds to the settings what the study needs.
void complete_study(const StudyOptions& study, Settings& settings);

}  // namespace oopdes::detail
