#include "oopdes/mapping/dry_run.hpp"
#include "oopdes/mapping/mapping.hpp"

#include <algorithm>

#include "lib/os/clock.hpp"
#include "lib/os/interrupt.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace oopdes::detail {
namespace {

struct Budget {
    std::size_t samples;
    double seconds;
    double share = forever;  // of the time that the whole run will take
};

struct Findings {
    Sampling sampling;
    std::size_t windows = 0;  // of model time, into which the lookahead cuts them
    std::size_t causes = 0;   // the events that come after a delay
};

Time least_lookahead(const World& world) {
    Time least = forever;
    for (Id id = 0; id < world.size(); ++id) least = std::min(least, world[id].lookahead());
    return least;
}

class DryRun final : public Driver {
public:
    DryRun(Lsm& lsm, const Limits& limits, Budget budget)
        : lsm_(lsm),
          until_(limits.until),
          most_samples_(budget.samples),
          share_(budget.share),
          deadline_(start_ + budget.seconds) {}

    void initialize() override {
        samples.reserve(most_samples_);
        checkpoint = lsm_.store.new_checkpoint();
        lsm_.store.reopen(checkpoint);
    }

    Event* get_next_event() {
        const double now = hitwarp::wall_seconds();
        if (is_timing_) samples.back().seconds = static_cast<float>(now - started_);
        Event* event = lsm_.events.first();
        is_whole_run = is_whole_run || !event || event->key.time >= until_;
        is_over_ = is_over_ || is_whole_run || now > deadline_ || has_enough(now - start_);
        is_timing_ = false;
        if (is_over_) return nullptr;
        lsm_.events.remove_first();
        return event;
    }

    // A start happens once, and says nothing about the run.
    void advance_time(const Event& event) {
        lsm_.touch(event.key.receiver);
        reached = event.key.time;
        is_timing_ = event.key.sent >= 0 && event.key.sender != nobody;
        if (is_timing_) samples.push_back({event.key.sender, event.key.receiver, 0});
        if (is_timing_) count(event.key);
        started_ = hitwarp::wall_seconds();
    }

    void post_event(Event* event) override { lsm_.events.push(event); }
    void write(Channel, std::string_view) override {}
    void halt(std::optional<Fault>) override { is_over_ = true; }
    bool is_overtaken() override { return hitwarp::wall_seconds() > deadline_; }
    void abandon(const Key&) override { is_over_ = true; }
    Conclusion conclusion() const override { return {}; }

    bool step() override {
        lsm_.run(*this, most_samples_);
        return !is_over_;
    }

    std::vector<Sample> samples;
    std::size_t windows = 0;
    std::size_t causes = 0;
    Time reached = 0;
    bool is_whole_run = false;
    Checkpoint* checkpoint = nullptr;

private:
    // An event takes several times as long here as it will in the run.
    bool has_enough(double elapsed) const {
        constexpr double seconds_per_event = 40e-9;
        const auto count = static_cast<double>(samples.size());
        const bool is_least = count >= std::max(4000.0, 2.0 * lsm_.world().size());
        return samples.size() == most_samples_ ||
               (is_least && elapsed * reached > share_ * count * seconds_per_event * until_);
    }

    void count(const Key& key) {
        if (key.depth == 0) ++causes;
        if (key.time < window_end_ || key.time == window_start_) return;
        ++windows;
        window_start_ = key.time;
        window_end_ = key.time + lookahead_;
    }

    Lsm& lsm_;
    Time until_;
    std::size_t most_samples_;
    double share_;
    double start_ = hitwarp::wall_seconds();
    double deadline_;
    Time lookahead_ = least_lookahead(lsm_.world());
    Time window_start_ = -forever;
    Time window_end_ = -forever;
    double started_ = 0;
    bool is_timing_ = false;
    bool is_over_ = false;
};

Findings try_out(World& world, const Plan& plan, const Limits& limits, Budget budget) {
    Plan quiet = plan;
    quiet.trace = false;
    const Mapping mapping = map_world(world, "hierarchy", 1);
    Lsm lsm(0, world, mapping, quiet);
    const Lsm::Scope scope(lsm);
    DryRun run(lsm, limits, budget);
    lsm.initialize(run);
    while (run.step()) {
    }
    lsm.store.undo(run.checkpoint);
    hitwarp::check_interrupt();
    return {{std::move(run.samples), run.is_whole_run ? 1 : run.reached / limits.until},
            run.windows,
            run.causes};
}

}  // namespace

Sampling dry_run(World& world, const Plan& plan, const Limits& limits) {
    const std::size_t wanted =
        std::clamp<std::size_t>(std::size_t{40} * world.size(), 40'000, 200'000);
    const double seconds = std::max(0.04, 8e-6 * world.size());
    Sampling sampling =
        try_out(world, plan, limits, {wanted, seconds, plan.rehearses ? 0.01 : forever}).sampling;
    drop_outliers(sampling.samples);
    return sampling;
}

// Events too slow for this budget outweigh the rounds between them.
bool has_narrow_windows(World& world, const Plan& plan, const Limits& limits) {
    constexpr Budget budget{2000, 0.25};
    const Findings found = try_out(world, plan, limits, budget);
    return found.sampling.samples.size() == budget.samples && found.windows >= 50 &&
           2 * found.causes < 3 * found.windows;
}

}  // namespace oopdes::detail
