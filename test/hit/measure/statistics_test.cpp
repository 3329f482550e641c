// Intervals, warnings, warm-up and stops, on the M/M/1 queue.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "models/standard/standard.hpp"
#include "test/support/session.hpp"

namespace {

struct Queue : hit::Component {
    Queue(double arrival_rate, int backlog) : rate(arrival_rate), initial(backlog) {}

    void begin() override {
        for (int i = 0; i < initial; ++i) create(job);
        every([this] { return random().negexp(rate); }, [this] { create(job); });
    }

    double rate;
    int initial;
    hit::Service<void()> job{this, "job", [this] { cpu->request(random().negexp(1)); }};
    hit::Part<hit::Server> cpu{this, "cpu", hit::fcfs()};
};

struct Setup {
    double rate = 0.8;
    int backlog = 0;
    std::uint64_t seed = 1;
    oopdes::Plan plan{};
};

// Measure 0 is the population; its true mean is rate / (1 - rate).
template <class Control>
test::Record run_queue(const Setup& setup, Control control) {
    const auto program = [&](oopdes::Session& session) {
        hit::Evaluation evaluation(session);
        hit::Server& cpu = *evaluation.build<Queue>("m", setup.rate, setup.backlog).cpu;
        evaluation.measure("cpu", cpu, "population");
        control(evaluation, cpu);
        evaluation.run();
    };
    oopdes::Settings settings;
    settings.seed = setup.seed;
    return test::run(program, setup.plan, settings);
}

auto until(double start, double end) {
    return [=](hit::Evaluation& evaluation, hit::Server&) {
        evaluation.start_at(start);
        evaluation.stop_at(end);
    };
}

bool warns(const test::Record& record, std::string_view words) {
    return std::ranges::any_of(record.warnings, [&](const std::string& text) {
        return text.find(words) != std::string::npos;
    });
}

}  // namespace

TEST_CASE("the 95% interval covers the true mean, and is no wider than it must be" *
          doctest::test_suite("long")) {
    int covered = 0;
    int warned = 0;
    double widths = 0;
    for (std::uint64_t seed = 1; seed <= 200; ++seed) {
        const test::Record record = run_queue({.seed = seed}, until(1000, 100'000));
        covered += std::abs(record.measure(0).mean - 4) <= record.measure(0).half_width ? 1 : 0;
        widths += record.measure(0).half_width / 200;
        warned += record.warnings.empty() ? 0 : 1;
    }
    CHECK(covered >= 180);
    CHECK(warned <= 4);
    // The time average has the asymptotic variance 2 r (1 + r) / (1 - r)^4, here 1800.
    CHECK(widths < 1.15 * 1.96 * std::sqrt(1800.0 / 99'000));
}

TEST_CASE("a run that is too short for an honest interval says so") {
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
        CHECK(warns(run_queue({.rate = 0.95, .seed = seed}, until(0, 2000)), "too short"));
    }
    CHECK(std::isnan(run_queue({}, until(50, 10)).measure(0).mean));
}

TEST_CASE("a queue that grows without bound is named, and its callers are not") {
    for (const double rate : {1.05, 2.0}) {
        const test::Record record = run_queue({.rate = rate}, until(0, 20'000));
        CHECK(warns(record, "the queue of m.cpu seems to grow without bound"));
        CHECK_FALSE(warns(record, "the queue of m seems"));
    }
    CHECK_FALSE(warns(run_queue({.rate = 0.9, .backlog = 500}, until(0, 20'000)), "grow"));
}

TEST_CASE("START AUTO drops a long transient from the mean and from the other estimators") {
    const test::Record record = run_queue(
        {.rate = 0.5, .backlog = 5000}, [](hit::Evaluation& evaluation, hit::Server& cpu) {
            evaluation.measure("cpu", cpu, "population", {.bounds = true});
            evaluation.start_when_steady();
            evaluation.stop_at(200'000);
        });
    CHECK(record.measure(0).mean == doctest::Approx(1).epsilon(0.03));
    CHECK(record.measure(1).max.value_or(5000) < 50);
    CHECK(record.warnings.empty());
}

TEST_CASE("a stop by count ends with that departure after START") {
    const test::Record record = run_queue({}, [](hit::Evaluation& evaluation, hit::Server& cpu) {
        evaluation.measure("cpu", cpu, "throughput");
        evaluation.start_at(100);
        evaluation.stop_after_departures(cpu, 5000);
    });
    CHECK(record.measure(1).mean * (record.results[0].model_time - 100) ==
          doctest::Approx(5000).epsilon(1e-9));
}

TEST_CASE("a stop by precision reaches it, in the same event on one LSM and on two") {
    const auto control = [](hit::Evaluation& evaluation, hit::Server& cpu) {
        evaluation.start_when_steady();
        evaluation.stop_at_precision(cpu, "population", 95, 4);
    };
    const test::Record record = run_queue({.rate = 0.5, .backlog = 100}, control);
    CHECK(record.measure(0).half_width <= 0.04 * record.measure(0).mean);
    CHECK(record.measure(0).half_width >= 0.02 * record.measure(0).mean);
    CHECK(record.measure(0).mean == doctest::Approx(1).epsilon(0.05));
    CHECK(run_queue({.rate = 0.5, .backlog = 100, .plan = test::on_threads(2)}, control)
              .difference_from(record) == "");
}

TEST_CASE("a stop by CPU time ends a run that has no other end") {
    for (const oopdes::Plan& plan : {oopdes::Plan{}, test::on_threads(2)}) {
        const test::Record record =
            run_queue({.plan = plan}, [](hit::Evaluation& evaluation, hit::Server&) {
                evaluation.stop_after_cpu_seconds(0.2);
            });
        CHECK(record.error == "");
        CHECK(std::isfinite(record.results.at(0).model_time));
    }
}
