// The pieces of an LSM in a parallel run, each without the rest.
#include "oopdes/parallel/rollback.hpp"

#include <doctest/doctest.h>

#include "lib/real_text.hpp"
#include "oopdes/mapping/mapping.hpp"
#include "oopdes/parallel/halts.hpp"

namespace {

using namespace oopdes;
using namespace oopdes::detail;

// Passes on the largest number that it has heard so far.
struct Maximum : SimProcess {
    void handle(const Message& message) override {
        largest = std::max(largest, message.as<int>());
        send(1, 100, 0, largest);
    }

    int largest = 0;
};

// The least that drives a `Rollback`: one unit, with a checkpoint for every two events.
class Bench final : public Driver, private Rollback::Client {
public:
    explicit Bench(Cancellation cancellation)
        : rollback_(lsm_, history_, cancellation, counters, *this) {
        lsm_.initialize(*this);
    }

    void deliver(Time time, int value) {
        const std::string bytes = hitwarp::encode(value);
        const Envelope envelope{{time, 0, 0, 1, 0, 0}, 1, sizeof value, 0, 0, 0};
        lsm_.events.push(envelope.open(std::as_bytes(std::span(bytes)), lsm_.store));
        rollback_.make_way_for(envelope.key);
    }

    // What has left since the last call: "+101=5" for a message, "-101" for an anti-message.
    std::string run() {
        lsm_.run(*this, 100);
        return take_sent();
    }
    std::string take_sent() { return std::exchange(sent_, {}); }

    Event* get_next_event() {
        while (Event* event = history_.first_event()) {
            lsm_.events.remove_first();
            if (event->role != Role::review) return event;
            rollback_.review(event);
        }
        return nullptr;
    }
    void advance_time(const Event& event) {
        Unit& unit = history_.unit_of(0);
        if (!unit.newest || unit.newest->events == 2) history_.take_checkpoint(unit);
        lsm_.store.reopen(unit.newest);
        lsm_.set_unit(lsm_.location(0));
        unit.newest->last = event.key;
        ++unit.newest->events;
        lsm_.touch(0);
    }

    Counters counters;
    std::uint64_t undone = 0;

private:
    void post_event(Event* event) override {
        if (!rollback_.was_sent_before(history_.unit_of(0), *event)) {
            rollback_.remember(*event);
            send(Envelope::of(*event), event->bytes());
        }
        lsm_.store.discard(event);
    }
    void send(const Envelope& envelope, hitwarp::Bytes payload) override {
        const hitwarp::OutsideArena outside;
        sent_ += (envelope.is_anti != 0 ? " -" : " +") + hitwarp::real_text(envelope.key.time);
        if (!payload.empty()) sent_ += "=" + std::to_string(hitwarp::Reader(payload).read<int>());
    }
    void on_rollback(const Key&, std::uint64_t events) override { undone += events; }

    void initialize() override {}
    void write(Channel, std::string_view) override {}
    void halt(std::optional<Fault> fault) override { FAIL(fault->message); }
    bool is_overtaken() override { return false; }
    void abandon(const Key&) override {}
    bool step() override { return false; }
    Conclusion conclusion() const override { return {}; }

    static Mapping populate(World& world) {
        world.add<Maximum>("here");
        world.add<Maximum>("there");
        return map_world(world, "here=0,there=1", 2);
    }

    World world_{1};
    Mapping mapping_ = populate(world_);
    Lsm lsm_{0, world_, mapping_, Plan{}};
    Lsm::Scope scope_{lsm_};
    History history_{lsm_, 1};
    Rollback rollback_;
    std::string sent_;
};

// The start and the event at 1 share a checkpoint, then those at 2 and 4, and those at 5 and 6.
void run_ahead(Bench& bench) {
    for (const auto& [time, value] : {std::pair{1, 1}, {2, 2}, {4, 3}, {5, 9}, {6, 4}})
        bench.deliver(time, value);
    REQUIRE(bench.run() == " +101=1 +102=2 +104=3 +105=9 +106=9");
}

}  // namespace

TEST_CASE("lazy cancellation takes back only what comes out differently") {
    Bench bench(Cancellation::lazy);
    run_ahead(bench);
    bench.deliver(3, 7);
    CHECK(bench.undone == 4);
    CHECK(bench.take_sent().empty());
    CHECK(bench.run() == " +103=7 +104=7 -104");  // the event at 2 has coasted, in silence
    CHECK(bench.counters.lazy_hits == 2);
}

TEST_CASE("aggressive cancellation takes back at once all that came after the straggler") {
    Bench bench(Cancellation::aggressive);
    run_ahead(bench);
    bench.deliver(3, 7);
    CHECK(bench.take_sent() == " -104 -105 -106");
    CHECK(bench.run() == " +103=7 +104=7 +105=9 +106=9");
}

TEST_CASE("a message in the future causes no rollback") {
    Bench bench(Cancellation::lazy);
    run_ahead(bench);
    bench.deliver(7, 10);
    CHECK(bench.run() == " +107=10");
    CHECK(bench.counters.rollbacks == 0);
}

TEST_CASE("the first halt limits the run until it is undone") {
    const auto at = Key::first_at;
    Halts halts(at(10));
    halts.add(at(7), std::nullopt);
    halts.add(at(5), Fault{.message = "early", .place = {}});
    CHECK(halts.limit() == at(5));
    CHECK(!halts.fault_before(at(5)));
    CHECK(halts.fault_before(at(5).successor())->message == "early");
    halts.drop([&](const Key& key) { return key == at(5); });
    CHECK(halts.limit() == at(7));
    halts.drop([](const Key&) { return true; });
    CHECK(halts.limit() == halts.end());
}
