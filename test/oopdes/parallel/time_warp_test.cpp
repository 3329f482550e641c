// Time Warp must give what the sequential protocol gives, whatever happens to its messages.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <map>
#include <string>
#include <vector>

#include "oopdes/oopdes.hpp"
#include "test/support/seeded_cluster.hpp"
#include "test/support/session.hpp"

namespace {

using oopdes::Id;
using oopdes::Message;
using oopdes::Time;

struct Shape {
    Id size = 0;
    std::int64_t end_after = 0;  // events of one simprocess, after which it stops the run or faults
    bool faults = false;
    Time lookahead = 0;
    double dropped = 0;  // the share of messages that are not passed on
};

// Every message changes all that the receiver does from then on, unless the receiver is steady:
// then it sends the same whatever else it has seen, which is what lazy cancellation can use.
template <class View>
class Gossip : public View {
public:
    Gossip(const Shape* shape, int children) : shape_(*shape) {
        this->declare_lookahead(shape->lookahead);
        for (int i = 0; i < children; ++i)
            this->world().template add<Gossip::Leaf>(fmt::format("c{}", i), shape);
    }

protected:
    struct Leaf;

    Time delay(std::uint64_t dice) const {
        static constexpr std::array delays{0.0, 0.0, 0.0, 1e-300, 0.5, 1.0, 1.0, 2.0};
        return delays[dice % delays.size()];
    }

    void send_first() {
        for (int i = 0; i < 2; ++i) {
            this->send(this->id(), delay(this->random().bits()), 0, this->random().bits(),
                       std::string());
        }
    }

    void pass_on(const Message& message) {
        hitwarp::Reader reader = message.reader();
        const auto token = reader.read<std::uint64_t>();
        remember(token + reader.read<std::string>().size() + message.sender());
        if (digest_ % 16 == 0)
            this->write_line(fmt::format("{} {} {}", this->now(), this->id(), digest_));
        if (++events_ == shape_.end_after) {
            if (shape_.faults) hitwarp::fault("enough");
            this->stop();
        }
        const bool is_steady = this->id() % 2 == 0;
        hitwarp::Random dice(is_steady ? token : digest_ + this->random().bits(), "");
        if (dice.draw(shape_.dropped)) return;
        const auto to = static_cast<Id>(dice.randint(0, shape_.size - 1));
        const Time wait = delay(dice.bits()) + (to == this->id() ? 0 : shape_.lookahead);
        const std::uint64_t next = dice.bits();
        this->send(to, wait, 1, next, std::string(next % 40, 'x'));
    }

private:
    void remember(std::uint64_t value) {
        digest_ = (digest_ ^ value) * 0x9E3779B97F4A7C15 >> 7;
        seen_[digest_ % 8] += std::string(digest_ % 24, 'y');
        if (seen_.size() > 5) seen_.erase(seen_.begin());
        pending_.push(digest_);
        if (pending_.size() > 50) pending_.pop();
        digest_ += seen_.rbegin()->second.size() % 64 + pending_.top();
        if (seen_.rbegin()->second.size() > 500) seen_.clear();
    }

    std::string report(const oopdes::Ending&) override {
        return hitwarp::encode(events_, digest_, seen_);
    }

    const Shape& shape_;
    std::int64_t events_ = 0;
    std::uint64_t digest_ = 1;
    std::map<std::uint64_t, std::string> seen_;
    oopdes::Heap<std::uint64_t> pending_;
};

struct Handler : Gossip<oopdes::SimProcess> {
    using Gossip::Gossip;

    void start() override { send_first(); }
    void handle(const Message& message) override { pass_on(message); }
};

template <class View>
struct Gossip<View>::Leaf final : Handler {
    explicit Leaf(const Shape* shape) : Handler(shape, 0) {}
};

struct Looper final : Gossip<oopdes::Process> {
    using Gossip::Gossip;

    void body() override {
        std::vector<Id> senders;
        send_first();
        for (;;) {
            const Message message = receive();
            senders.push_back(message.sender());
            pass_on(message);
            if (senders.size() < 5) continue;
            hold(delay(senders[0] + senders[4]));
            senders.clear();
        }
    }
};

void run_gossip(oopdes::Session& session, Time until, bool is_for_conservatives = false) {
    hitwarp::Random random(session.seed(), "shape");
    Shape shape;
    shape.end_after = random.draw(0.3) ? random.randint(20, 150) : -1;
    shape.faults = random.draw(0.5);
    shape.faults = shape.faults || is_for_conservatives;
    shape.lookahead = random.draw(is_for_conservatives ? 0.6 : 0.3) ? 0.5 : 0;
    shape.dropped = random.draw(0.2) ? 0.03 : 0;
    oopdes::World world(session.seed());
    if (shape.faults || shape.end_after < 0) world.promise_no_stop();
    for (std::int64_t i = random.randint(2, 6); i > 0; --i) {
        const auto children = static_cast<int>(random.randint(0, 2));
        if (random.draw(0.5)) {
            world.add<Handler>(fmt::format("h{}", i), &shape, children);
        } else {
            world.add<Looper>(fmt::format("l{}", i), &shape, children);
        }
    }
    shape.size = world.size();
    session.simulate(world,
                     {.until = shape.dropped > 0 && random.draw(0.5) ? oopdes::forever : until});
}

// It would loop for ever or throw if it ever got ahead of its feeder.
struct Eater final : oopdes::SimProcess {
    void start() override { send(id(), 1.5); }
    void handle(const Message& message) override {
        if (message.sender() != id()) {
            food.push_back(1);
            return;
        }
        while (meals % 2 == 0 && food.empty()) oopdes::pulse();
        meals += food.at(0);
        food.clear();
        write_line(fmt::format("meal {}", meals));
        if (meals < 40) send(id(), 1);
    }

