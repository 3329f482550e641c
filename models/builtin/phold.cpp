// PHOLD (Fujimoto): a fixed number of events wander among simprocesses that do next to nothing.
#include <fmt/format.h>

#include <bit>

#include "models/builtin/builtin.hpp"

namespace models {
namespace {

using oopdes::Id;

struct Workload {
    std::int64_t lps = 1024;
    std::int64_t events = 16;
    double lookahead = 0.1;
    double mean = 1;
    double remote = 0.25;
    std::int64_t work = 0;
    std::string view = "event";
};

constexpr oopdes::Time default_end = 1000;

std::uint64_t mix(std::uint64_t digest, std::uint64_t value) {
    return (std::rotl(digest, 5) ^ value) * 0x9E3779B97F4A7C15;
}

// What both views do.
template <class View>
class Wanderer : public View {
public:
    explicit Wanderer(const Workload* workload) : workload_(*workload) {
        this->declare_lookahead(workload->lookahead);
    }

protected:
    void send_first_events() {
        for (std::int64_t i = 0; i < workload_.events; ++i) this->send(this->id(), delay());
    }

    void pass_on(const oopdes::Message& message) {
        ++events_;
        digest_ = mix(digest_, std::bit_cast<std::uint64_t>(this->now()) + message.sender());
        for (std::int64_t i = 0; i < workload_.work; ++i) digest_ = mix(digest_, digest_ >> 32);
        const bool leaves = this->random().draw(workload_.remote);
        const Id to =
            leaves ? static_cast<Id>(this->random().randint(0, workload_.lps - 1)) : this->id();
        this->send(to, delay());
    }

private:
    oopdes::Time delay() { return workload_.lookahead + workload_.mean * this->random().negexp(1); }

    std::string report(const oopdes::Ending&) override { return hitwarp::encode(events_, digest_); }

    const Workload& workload_;
    std::int64_t events_ = 0;
    std::uint64_t digest_ = 0;
};

class EventView final : public Wanderer<oopdes::SimProcess> {
    using Wanderer::Wanderer;

    void start() override { send_first_events(); }
    void handle(const oopdes::Message& message) override { pass_on(message); }
};

class ProcessView final : public Wanderer<oopdes::Process> {
    using Wanderer::Wanderer;

    void body() override {
        send_first_events();
        for (;;) pass_on(receive());
    }
};

Workload read_workload(oopdes::Session& session) {
    Workload w;
    w.lps = session.parameter("lps", w.lps);
    w.events = session.parameter("events", w.events);
    w.lookahead = session.parameter("lookahead", w.lookahead);
    w.mean = session.parameter("mean", w.mean);
    w.remote = session.parameter("remote", w.remote);
    w.work = session.parameter("work", w.work);
    w.view = session.parameter("view", w.view);
    require(w.lps >= 1 && w.lps <= oopdes::World::most_simprocesses, "lps must be from 1 to 2e7");
    require(w.events >= 0 && w.events <= 200'000'000 / w.lps, "lps x events must be from 0 to 2e8");
    require(w.lookahead >= 0 && w.mean >= 0, "lookahead and mean must not be negative");
    require(w.lookahead + w.mean > 0, "lookahead and mean must not both be 0");
    require(w.remote >= 0 && w.remote <= 1, "remote must be from 0 to 1");
    require(w.work >= 0, "work must not be negative");
    require(w.view == "event" || w.view == "process", "view must be event or process");
    return w;
}

void run(oopdes::Session& session) {
    const Workload workload = read_workload(session);
    oopdes::World world(session.seed());
    world.promise_no_stop();
    for (std::int64_t i = 0; i < workload.lps; ++i) {
        const std::string name = fmt::format("lp[{}]", i);
        if (workload.view == "event") {
            world.add<EventView>(name, &workload);
        } else {
            world.add<ProcessView>(name, &workload);
        }
    }
    const oopdes::Outcome outcome = session.simulate(world, {.until = default_end});

    std::int64_t events = 0;
    std::uint64_t digest = 0;
    for (const auto& [id, report] : outcome.reports) {
        hitwarp::Reader reader(report);
        events += reader.read<std::int64_t>();
        digest = mix(digest, reader.read<std::uint64_t>());
    }
    add_values(session, outcome.ending.time,
               {{"events", events}, {"digest", fmt::format("{:016x}", digest)}});
}

}  // namespace

Builtin phold() {
    const Workload defaults;
    return {"phold",
            "events wander among simprocesses; ends at model time 1000",
            {{"lps", defaults.lps, "simprocesses"},
             {"events", defaults.events, "events that each one starts with"},
             {"lookahead", defaults.lookahead, "the fixed part of each delay"},
             {"mean", defaults.mean, "the mean of its exponential part"},
             {"remote", defaults.remote, "the chance that an event goes to a random simprocess"},
             {"work", defaults.work, "steps of arithmetic in each event"},
             {"view", defaults.view, "event (a handler) or process (a coroutine)"}},
            run};
}

}  // namespace models
