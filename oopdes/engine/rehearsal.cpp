#include "oopdes/engine/rehearsal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/os/clock.hpp"
#include "oopdes/engine/sequential.hpp"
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

    const Mapping& mapping() const { return mapping_; }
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
        : solo_(world, plan), cluster_(cluster), stage_(stage) {}

    Verdict hold(std::uint32_t given, const Limits& limits) {
        if (is_first())
            stretch_ = solo_.run(limits, cluster_ ? least_seconds_with_nodes : least_seconds);
        if (cluster_)
            hitwarp::Reader(cluster_->broadcast(hitwarp::encode(stretch_))).read_into(stretch_);
        if (stretch_.is_whole_run) {
            return {
                solo_.mapping(),
                fmt::format("a run of {} events is too small to gain from several LSMs, so it ran "
                            "on one; give each a run of its own with --replications or --sweep",
                            stretch_.events)};
        }
        // Without model time there is no stretch to compare.
        if (stretch_.until == 0) return {stage_.map(given), ""};
        limits_.until = stretch_.until;
        limits_.wall_seconds = 1.25 * stretch_.seconds;
        if (!is_first()) solo_.run(limits_, forever);
        return compare(given);
    }

private:
    bool is_first() const { return !cluster_ || cluster_->rank() == 0; }

    // Halves the number for as long as that could do as well.
    Verdict compare(std::uint32_t given) {
        Mapping best = solo_.mapping();
        std::uint32_t best_lsms = 1;
        double best_speedup = least_gain;
        double speedup_of_all = 0;
        for (std::uint32_t lsms = given; lsms > 1 && lsms > best_speedup; lsms = (lsms + 1) / 2) {
            Mapping mapping = stage_.map(lsms);
            const double speedup = speedup_of(mapping);
            if (lsms == given) speedup_of_all = speedup;
            if (speedup < best_speedup) continue;
            best = std::move(mapping);
            best_lsms = lsms;
            best_speedup = speedup;
        }
        if (best_lsms == given) return {std::move(best), ""};
        return {
            std::move(best),
            fmt::format("it ran on {} of the {} LSMs: in a rehearsal, {}; --map auto uses them all "
                        "the same",
                        best_lsms, given, finding(speedup_of_all))};
    }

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
        if (cluster_) {
            for (const std::string& part : cluster_->gather(hitwarp::encode(rate)))
                rate = std::max(rate, hitwarp::Reader(part).read<double>());
            hitwarp::Reader(cluster_->broadcast(hitwarp::encode(rate))).read_into(rate);
        }
        return rate / stretch_.rate;
    }

    Solo solo_;
    Cluster* cluster_;
    const Stage& stage_;
    Stretch stretch_;
    Limits limits_;
};

}  // namespace

Verdict rehearse(World& world, const Plan& plan, const Limits& limits, Cluster* cluster,
                 const Stage& stage) {
    return Rehearsal(world, plan, cluster, stage).hold(plan.lsms_in_use(), limits);
}

}  // namespace oopdes::detail