    std::vector<int> food;
    int meals = 0;
};

struct Feeder final : oopdes::SimProcess {
    void start() override { send(id(), 1.0 / 256); }
    void handle(const Message&) override {
        if (++ticks % 256 == 0) send(0, 0);
        if (ticks < 40 * 256) send(id(), 1.0 / 256);
    }

    int ticks = 0;
};

void run_feeding(oopdes::Session& session) {
    oopdes::World world;
    world.add<Eater>("eater");
    world.add<Feeder>("feeder");
    session.simulate(world);
}

struct Leaky final : oopdes::SimProcess {
    explicit Leaky(int* count) : outside(count) {}

    void start() override { send(id(), 1); }
    void handle(const Message&) override {
        if (now() == 3) ++*outside;
        send(id(), 1 + *outside);
    }

    int* outside;
};

}  // namespace

TEST_CASE("random models full of ties give their sequential run in a seeded cluster") {
    oopdes::Counters total;
    int faults = 0;
    for (std::uint64_t seed = 1; seed <= test::seeds(400); ++seed) {
        const test::Record record = test::check_against_sequential(
            [](oopdes::Session& session) { run_gossip(session, 30); }, seed);
        total += record.counters;
        faults += record.error.empty() ? 0 : 1;
    }
    // The models must have put every mechanism to work.
    CHECK(total.rollbacks > total.committed_events / 100);
    CHECK(total.anti_messages > 0);
    CHECK(total.lazy_hits > 0);
    CHECK(faults > 0);
}

TEST_CASE("so they do under every other exact protocol, and under mixtures of them") {
    for (const std::string protocol :
         {"mtw", "cmb", "appointments", "window", "window+cmb", "timewarp/window", "cmb/mtw/cmb"}) {
        oopdes::Counters total;
        for (std::uint64_t seed = 1; seed <= test::seeds(60); ++seed) {
            const auto program = [](oopdes::Session& session) { run_gossip(session, 15, true); };
            total += test::check_against_sequential(program, seed, protocol).counters;
        }
        const bool is_optimistic =
            protocol.find("mtw") != std::string::npos || protocol.starts_with("timewarp");
        CHECK((total.rollbacks > 0) == is_optimistic);
    }
}

TEST_CASE("wrong messages stop breeding after the last event, however great the optimism" *
          doctest::test_suite("long")) {
    // With this seed there is no end time, and 18 LSMs run far ahead over slow wires.
    const auto program = [](oopdes::Session& session) { run_gossip(session, 15, true); };
    const oopdes::Counters counters = test::check_against_sequential(program, 2633, "mtw").counters;
    CHECK(counters.processed_events < 5'000'000);
}

TEST_CASE("random models give their sequential run on real threads") {
    const auto program = [](oopdes::Session& session) { run_gossip(session, 100); };
    for (std::uint64_t seed = 1; seed <= 12; ++seed) {
        INFO("seed ", seed);
        oopdes::Settings settings;
        settings.seed = seed;
        CHECK(test::run(program, test::random_plan(seed, "scatter"), settings)
                  .difference_from(test::run(program, {}, settings)) == "");
    }
}

TEST_CASE("a fault or an endless loop in an event that is undone never shows") {
    const test::Record sequential = test::run(run_feeding);
    REQUIRE(sequential.lines.back() == "meal 40");
    for (std::uint64_t seed = 1; seed <= 20; ++seed)
        test::check_against_sequential(run_feeding, seed);

    // With this limit, only a straggler can end the loop.
    oopdes::Plan plan = test::on_threads(2);
    plan.instant_limit = 4'000'000'000;
    for (const Time optimism : {0.75, 1e9}) {
        plan.optimism = optimism;
        CHECK(test::run(run_feeding, plan).difference_from(sequential) == "");
    }
}

TEST_CASE("fixed intervals set the number of checkpoints and GVT rounds") {
    const auto counters = [](std::uint64_t checkpoint_interval, std::uint64_t gvt_interval) {
        oopdes::Plan plan = test::on_threads(1);
        plan.checkpoint_interval = checkpoint_interval;
        plan.gvt_interval = gvt_interval;
        const auto program = [](oopdes::Session& session) {
            oopdes::World world;
            int count = 0;
            world.add<Leaky>("ticker", &count);
            session.simulate(world, {.until = 200'000});
        };
        return test::run(program, plan).counters;
    };
    CHECK(counters(5, 1'000'000).checkpoints == doctest::Approx(1e5 / 5).epsilon(0.01));
    CHECK(counters(50, 1'000'000).checkpoints == doctest::Approx(1e5 / 50).epsilon(0.01));
    CHECK(counters(5, 10'000).gvt_rounds == doctest::Approx(10).epsilon(0.2));
    CHECK(counters(5, 50).gvt_rounds == doctest::Approx(1e5 / 50).epsilon(0.1));
}

TEST_CASE("verifying rollback finds state outside the simulation, and nothing in a sound model") {
    oopdes::Plan plan;
    plan.verify_rollback = true;
    const auto leaky = [](oopdes::Session& session) {
        oopdes::World world;
        int count = 0;
        world.add<Leaky>("leaky", &count);
        session.simulate(world, {.until = 10});
    };
    const std::string error = test::run(leaky, plan).error;
    CHECK(error.find("state outside the simulation") != std::string::npos);
    CHECK(error.find("at model time 3 in leaky") != std::string::npos);

    const auto sound = [](oopdes::Session& session) { run_gossip(session, 30); };
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        oopdes::Settings settings;
        settings.seed = seed;
        CHECK(test::run(sound, plan, settings).difference_from(test::run(sound, {}, settings)) ==
              "");
    }
}
