// The pieces of a component, without a component or a run.
#include <doctest/doctest.h>

#include "hit/component/component_control.hpp"
#include "hit/component/growth.hpp"
#include "lib/error.hpp"

namespace {

using namespace hit::detail;

struct Fixture {
    Fixture() {
        oopdes::detail::current_store = &store;
        strands.clear();
    }
    Fixture(const Fixture&) = delete;
    Fixture& operator=(const Fixture&) = delete;
    ~Fixture() { oopdes::detail::current_store = nullptr; }

    StrandRef enter(double amount, hit::Time now) {
        const StrandRef process = Strands::make_process(body, 0, 0, 0);
        Strands::begin_process(process, ++processes, now);
        process.edit().amount = process.edit().work = amount;
        process.edit().doing = amount > 0 ? Doing::spending : Doing::paused;
        control.announce(process);
        ComponentControl::enter(process);
        return process;
    }

    hit::Time next_end() const { return control.machinery()->clock.next_end(); }

    oopdes::detail::Store store;
    Body body;
    std::uint64_t processes = 0;
    ComponentControl control;
};

}  // namespace

TEST_CASE_FIXTURE(Fixture, "a preempted process resumes or repeats its work, and counts its wait") {
    const StrandRef process = enter(5, 0);
    control.serve(process, 1);
    CHECK(next_end() == 6);
    control.preempt(process, hit::Preemption::resume, 3);
    CHECK(next_end() == oopdes::forever);
    control.serve(process, 10);
    CHECK(next_end() == 13);
    control.preempt(process, hit::Preemption::repeat, 12);
    control.serve(process, 20);
    CHECK(next_end() == 25);
    CHECK(process->waited == 1 + 7 + 8);
    CHECK(control.is_consistent());
}

TEST_CASE_FIXTURE(Fixture, "those that are served share the speed") {
    control.adopt(std::make_unique<Speeds>(hit::shared(2)));
    control.serve(enter(4, 0), 0);
    control.serve(enter(1, 1), 1);
    CHECK(next_end() == 2);
    CHECK(control.serving() == 2);
    CHECK(control.utilization() == 1);
}

TEST_CASE_FIXTURE(Fixture, "processes without work get their turns in the order of service") {
    const StrandRef first = enter(0, 0);
    const StrandRef second = enter(0, 0);
    control.serve(second, 0);
    control.serve(first, 0);
    CHECK(strands.take_ready() == second);
    CHECK(strands.take_ready() == first);
    CHECK(!strands.has_ready());
    CHECK_THROWS_AS(control.serve(second, 0), hitwarp::Error);
}

TEST_CASE_FIXTURE(Fixture,
                  "a population that keeps doubling seems unbounded, and an early crowd does not") {
    Growth steady;
    Growth sudden;
    for (int count = 1; count <= 1000; ++count) {
        steady.note(count, count);
        sudden.note(count, 0);
    }
    CHECK(steady.seems_unbounded(1000, 1000));
    CHECK(!steady.seems_unbounded(10, 1000));
    CHECK(!sudden.seems_unbounded(1000, 1000));
}

TEST_CASE("numbers that someone has written down are round") {
    for (const double amount : {1.0, 0.2, 1.0 / 3, 1.5e-7, 0.1 + 0.2, 123456.0, 2.5 / 7, 8e20})
        CHECK(is_round(amount));
    hitwarp::Random random(1, "amounts");
    int taken_for_round = 0;
    for (int i = 0; i < 10'000; ++i) taken_for_round += is_round(random.negexp(1)) ? 1 : 0;
    CHECK(taken_for_round < 100);
}
