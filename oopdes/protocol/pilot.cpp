#include "oopdes/protocol/pilot.hpp"

#include <algorithm>

#include "lib/clock.hpp"
#include "lib/interrupt.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace oopdes::detail {
namespace {

struct Budget {
    std::size_t samples;
    double seconds;
};

struct Findings {
    std::vector<Sample> samples;
    std::size_t windows = 0;  // into which the lookahead cuts them
};

Time least_lookahead(const World& world) {
    Time least = forever;
    for (Id id = 0; id < world.size(); ++id) least = std::min(least, world[id].lookahead());
    return least;
}

class Pilot final : public Protocol {
public:
    Pilot(Lsm& lsm, const Limits& limits, Budget budget)
        : lsm_(lsm),
          until_(limits.until),
          most_samples_(budget.samples),
          deadline_(hitwarp::wall_seconds() + budget.seconds) {}

    void initialize() override {
        samples.reserve(most_samples_);
        checkpoint = lsm_.store.new_checkpoint();
        lsm_.store.reopen(checkpoint);
    }

    Event* get_next_event() {
        const double now = hitwarp::wall_seconds();
        if (is_timing_) samples.back().seconds = static_cast<float>(now - started_);
        Event* event = lsm_.events.first();
        is_over_ = is_over_ || !event || event->key.time >= until_ || now > deadline_ ||
                   samples.size() == most_samples_;
        is_timing_ = false;
        if (is_over_) return nullptr;
        lsm_.events.remove_first();
        return event;
    }

    // A start happens once, and says nothing about the run.
    void advance_time(const Event& event) {
        lsm_.touch(event.key.receiver);
        is_timing_ = event.key.sent >= 0 && event.key.sender != nobody;
        if (is_timing_) samples.push_back({event.key.sender, event.key.receiver, 0});
        if (is_timing_ && event.key >= window_end_) open_window(event.key);
        started_ = hitwarp::wall_seconds();
    }

    void post_event(Event* event) override { lsm_.events.push(event); }
    void post_message(Mail&) override {}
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
    Checkpoint* checkpoint = nullptr;

private:
    void open_window(const Key& first) {
        ++windows;
        const Time end = first.time + lookahead_;
        window_end_ =
            end > first.time ? Key::first_at(end) : Key::after_depth(first.time, first.depth);
    }

    Lsm& lsm_;
    Time until_;
    std::size_t most_samples_;
    double deadline_;
    Time lookahead_ = least_lookahead(lsm_.world());
    Key window_end_ = Key::first_at(-forever);
    double started_ = 0;
    bool is_timing_ = false;
    bool is_over_ = false;
};

// The few longest times are more likely those in which the thread lost its processor.
void drop_outliers(std::vector<Sample>& samples) {
    if (samples.empty()) return;
    std::vector<Sample> sorted = samples;
    const auto bound = sorted.begin() + std::ssize(sorted) * 998 / 1000;
    std::ranges::nth_element(sorted, bound, {}, &Sample::seconds);
    for (Sample& sample : samples) sample.seconds = std::min(sample.seconds, bound->seconds);
}

Findings try_out(World& world, const Plan& plan, const Limits& limits, Budget budget) {
    Plan quiet = plan;
    quiet.trace = false;
    const Mapping mapping = map_world(world, "hierarchy", 1);
    Lsm lsm(0, world, mapping, quiet);
    const Lsm::Scope scope(lsm);
    Pilot pilot(lsm, limits, budget);
    lsm.initialize(pilot);
    while (pilot.step()) {
    }
    lsm.store.undo(pilot.checkpoint);
    hitwarp::check_interrupt();
    return {std::move(pilot.samples), pilot.windows};
}

}  // namespace

std::vector<Sample> pilot_run(World& world, const Plan& plan, const Limits& limits) {
    std::vector<Sample> samples = try_out(world, plan, limits, {200'000, 0.04}).samples;
    drop_outliers(samples);
    return samples;
}

// Events too slow for this budget outweigh the rounds between them.
bool has_narrow_windows(World& world, const Plan& plan, const Limits& limits) {
    constexpr Budget budget{2000, 0.25};
    const Findings found = try_out(world, plan, limits, budget);
    return found.samples.size() == budget.samples && 3 * found.windows > 2 * budget.samples;
}

}  // namespace oopdes::detail
