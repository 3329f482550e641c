#include "oopdes/devs/devs.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "test/support/session.hpp"

namespace {

using devs::forever;
using devs::Time;
using Lines = std::vector<std::string>;

template <class Top, class... Args>
auto program_of(Args... args) {
    return [=](oopdes::Session& session) {
        devs::Simulation simulation(session);
        simulation.build<Top>("top", args...);
        simulation.run(10);
    };
}

// It says its number once, at time 1, and writes down what it hears.
struct Talker : devs::Atomic {
    explicit Talker(std::int64_t own) : number(own) {}
    Talker(std::int64_t x, std::int64_t y) : number(10 * y + x) {}

    Time time_advance() const override { return has_spoken ? forever : 1; }
    void output() const override { out.send(number); }
    void internal() override { has_spoken = true; }
    void external(Time) override {
        write_line(
            fmt::format("{}: {}", number, fmt::join(std::vector(in.begin(), in.end()), " ")));
    }

    devs::In<std::int64_t> in{this};
    devs::Out<std::int64_t> out{this};
    std::int64_t number;
    bool has_spoken = false;
};

struct Wrapped final : devs::Coupled {
    explicit Wrapped(std::int64_t number) {
        auto& talker = add<Talker>("talker", number);
        couple(in, talker.in);
        couple(talker.out, out);
    }

    devs::In<std::int64_t> in{this};
    devs::Out<std::int64_t> out{this};
};

template <class Member>
struct Party final : devs::Broadcast<Member> {
    Party(std::int64_t size, bool reverses) : devs::Broadcast<Member>(size) {
        this->couple_all(&Member::out, &Member::in);
        if (reverses) this->order(&Member::in, std::greater<>());
    }
};

struct Grid final : devs::Cellular<Talker> {
    Grid() : Cellular(3, 2) {
        couple_neighbours(&Talker::out, 1, 0, &Talker::in, devs::Border::wrapped);
        couple_neighbours(&Talker::out, 0, -1, &Talker::in);
    }
};

struct Paced final : devs::Atomic {
    explicit Paced(Time own) : advance(own) {}

    Time time_advance() const override { return steps == 0 ? 1 : advance; }
    void internal() override {
        write_line(fmt::format("{} at {}", path(), now()));
        if (++steps == 2 && advance == 2) stop();
    }

    Time advance;
    int steps = 0;
};

struct Pair final : devs::Coupled {
    explicit Pair(Time advance) {
        add_block<Paced>("first", advance);
        add_block<Paced>("second", 1.0);
    }
};

struct Nosy final : devs::Coupled {
    struct Inner final : devs::Coupled {
        Talker& talker = add<Talker>("talker", 1);
    };
    Nosy() { couple(add<Talker>("own", 2).out, add<Inner>("inner").talker.in); }
};

struct Eager final : Talker {
    Eager() : Talker(0) {}
    void internal() override { out.send(1); }
};

template <class From, class To>
concept Couples = requires(devs::Coupled& model, From& from, To& to) { model.couple(from, to); };
static_assert(Couples<devs::Out<int>, devs::In<int>>);
static_assert(!Couples<devs::Out<int>, devs::In<double>>);
static_assert(!Couples<devs::In<int>, devs::Out<int>>);

struct Account {
    std::string owner;
    double balance = 0;

    auto fields() { return std::tie(owner, balance); }
};

struct Bank final : oopdes::Process {
    explicit Bank(std::uint32_t shards) : accounts(this, "accounts", shards) {}

    void body() override {
        const auto balance = [](const Account& account) { return account.balance; };
        const auto above = [](const Account& account, double bound) {
            return account.balance > bound;
        };
        write_line(fmt::format("{}", accounts.reduce(balance, std::plus<>()).has_value()));
        for (int i = 0; i < 20; ++i) accounts.add({std::string(i, 'x'), static_cast<double>(i)});
        send(id(), 0, 7);
        accounts.remove(17);
        accounts.tell_all([](Account& account, double factor) { account.balance *= factor; }, 2.0);
        hold(1);
        write_line(fmt::format("{} {}", accounts.size(), *accounts.reduce(balance, std::plus<>())));
        write_line(fmt::format("{}", fmt::join(accounts.which(above, 29.0), " ")));
        write_line(fmt::format("{} {}", *accounts.which_one(above, 9.0),
                               accounts.which_one(above, 99.0).has_value()));
        write_line(accounts.ask_all([](const Account& account) { return account.owner; }).at(3));
        write_line(fmt::format("kept {}", receive().kind()));
    }

