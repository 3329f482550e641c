// Components under forced rollbacks: random networks of them, and ordinary C++ inside them.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <map>
#include <sstream>
#include <stdexcept>

#include "models/standard/standard.hpp"
#include "test/support/seeded_cluster.hpp"
#include "test/support/session.hpp"

namespace {

using hit::Integer;

void install_random_control(hit::Component& component) {
    hitwarp::Random& random = component.random();
    const Integer places = random.randint(1, 3);
    switch (random.randint(0, 7)) {
        case 0: component.install(hit::fcfs(places)); break;
        case 1: component.install(hit::lcfspr(places)); break;
        case 2: component.install(hit::random(places)); break;
        case 3: component.install(hit::roundrobin(0.5)); break;
        case 4: component.install(hit::priopres(places)); break;
        case 5: component.install(hit::prioprep(places)); break;
        default: break;
    }
    if (random.draw(0.3)) component.install(hit::sdshared({1, 1.5, 2}));
    if (random.draw(0.2)) component.install(hit::limited(places + 1));
}

// Calls its own parts and the shared ones, at whole-number times.
struct Station : hit::Component {
    explicit Station(int depth)
        : inner(this, "inner", {1, depth > 0 ? random().randint(1, 2) : 0}, depth - 1) {
        install_random_control(*this);
    }

    double whole(Integer most) { return static_cast<double>(random().randint(0, most)); }

    Integer step(Integer token) {
        switch (random().randint(0, 6)) {
            case 0: hold(whole(2)); return token + 1;
            case 1: spend(whole(2)); return token + 2;
            case 2: cpu->request(whole(2), random().randint(0, 2)); return token + 3;
            case 3:
                lock->p();
                hold(whole(1));
                lock->v();
                return token + 4;
            case 4:
                buffer->send(std::string(static_cast<std::size_t>(token % 30), 'x'));
                return token + std::ssize(buffer->receive());
            default:
                return inner.size() == 0
                           ? token
                           : inner[random().randint(1, inner.last_index())].work(token);
        }
    }

    Integer work_on(Integer token) {
        token = step(token);
        if (random().draw(0.3))
            concurrent([&] { token ^= step(token); }, [&] { token ^= step(2 * token); });
        tokens.update(static_cast<double>(token % 5));
        return token % 1000;
    }

    hit::Service<Integer(Integer)> work{this, "work",
                                        [this](Integer token) { return work_on(token); }};
    hit::Stream tokens{this, "tokens", hit::StreamKind::event};
    hit::Part<hit::PrioServer> cpu{this, "cpu", hit::priopres()};
    hit::Enclosed<hit::Semaphor> lock{this, "lock"};
    hit::Enclosed<hit::NoWaitSend<std::string>> buffer{this, "buffer"};
    hit::Parts<Station> inner;
};

struct Network : hit::Component {
    void begin() override {
        for (Integer id = 0; id < 6; ++id) create(client, id);
        every([this] { return static_cast<double>(random().randint(5, 9)); },
              [this] { create(guest); });
    }

    Integer call(Integer token) {
        return stations[random().randint(1, stations.last_index())].work(token);
    }

    hit::Service<void(Integer)> client{this, "client", [this](Integer token) {
                                           for (;;) {
                                               token = call(token);
                                               if (token % 4 == 0)
                                                   write_line(fmt::format("{} {}", now(), token));
                                           }
                                       }};
    hit::Service<void()> guest{this, "guest", [this] { call(7); }};
    hit::Parts<Station> stations{this, "stations", {1, random().randint(1, 3)}, 1};
    hit::Part<hit::Semaphor> lock{this, "lock", 2};
    hit::Part<hit::NoWaitSend<std::string>> buffer{this, "buffer", 20};
};

void run_network(oopdes::Session& session) {
    hit::Evaluation evaluation(session);
    auto& model = evaluation.build<Network>("m");
    Station& first = model.stations[1];
    evaluation.measure("first", first, "tokens", {.variance = true, .quantiles = {0.5}});
    evaluation.measure("first", first, "population", {.frequency = {{0, 2}}}, "network.guest");
    evaluation.measure("cpu", *first.cpu, "utilization");
    evaluation.measure("lock", *model.lock, "waitingtime");
    evaluation.start_at(3);
    evaluation.stop_at(80);
    if (session.seed() % 3 == 0) evaluation.stop_after_departures(first, 25);
    evaluation.run();
}

struct Order {
    std::string name;
    std::map<int, std::vector<double>> items;

