#include "oopdes/study/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ranges>

namespace oopdes::detail {

Study::Study(const Options& options) : options_(options), trials_(options.replications) {
    for (const Sweep& sweep : options.sweeps) {
        trials_ *= sweep.values.size();
        if (trials_ > most_trials)
            hitwarp::usage_error(
                fmt::format("--sweep and --replications make over {} runs", most_trials));
    }
}

std::vector<Settings::Assignment> Study::point_of(std::size_t trial) const {
    std::vector<Settings::Assignment> point;
    std::size_t rest = trial / options_.replications;
    for (const auto& [name, values] : std::views::reverse(options_.sweeps)) {
        point.insert(point.begin(), {name, values[rest % values.size()]});
        rest /= values.size();
    }
    return point;
}

// Seeds are hashed, so that the replications of one seed are not those of the next.
Settings Study::settings_of(std::size_t trial) const {
    Settings settings = options_.settings;
    for (const Settings::Assignment& assignment : point_of(trial))
        settings.assignments.push_back(assignment);
    if (const std::size_t replication = trial % options_.replications; replication > 0) {
        settings.seed =
            hitwarp::Random(settings.seed, fmt::format("replication {}", replication)).bits() >> 1;
    }
    return settings;
}

std::string Study::label_of(std::size_t trial, bool names_replication) const {
    std::vector<std::string> parts;
    for (const auto& [name, text] : point_of(trial))
        parts.push_back(fmt::format("{}{}={}", parts.empty() ? "with " : "", name, text));
    if (names_replication && options_.replications > 1) {
        parts.push_back(fmt::format("in replication {}, which is --seed {}",
                                    trial % options_.replications + 1, settings_of(trial).seed));
    }
    return parts.empty() ? "" : fmt::format(" ({})", fmt::join(parts, ", "));
}

void Study::add(std::size_t trial, std::size_t place, Result result) {
    const std::size_t point = trial / options_.replications;
    if (point != open_point_) close_point();
    open_point_ = point;
    open_.resize(std::max(open_.size(), place + 1));
    open_[place].push_back(std::move(result));
}

void Study::close_point() {
    for (std::vector<Result>& replications : std::exchange(open_, {})) {
        if (replications.empty()) continue;
        results_.push_back(options_.replications == 1 ? std::move(replications[0])
                                                      : pooled(replications));
    }
}

std::vector<Result> Study::take_results() {
    close_point();
    return std::exchange(results_, {});
}

}  // namespace oopdes::detail
