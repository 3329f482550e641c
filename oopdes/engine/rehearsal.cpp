#include "oopdes/engine/rehearsal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/os/clock.hpp"
#include "lib/os/cores.hpp"
#include "oopdes/engine/sequential.hpp"
#include "oopdes/mapping/forecast.hpp"
#include "oopdes/mapping/mapping.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::wall_seconds;

// The run on one LSM lasts until a large model is under way, and a small one has been timed well.
constexpr double least_seconds = 0.015;
constexpr double least_seconds_with_nodes = 0.03;
constexpr double most_seconds = 0.15;
constexpr std::uint64_t events_for_each_simprocess = 20;

// Its undo log slows that run a little, and a gain must outweigh the noise.
constexpr double least_gain = 1.05;

// A forecast is rougher. It alone decides if it is hopeless or promises that much for each LSM, and
// where a rehearsal would take more than that share of the run.
constexpr double least_forecast = 1.15;
constexpr double hopeless_forecast = 0.5;
constexpr double sure_efficiency = 0.8;
constexpr double largest_share = 0.04;

Verdict too_small(const World& world, std::uint64_t events) {
    return {map_world(world, "hierarchy", 1),
            fmt::format("a run of {} events is too small to gain from several LSMs, so it ran on "
                        "one; give each a run of its own with --replications or --sweep",
                        events)};
}

// The number of LSMs with the greatest speedup. It halves them for as long as that could do as
// well.
struct Choice {
    template <class SpeedupOf>
    Choice(std::uint32_t all, double least, SpeedupOf speedup_of) : given(all) {
        for (std::uint32_t count = all; count > 1 && count > least; count = (count + 1) / 2) {
            const double speedup = speedup_of(count);
            if (count == all) speedup_of_all = speedup;
            greatest = std::max(greatest, speedup);
            if (speedup < least) continue;
            lsms = count;
            least = speedup;
        }
    }

    std::string reason(std::string_view finding) const {
        if (lsms == given) return {};
        return fmt::format("it ran on {} of the {} LSMs: {}; --map auto uses them all the same",
                           lsms, given, finding);
    }

    std::uint32_t given;
    std::uint32_t lsms = 1;
    double speedup_of_all = 0;
    double greatest = 0;
};

bool is_worth_rehearsing(const World& world, double seconds_of_run, bool has_nodes) {
    constexpr double seconds_per_event = 400e-9;  // with its log, in a cold cache
    const double stretch =
        std::clamp(seconds_per_event * events_for_each_simprocess * world.size(),
                   has_nodes ? least_seconds_with_nodes : least_seconds, most_seconds);
    return 2.25 * stretch < largest_share * seconds_of_run;
}

// For the first process. Nothing if a rehearsal is to decide.
std::optional<Verdict> forecast(const World& world, const Plan& plan, const Cluster* cluster,
                                Mapper& mapper) {
    std::uint32_t cores = hitwarp::idle_cores();
    const Sampling& sampling = mapper.sampling();
    if (sampling.share == 1) return too_small(world, sampling.samples.size() + world.size());
    if (plan.protocol != "timewarp" || sampling.samples.size() < world.size()) return {};
    cores = std::max(cores, hitwarp::idle_cores());
    if (cluster && cluster->roster().spans_hosts) cores *= plan.nodes;
    const Choice choice(plan.lsms_in_use(), least_forecast, [&](std::uint32_t lsms) {
        const double speedup = forecast_speedup(sampling.samples, mapper.map_here(lsms), plan.lsms);
        return lsms <= cores ? speedup : speedup * cores / lsms;
    });
    const bool is_sure = choice.greatest < hopeless_forecast ||
                         (!cluster && choice.speedup_of_all > sure_efficiency * choice.given);
    if (!is_sure && is_worth_rehearsing(world, forecast_seconds(sampling), cluster != nullptr))
        return {};
    const std::string busy =
        cores < choice.given ? fmt::format(", with {} of the cores idle", cores) : "";
    return Verdict{
        mapper.map_here(choice.lsms),
        choice.reason(fmt::format(
            "by a sample of its start, all together would have {:.2f} times the speed of one{}",
            choice.speedup_of_all, busy))};
}

// How fast a run has gone.
class Stopwatch final : public Observer {
public:
    void progress(Time, std::uint64_t events) override {
        if (laps_.empty() || events > laps_.back().events)
            laps_.push_back({wall_seconds(), events});
    }

    // Events in a second, over the second half of a stretch of `events`, when all has warmed up.
    // For a run that has not come so far, over what it has done.
    double rate(std::uint64_t events) const {
        if (laps_.size() < 2) return 0;
        const Lap& last = laps_.back();
        const auto is_late = [&](const Lap& lap) {
            return 2 * lap.events > std::min(events, last.events);
        };
        const auto late = std::find_if(laps_.begin() + 1, laps_.end(), is_late);
        const Lap& first = late[-1];
        return static_cast<double>(last.events - first.events) / (last.seconds - first.seconds);
    }

private:
    struct Lap {
        double seconds;
        std::uint64_t events;
    };
    std::vector<Lap> laps_;
};