    devs::Ensemble<Account> accounts;
};

}  // namespace

TEST_CASE("a broadcast reaches all others, in the Order given, from atomic and coupled members") {
    const Lines plain{"0: 1 2 3", "1: 0 2 3", "2: 0 1 3", "3: 0 1 2"};
    const Lines reversed{"0: 3 2 1", "1: 3 2 0", "2: 3 1 0", "3: 2 1 0"};
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
        CHECK(test::run(program_of<Party<Talker>>(4, false), test::on_threads(seed)).lines ==
              plain);
        CHECK(test::run(program_of<Party<Wrapped>>(4, true), test::on_threads(seed)).lines ==
              reversed);
    }
}

TEST_CASE("a broadcast crosses to each LSM once") {
    struct Silent final : devs::Atomic {
        explicit Silent(std::int64_t) {}
        Time time_advance() const override { return forever; }
        devs::In<std::int64_t> in{this};
    };
    struct Audience final : devs::Broadcast<Silent> {
        Audience() : Broadcast(30'000) { couple_all(in, &Silent::in); }
        devs::In<std::int64_t> in{this};
    };
    struct Hall final : devs::Coupled {
        Hall() { couple(add<Talker>("speaker", 1).out, add<Audience>("audience").in); }
    };
    // The speaker's block has a start and a step. Each part has a start, a bundle and a transition.
    CHECK(test::run(program_of<Hall>(), test::on_threads(3, "auto")).counters.committed_events ==
          3 + 3 * 3);
}

TEST_CASE("cells hear their neighbours") {
    CHECK(test::run(program_of<Grid>()).lines ==
          Lines{"0: 2 10", "1: 0 11", "2: 1 12", "10: 12", "11: 10", "12: 11"});
}

TEST_CASE("a stop ends the run with its whole step, under any protocol") {
    for (const char* protocol : {"timewarp", "window", "cmb"}) {
        for (std::uint64_t seed = 1; seed <= 10; ++seed) {
            const test::Record record =
                test::check_against_sequential(program_of<Pair>(2.0), seed, protocol);
            CHECK(record.lines.back() == "top.second at 3");
        }
    }
}

TEST_CASE("faults name the model") {
    CHECK(test::run(program_of<Pair>(-1.0)).error ==
          "the time advance -1 is negative (at model time 1 in top.first)");
    CHECK(test::run(program_of<Nosy>()).error ==
          "a coupling leads to a port of top.inner.talker, but here that must be a port of a "
          "component of top (at model time 0 in top)");
    CHECK(test::run(program_of<Eager>())
              .error.ends_with("only to its own ports (at model time 1 in top)"));
    oopdes::Plan plan;
    plan.instant_limit = 100;
    const std::string error = test::run(program_of<Pair>(0.0), plan).error;
    CHECK(error.starts_with("the model seems to loop for ever"));
    CHECK(error.ends_with("(at model time 1 in top.first)"));
}

TEST_CASE("sums do not depend on their order") {
    devs::Totals forwards;
    devs::Totals backwards;
    const std::vector<double> amounts{1e100, 1, 0x1p-53, -1e100, 0x1p-200};
    for (const double amount : amounts) forwards.add("x", amount);
    for (std::size_t i = amounts.size(); i-- > 0;) backwards.add("x", amounts[i]);
    CHECK(forwards.sum("x") == 1 + 0x1p-52);
    CHECK(backwards.sum("x") == 1 + 0x1p-52);
}

TEST_CASE("an ensemble answers alike with any number of shards, wherever they are") {
    for (std::uint32_t seed = 1; seed <= 20; ++seed) {
        const auto program = [seed](oopdes::Session& session) {
            oopdes::World world;
            world.add<Bank>("bank", seed);
            session.simulate(world);
        };
        CHECK(test::check_against_sequential(program, seed, seed % 3 == 0 ? "window" : "timewarp")
                  .lines == Lines{"false", "19 346", "15 16 18 19", "5 false", "xxx", "kept 7"});
    }
}
