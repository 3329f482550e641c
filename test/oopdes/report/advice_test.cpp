#include <doctest/doctest.h>

#include "oopdes/kernel/world.hpp"
#include "oopdes/report/execution.hpp"

namespace {

// A second's run on two LSMs, which has gone well.
struct GoodRun {
    GoodRun() {
        outcome.protocol = "timewarp";
        outcome.seconds = 1;
        outcome.counters = {.committed_events = 4'000'000,
                            .processed_events = 4'100'000,
                            .checkpoints = 400'000,
                            .gvt_rounds = 1'000};
        set_waiting(0.05);
    }

    void set_waiting(double seconds) {
        outcome.profile.shares[0] = outcome.profile.shares[1] = {2'000'000, 10'000, seconds};
    }

    std::string advice() const {
        oopdes::Plan plan;
        plan.lsms = 2;
        std::string text;
        for (const std::string& line : oopdes::detail::advice_on(oopdes::World(), outcome, plan))
            text += line;
        return text;
    }

    oopdes::Outcome outcome;
};

TEST_CASE_FIXTURE(GoodRun, "a good run gets no advice") {
    CHECK(advice().empty());
}

TEST_CASE_FIXTURE(GoodRun, "waits and rollbacks count together") {
    set_waiting(0.25);
    outcome.counters.processed_events = 5'000'000;
    CHECK(advice().starts_with("waiting and rollbacks took 40% of the LSMs' time"));
}

TEST_CASE_FIXTURE(GoodRun, "LSMs that never wait can lose their time in checkpoints") {
    outcome.counters.checkpoints = 4'000'000;
    CHECK(advice().starts_with("each LSM took a checkpoint every 0.5 microseconds"));
}

TEST_CASE_FIXTURE(GoodRun, "short windows get advice") {
    outcome.counters.gvt_rounds = 125'000;
    CHECK(advice().starts_with("the LSMs synchronized every 8 microseconds"));
}

}  // namespace
