// Random programs of races, cancels, crashes and changes, at whole-number times: nothing is lost,
// and a seeded cluster gives the sequential run.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <deque>

#include "models/standard/standard.hpp"
#include "test/support/session.hpp"

namespace {

using hit::Integer;
using hit::Losers;

constexpr double end_of_work = 60;
constexpr double time_of_audit = 5000;

// Knows nothing of withdrawals.
class OwnSchedule final : public hit::Schedule {
    void on_entry(hit::Areas areas, hit::Process process) override {
        waiting_.push_back(process);
        on_exit(areas, process);
    }
    void on_exit(hit::Areas areas, hit::Process) override {
        if (waiting_.empty() || areas.serving() >= 2) return;
        areas.serve(waiting_.front());
        waiting_.pop_front();
    }

    std::deque<hit::Process> waiting_;
};

// Returns whether the schedule has places.
bool install_random_control(hit::Component& component, bool may_bound) {
    hitwarp::Random& random = component.random();
    const Integer places = random.randint(1, 3);
    const Integer kind = random.randint(0, 8);
    if (kind == 0) component.install(hit::fcfs(places));
    if (kind == 1) component.install(hit::lcfspr(places));
    if (kind == 2) component.install(hit::random(places));
    if (kind == 3) component.install(hit::priopres(places));
    if (kind == 4) component.install(hit::prioprep(places));
    if (kind == 5) component.install(hit::lcfs(places));
    if (kind == 6) component.install(hit::roundrobin(0.5));
    if (kind == 7) component.install(OwnSchedule());
    if (random.draw(0.3)) component.install(hit::sdshared({1, 1.5, 2}));
    if (random.draw(0.2)) {
        component.install(hit::limited(places + 1));
    } else if (may_bound && random.draw(0.3)) {
        component.install(hit::bounded(places + 1));
    }
    return kind <= 5;
}

struct Disk : hit::PrioServer {
    Disk() : has_places(install_random_control(*this, true)) { install(hit::adjustable()); }

    bool has_places;
};

double whole(hit::Component& component, Integer most) {
    return static_cast<double>(component.random().randint(0, most));
}

// Holds each of the shared things for a while, and gives it back whatever happens.
struct Keeper : hit::Component {
    template <class Take, class GiveBack>
    void borrow(Take take, GiveBack give_back, bool return_is_undone = false) {
        bool holds = false;
        hit::guarded(
            [&] {
                take();
                holds = true;
                hold(whole(*this, 2));
                holds = return_is_undone;
                give_back();
            },
            [&] {
                if (holds) give_back();
            });
    }

    void use(Integer what) {
        std::string letter;
        if (what == 0) borrow([&] { lock->p(); }, [&] { lock->v(); });
        if (what == 1) borrow([&] { pool->allocate(2); }, [&] { pool->release(2); });
        if (what == 2)
            borrow([&] { level->change({-1}, 1); }, [&] { level->change({1}, 1); }, true);
        if (what == 3) borrow([&] { letter = box->receive(); }, [&] { box->send(letter); });
    }

    hit::Service<void(Integer)> keep{this, "keep", [this](Integer what) { use(what); }};
    hit::Enclosed<hit::Semaphor> lock{this, "lock"};
    hit::Enclosed<hit::TokenPool> pool{this, "pool"};
    hit::Enclosed<hit::Counter> level{this, "level"};
    hit::Enclosed<hit::NoWaitSend<std::string>> box{this, "box"};
};

struct Station : hit::Component {
    explicit Station(int depth)
        : has_places(install_random_control(*this, true)),
          inner(this, "inner", {1, depth > 0 ? random().randint(1, 2) : 0}, depth - 1) {
        install(hit::adjustable());
    }

    void begin() override {
        while (now() < end_of_work) {
            hold(1 + whole(*this, 12));
            change();
        }
        hit::set_speed(1);
        hit::set_speed(*disk, 1);
        if (has_places) hit::set_places(2);
        if (disk->has_places) hit::set_places(*disk, 2);
        hold(time_of_audit - now());
        write_line(fmt::format("audit: {} left", population() + unfinished));
    }

    void change() {
        const Integer what = random().randint(0, 5);
        if (what == 0) hit::crash();
        if (what == 1) hit::crash(*disk);
        if (what == 2) hit::set_speed(whole(*this, 2));
        if (what == 3) hit::set_speed(*disk, whole(*this, 2));
        if (what == 4 && has_places) hit::set_places(random().randint(0, 3));
        if (what == 5 && disk->has_places) hit::set_places(*disk, random().randint(0, 3));
    }

    void race(int depth) {
        const Losers losers = random().draw(0.3) ? Losers::keep : Losers::cancel;
        Integer needed = random().randint(1, 2);
        hit::race_for(
            1, random().randint(1, 3), losers, [&] { return --needed == 0; },
            [&](Integer) { step(depth + 1); });
    }