// What the run on one LSM has found.
struct Stretch {
    Time until = 0;
    std::uint64_t events = 0;
    double seconds = 0;
    double rate = 0;
    bool is_whole_run = false;
};

class Solo {
public:
    Solo(World& world, const Plan& plan)
        : mapping_(map_world(world, "hierarchy", 1)), lsm_(0, world, mapping_, plan) {}

    void set_world_back() const { Store::restore(*log_); }

    // `seconds` is the least that it goes on for, unless it reaches `until` first.
    Stretch run(const Limits& limits, double seconds) {
        const Lsm::Scope scope(lsm_);
        Stopwatch stopwatch;
        Sequential driver(lsm_, {.until = limits.until}, stopwatch);
        lsm_.initialize(driver);
        lsm_.store.reopen(log_ = lsm_.store.new_checkpoint());
        for (Id id = 0; id < lsm_.world().size(); ++id) lsm_.touch(id);
        const double start = wall_seconds();
        bool goes_on = true;
        for (std::uint64_t batch = 1; goes_on && !is_enough(wall_seconds() - start, seconds);) {
            lsm_.run(driver, batch);
            goes_on = driver.goes_on();
            batch = std::min<std::uint64_t>(1 + lsm_.processed() / 16, 4096);
        }
        const Stretch stretch{goes_on ? lsm_.events.first()->key.time : forever, lsm_.processed(),
                              wall_seconds() - start, stopwatch.rate(lsm_.processed()), !goes_on};
        set_world_back();
        return stretch;
    }

private:
    bool is_enough(double elapsed, double least) const {
        const bool is_under_way =
            lsm_.processed() >= events_for_each_simprocess * lsm_.world().size();
        return elapsed >= least && (is_under_way || elapsed >= most_seconds);
    }

    const Mapping mapping_;
    Lsm lsm_;
    Checkpoint* log_ = nullptr;
};

class Rehearsal {
public:
    Rehearsal(World& world, const Plan& plan, Cluster* cluster, const Stage& stage)
        : world_(world), solo_(world, plan), cluster_(cluster), stage_(stage) {}

    Verdict hold(std::uint32_t given, const Limits& limits) {
        if (is_first())
            stretch_ = solo_.run(limits, cluster_ ? least_seconds_with_nodes : least_seconds);
        if (cluster_) cluster_->share(stretch_);
        if (stretch_.is_whole_run) return too_small(world_, stretch_.events);
        // Without model time there is no stretch to compare.
        if (stretch_.until == 0) return {stage_.mapper.map(given), ""};
        limits_.until = stretch_.until;
        limits_.wall_seconds = 1.25 * stretch_.seconds;
        if (!is_first()) solo_.run(limits_, forever);
        const Choice choice(given, least_gain, [&](std::uint32_t lsms) {
            return speedup_of(stage_.mapper.map(lsms));
        });
        return {stage_.mapper.map(choice.lsms),
                choice.reason("in a rehearsal, " + finding(choice.speedup_of_all))};
    }

private:
    bool is_first() const { return !cluster_ || cluster_->rank() == 0; }

    static std::string finding(double speedup) {
        return speedup == 0
                   ? "they had little to do side by side"
                   : fmt::format("all together had {:.2f} times the speed of one", speedup);
    }

    double speedup_of(const Mapping& mapping) {
        if (mapping.active_lsms().size() == 1 || stretch_.rate == 0) return 0;
        Stopwatch stopwatch;
        stage_.run(mapping, limits_, stopwatch);
        solo_.set_world_back();
        double rate = stopwatch.rate(stretch_.events);
        if (cluster_)
            rate =
                cluster_->agree(rate, [](double& most, double one) { most = std::max(most, one); });
        return rate / stretch_.rate;
    }

    const World& world_;
    Solo solo_;
    Cluster* cluster_;
    const Stage& stage_;
    Stretch stretch_;
    Limits limits_;
};

}  // namespace

Verdict rehearse(World& world, const Plan& plan, const Limits& limits, Cluster* cluster,
                 const Stage& stage) {
    std::optional<Verdict> verdict;
    if (!cluster || cluster->rank() == 0) verdict = forecast(world, plan, cluster, stage.mapper);
    if (cluster) cluster->share(verdict);
    if (verdict) return std::move(*verdict);
    return Rehearsal(world, plan, cluster, stage).hold(plan.lsms_in_use(), limits);
}

}  // namespace oopdes::detail