    auto fields() { return std::tie(name, items); }
};

struct Ledger : hit::Component {
    std::string book(const Order& order) {
        std::vector<std::string> notes{order.name};
        for (const auto& [kind, prices] : order.items) {
            hold(random().negexp(3));
            std::ostringstream note;
            try {
                note << prices.at(history.size() % 4) << ' ' << totals.size();
            } catch (const std::out_of_range&) {
                note << "none for a rather long reason";
            }
            notes.push_back(note.str());
            totals[notes.back()] += kind;
        }
        history.push_back(notes.back() + notes.front());
        if (history.size() > 30) history.erase(history.begin(), history.begin() + 17);
        if (totals.size() > 25) totals.erase(totals.begin());
        return history[history.size() / 2].substr(0, 50) + totals.rbegin()->first;
    }

    std::vector<std::string> history;
    std::map<std::string, int> totals;
    hit::Service<std::string(Order)> enter{this, "enter",
                                           [this](const Order& order) { return book(order); }};
};

struct Shop : hit::Component {
    void begin() override {
        for (int i = 0; i < 5; ++i) create(clerk);
    }

    void work() {
        Order order;
        std::vector<std::string> replies;
        for (int round = 0; round < 40; ++round) {
            order.items[round % 5].push_back(random().unit());
            replies.push_back(ledgers[random().randint(1, 3)].enter(order));
            order.name = replies[replies.size() / 2];
            lengths[order.name.size()] += 1;
        }
        write_line(fmt::format("{} {} {}", now(), replies.back(), lengths.size()));
    }

    std::map<std::size_t, int> lengths;
    hit::Service<void()> clerk{this, "clerk", [this] { work(); }};
    hit::Parts<Ledger> ledgers{this, "ledgers", {1, 3}};
};

void run_shop(oopdes::Session& session) {
    hit::Evaluation evaluation(session);
    evaluation.build<Shop>("m");
    evaluation.measure_everything();
    evaluation.run();
}

}  // namespace

TEST_CASE("random networks of components give their sequential run in a seeded cluster") {
    oopdes::Counters total;
    std::uint64_t deaths = 0;
    for (std::uint64_t seed = 1; seed <= test::seeds(400); ++seed) {
        const test::Record record = test::check_against_sequential(run_network, seed);
        REQUIRE(record.error == "");
        total += record.counters;
        deaths += record.deaths;
    }
    CHECK(total.rollbacks > total.committed_events / 100);
    CHECK(total.lazy_hits > 0);
    CHECK(total.moves > 0);
    CHECK(total.snapshots > 0);
    CHECK(deaths > 0);
}

TEST_CASE("vectors, maps, strings, streams and exceptions survive rollbacks") {
    std::uint64_t rollbacks = 0;
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        const test::Record record = test::check_against_sequential(run_shop, seed);
        CHECK(record.lines.size() == 5);
        rollbacks += record.counters.rollbacks;
    }
    CHECK(rollbacks > 500);

    const test::Record sequential = test::run(run_shop);
    oopdes::Plan every_event;
    every_event.verify_rollback = true;
    CHECK(test::run(run_shop, every_event).difference_from(sequential) == "");
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
        CHECK(test::run(run_shop, test::random_plan(seed, "scatter")).difference_from(sequential) ==
              "");
        CHECK(test::run(run_network, test::random_plan(seed, "scatter"))
                  .difference_from(test::run(run_network)) == "");
    }
}