    void step(int depth) {
        [[maybe_unused]] const std::string heavy(40, 'x');  // for the unwinding to free
        switch (random().randint(depth < 2 ? 0 : 3, 11)) {
            case 0:
            case 1: return race(depth);
            case 2: return hit::call_here(nested, depth + 1);
            case 3: return hold(whole(*this, 2));
            case 4: return spend(whole(*this, 2));
            case 5: return disk->request(whole(*this, 2), random().randint(0, 2));
            case 6: return cpu->request(whole(*this, 3));
            case 7: return keeper->keep(random().randint(0, 3));
            case 8:
                return hit::race(
                    Losers::cancel, [] { return true; }, [&] { hold(3); },
                    [&, seen = turns] { hit::wait_until([&] { return turns > seen; }); });
            case 9: return random().draw(0.2) ? hit::fail() : void();
            default:
                if (inner.size() > 0)
                    turns += inner[random().randint(1, inner.last_index())].work();
        }
    }

    // Counts itself out again, however it ends.
    struct Visit {
        explicit Visit(Integer& count) : open(++count) {}
        Visit(const Visit&) = delete;
        Visit& operator=(const Visit&) = delete;
        ~Visit() { --open; }

        Integer& open;
    };

    Integer serve() {
        const Visit visit(unfinished);
        step(0);
        if (random().draw(0.2)) hit::reply<Integer>(2);
        if (random().draw(0.05)) hit::crash();
        if (has_places && now() < end_of_work && random().draw(0.05)) hit::set_places(1);
        step(0);
        return ++turns % 3 + (hit::failed() ? 1 : 0);
    }

    bool has_places;
    Integer turns = 0;
    Integer unfinished = 0;
    hit::Service<Integer()> work{this, "work", [this] { return serve(); }};
    hit::Service<void(int)> nested{
        this, "nested",
        [this](int depth) { hit::guarded([&] { step(depth); }, [&] { spend(whole(*this, 1)); }); }};
    hit::Part<Disk> disk{this, "disk"};
    hit::Part<hit::Server> cpu{this, "cpu", hit::fcfs(random().randint(1, 4)),
                               random().draw(0.5) ? hit::shared() : hit::equal()};
    hit::Part<Keeper> keeper{this, "keeper"};
    hit::Parts<Station> inner;
};

struct Network : hit::Component {
    void begin() override {
        box->send("the letter");
        for (; now() < end_of_work; hold(whole(*this, 2))) create(client);
        hold(time_of_audit - now());
        bool has_all = false;
        const auto take_all = [&] {
            lock->p();
            lock->p();
            pool->destroy(3);
            level->change({-2}, 1);
            has_all = box->receive() == "the letter";
        };
        const auto always = [] { return true; };
        hit::race(Losers::cancel, always, take_all, [&] { hold(1); });
        bool has_more = true;
        hit::race(
            Losers::cancel, always, [&] { lock->p(); }, [&] { pool->destroy(1); },
            [&] { level->change({-1}, 1); }, [&] { box->receive(); },
            [&] {
                hold(1);
                has_more = false;
            });
        write_line(fmt::format("audit: {} left", population() + (has_all && !has_more ? 0 : 1000)));
        hold(10);
    }

    void visit() {
        Integer answer = -1;
        hit::race(
            random().draw(0.3) ? Losers::keep : Losers::cancel, [] { return true; },
            [&] { answer = stations[random().randint(1, stations.last_index())].work(); },
            [&] { hold(whole(*this, 12)); });
        write_line(fmt::format("{} {}", now(), answer));
    }

    hit::Service<void()> client{this, "client", [this] { visit(); }};
    hit::Parts<Station> stations{this, "stations", {1, random().randint(1, 2)}, 1};
    hit::Part<hit::Semaphor> lock{this, "lock", 2};
    hit::Part<hit::TokenPool> pool{this, "pool", 3};
    hit::Part<hit::Counter> level{this, "level", std::vector<Integer>{0}, std::vector<Integer>{2},
                                  std::vector<Integer>{2}};
    hit::Part<hit::NoWaitSend<std::string>> box{this, "box", 1};
};

void run_network(oopdes::Session& session) {
    hit::Evaluation evaluation(session);
    Station& first = evaluation.build<Network>("m").stations[1];
    for (const char* stream : {"cancelled", "rejected", "failures", "throughput", "utilization"}) {
        evaluation.measure("first", first, stream);
        evaluation.measure("disk", *first.disk, stream, {}, "network.client");
        evaluation.measure("cpu", *first.cpu, stream);
    }
    evaluation.run();
}

}  // namespace

TEST_CASE("random interruptions lose nothing, and give their sequential run in a seeded cluster") {
    std::array<double, 3> losses{};
    for (std::uint64_t seed = 1; seed <= test::seeds(200); ++seed) {
        INFO("seed ", seed);
        const test::Record record = test::check_against_sequential(run_network, seed);
        REQUIRE(record.error == "");
        int audits = 0;
        for (const std::string& line : record.lines) {
            if (!line.starts_with("audit")) continue;
            REQUIRE(line == "audit: 0 left");
            ++audits;
        }
        REQUIRE(audits >= 3);
        for (const std::string& warning : record.warnings)
            REQUIRE(warning.find("deadlock") == std::string::npos);
        for (std::size_t kind = 0; kind < losses.size(); ++kind)
            losses[kind] += record.measure(3 * kind).mean;
    }
    for (const double loss : losses) CHECK(loss > 0);
}

TEST_CASE("and each of their events can be undone") {
    oopdes::Plan every_event;
    every_event.verify_rollback = true;
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
        oopdes::Settings settings;
        settings.seed = seed;
        CHECK(test::run(run_network, every_event, settings)
                  .difference_from(test::run(run_network, {}, settings)) == "");
    }
}
