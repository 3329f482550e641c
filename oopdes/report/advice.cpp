// Each finding is nothing unless it is a likely reason for a poor speedup.
#include <fmt/format.h>

#include <algorithm>

#include "oopdes/kernel/world.hpp"
#include "oopdes/report/execution.hpp"

namespace oopdes::detail {
namespace {

using Finding = std::optional<std::string>;

struct Symptoms {
    double share_of_events(std::uint64_t count) const {
        return static_cast<double>(count) /
               static_cast<double>(std::max<std::uint64_t>(outcome.counters.committed_events, 1));
    }

    double share_of_waiting() const {
        double seconds = 0;
        for (const auto& [lsm, share] : profile.shares) seconds += share.waiting_seconds;
        return seconds / (outcome.seconds * static_cast<double>(profile.shares.size()));
    }

    double microseconds_for_each(std::uint64_t count) const {
        return count == 0 ? forever : 1e6 * outcome.seconds / static_cast<double>(count);
    }

    const World& world;
    const Outcome& outcome;
    const Profile& profile;
    std::uint32_t lsms;
};

Finding too_short(const Symptoms& run) {
    if (run.outcome.counters.committed_events >= 20'000 || run.outcome.seconds >= 0.05)
        return std::nullopt;
    return fmt::format(
        "a run of {} events is too small to gain from several LSMs; use one, or give each a run of "
        "its own with --replications or --sweep",
        run.outcome.counters.committed_events);
}

Finding idle_lsm(const Symptoms& run) {
    for (std::uint32_t lsm = 0; lsm < run.lsms; ++lsm) {
        const auto found = run.profile.shares.find(lsm);
        const double share = found == run.profile.shares.end()
                                 ? 0
                                 : run.share_of_events(found->second.committed_events);
        if (share >= 0.25 / run.lsms) continue;
        return fmt::format(
            "LSM {} was idle: it ran {:.0f}% of the events; {}", lsm, 100 * share,
            run.world.size() <= 2 * run.lsms
                ? "the model has too few parts to divide, so give each LSM a run of its own with "
                  "--replications or --sweep"
                : "see the mapping with --print-map and even it out with --map, or use fewer LSMs");
    }
    return std::nullopt;
}

Finding talking_pair(const Symptoms& run) {
    const auto most = std::ranges::max_element(run.profile.talk, {},
                                               [](const auto& pair) { return pair.second; });
    if (most == run.profile.talk.end()) return std::nullopt;
    const double share = run.share_of_events(most->second * Profile::messages_per_note);
    if (share < 0.04 || most->second < 10) return std::nullopt;
    return fmt::format(
        "{} and {} talk across LSMs, with messages for {:.0f}% of all events; put them on one LSM "
        "with --map",
        run.world.path(most->first.first), run.world.path(most->first.second), 100 * share);
}

Finding wasted_work(const Symptoms& run) {
    const Counters& counters = run.outcome.counters;
    const double redone =
        run.share_of_events(counters.processed_events - counters.committed_events);
    if (redone < 0.5) return std::nullopt;
    return fmt::format(
        "rollbacks have added {:.0f}% to the events; try a smaller --optimism, or find a better "
        "protocol with 'hitwarp compare'",
        100 * redone);
}

Finding long_waits(const Symptoms& run) {
    const double share = run.share_of_waiting();
    if (!(share >= 0.5)) return std::nullopt;
    return fmt::format(
        "the LSMs waited for each other {:.0f}% of the time: the model has too little work between "
        "its messages, or the cores are busy; try one LSM, or 'hitwarp compare'",
        100 * share);
}

Finding short_rounds(const Symptoms& run) {
    const double microseconds = run.microseconds_for_each(run.outcome.counters.gvt_rounds);
    if (microseconds >= 20) return std::nullopt;
    return fmt::format(
        "the LSMs synchronized every {:.2g} microseconds, which leaves little time for events; try "
        "one LSM, or 'hitwarp compare'",
        microseconds);
}

Finding frequent_checkpoints(const Symptoms& run) {
    const double microseconds =
        run.lsms * run.microseconds_for_each(run.outcome.counters.checkpoints);
    if (microseconds >= 1) return std::nullopt;
    return fmt::format(
        "each LSM took a checkpoint every {:.2g} microseconds: the events are too small to pay for "
        "them; try one LSM, or 'hitwarp compare'",
        microseconds);
}

// Neither may be large alone. What they leave also pays for messages and checkpoints.
Finding lost_time(const Symptoms& run) {
    const double useful =
        (1 - run.share_of_waiting()) / run.share_of_events(run.outcome.counters.processed_events);
    if (!(useful < 0.5 || useful * run.lsms < 1.4)) return std::nullopt;
    return fmt::format(
        "waiting and rollbacks took {:.0f}% of the LSMs' time: the model has little work between "
        "its messages, or the cores are busy; try fewer LSMs, or 'hitwarp compare'",
        100 * (1 - useful));
}

}  // namespace

std::vector<std::string> advice_on(const World& world, const Outcome& outcome, const Plan& plan) {
    const Symptoms run{world, outcome, outcome.profile, plan.lsms_in_use()};
    if (run.lsms == 1) return {};
    if (!outcome.why_fewer.empty()) return {outcome.why_fewer};
    if (outcome.protocol == "sequential")
        return {
            "this model has too little work at any one time to gain from threads, so it ran on one "
            "LSM; --protocol timewarp divides it all the same"};
    if (const Finding finding = too_short(run)) return {*finding};
    std::vector<std::string> advice;
    for (const auto find : {idle_lsm, talking_pair, wasted_work}) {
        if (const Finding finding = find(run); finding && advice.size() < 2)
            advice.push_back(*finding);
    }
    for (const auto find : {long_waits, short_rounds, frequent_checkpoints, lost_time}) {
        if (const Finding finding = find(run); finding && advice.empty())
            advice.push_back(*finding);
    }
    return advice;
}

}  // namespace oopdes::detail
