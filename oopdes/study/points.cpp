#include "oopdes/study/points.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ranges>

namespace oopdes::detail {

Points::Points(const Options& options)
    : options_(options),
      axes_(options.study.search ? std::vector{*options.study.search} : options.study.sweeps),
      replications_(options.study.first_replications(options.settings)) {
    for (const Sweep& sweep : axes_) {
        size_ *= sweep.values.size();
        if (size_ * replications_ > most_trials && !options.study.search)
            hitwarp::usage_error(
                fmt::format("--sweep and --replications make over {} runs", most_trials));
    }
}

std::vector<Settings::Assignment> Points::assignments_of(std::size_t point) const {
    std::vector<Settings::Assignment> assignments;
    for (const auto& [name, values] : std::views::reverse(axes_)) {
        assignments.insert(assignments.begin(), {name, values[point % values.size()]});
        point /= values.size();
    }
    return assignments;
}

// Seeds are hashed, so that the replications of one seed are not those of the next.
Settings Points::settings_of(std::size_t trial) const {
    Settings settings = options_.settings;
    settings.is_pooled = are_pooled();
    for (const Settings::Assignment& assignment : assignments_of(point_of(trial)))
        settings.assignments.push_back(assignment);
    if (const std::size_t replication = replication_of(trial); replication > 0) {
        settings.seed =
            hitwarp::Random(settings.seed, fmt::format("replication {}", replication)).bits() >> 1;
    }
    return settings;
}

std::string Points::label_of(std::size_t trial, bool names_replication) const {
    std::vector<std::string> parts;
    for (const auto& [name, text] : assignments_of(point_of(trial)))
        parts.push_back(fmt::format("{}{}={}", parts.empty() ? "with " : "", name, text));
    if (names_replication && replications_ > 1) {
        parts.push_back(fmt::format("in replication {}, which is --seed {}{}",
                                    replication_of(trial) + 1, settings_of(trial).seed,
                                    options_.study.baseline ? " --streams site" : ""));
    }
    return parts.empty() ? "" : fmt::format(" ({})", fmt::join(parts, ", "));
}

std::optional<std::size_t> Points::baseline_of(std::size_t point) const {
    const auto& baseline = options_.study.baseline;
    std::size_t stride = 1;
    for (const Sweep& sweep : std::views::reverse(axes_)) {
        if (baseline && sweep.name == baseline->name) {
            const std::size_t own = point / stride % sweep.values.size();
            const std::size_t other =
                point - own * stride + sweep.place_of(baseline->text) * stride;
            if (other != point) return other;
        }
        stride *= sweep.values.size();
    }
    return std::nullopt;
}

}  // namespace oopdes::detail
