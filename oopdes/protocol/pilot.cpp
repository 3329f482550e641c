#include "oopdes/protocol/pilot.hpp"

#include <algorithm>

#include "lib/clock.hpp"
#include "lib/interrupt.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace oopdes::detail {
namespace {

constexpr std::size_t most_samples = 200'000;
constexpr double most_seconds = 0.04;

class Pilot final : public Protocol {
public:
    Pilot(Lsm& lsm, const Limits& limits) : lsm_(lsm), until_(limits.until) {}

    void initialize() override {
        samples.reserve(most_samples);
        checkpoint = lsm_.store.new_checkpoint();
        lsm_.store.reopen(checkpoint);
    }

    Event* get_next_event() {
        const double now = hitwarp::wall_seconds();
        if (is_timing_) samples.back().seconds = static_cast<float>(now - started_);
        Event* event = lsm_.events.first();
        is_over_ = is_over_ || !event || event->key.time >= until_ || now > deadline_ ||
                   samples.size() == most_samples;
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
        lsm_.run(*this, most_samples);
        return !is_over_;
    }

    std::vector<Sample> samples;
    Checkpoint* checkpoint = nullptr;

private:
    Lsm& lsm_;
    Time until_;
    double deadline_ = hitwarp::wall_seconds() + most_seconds;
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

}  // namespace

std::vector<Sample> pilot_run(World& world, const Plan& plan, const Limits& limits) {
    Plan quiet = plan;
    quiet.trace = false;
    const Mapping mapping = map_world(world, "hierarchy", 1);
    Lsm lsm(0, world, mapping, quiet);
    const Lsm::Scope scope(lsm);
    Pilot pilot(lsm, limits);
    lsm.initialize(pilot);
    while (pilot.step()) {
    }
    lsm.store.undo(pilot.checkpoint);
    hitwarp::check_interrupt();
    drop_outliers(pilot.samples);
    return std::move(pilot.samples);
}

}  // namespace oopdes::detail
