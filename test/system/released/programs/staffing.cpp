// Finds how many clerks a town's offices need, by running one model again and again.
// The town is written in C++, and its offices in HI-SLANG. The argument is the number of LSMs.
#include <cstdio>
#include <cstdlib>

#include "hit/hit.hpp"
#include "office.hit.hpp"  // made by `hitwarp translate`
#include "oopdes/embed.hpp"

class Town : public hit::Component {
public:
    explicit Town(oopdes::Session& session) : rate_(session.parameter("rate", 1.0)) {}

    void evaluate(hit::Evaluation& evaluation) {
        evaluation.measure("visits", *this, "turnaroundtime");
        evaluation.start_at(500);
        evaluation.stop_at(50'000);
    }

private:
    void begin() override {
        every([this] { return random().negexp(rate_); }, [this] { create(visit_); });
    }

    const double rate_;  // visitors per minute
    hit::Parts<model::OfficeType> offices_{this, "office", {1, 4}};
    hit::Service<void()> visit_{this, "visit",
                                [this] { offices_[random().randint(1, 4)].attend(); }};
};

oopdes::Measure visit_time(int clerks, unsigned lsms) {
    oopdes::Setup setup;
    setup.set("clerks", clerks).set("rate", 0.75);
    setup.plan.lsms = lsms;
    const oopdes::Record record = oopdes::simulate(setup, [](oopdes::Session& session) {
        hs::define_constants(session, model::DefineConstants);
        hit::evaluate<Town>(session);
    });
    return record.measure("visits", "turnaroundtime");
}

int main(int argc, char** argv) try {
    const unsigned lsms = argc > 1 ? std::atoi(argv[1]) : 1;
    for (int clerks = 1;; ++clerks) {
        const oopdes::Measure time = visit_time(clerks, lsms);
        std::printf("%d at each desk: %.6f +/- %.2f minutes\n", clerks, time.mean, time.half_width);
        if (time.mean + time.half_width < 4.4) return 0;
    }
} catch (const hitwarp::Error& error) {
    std::fprintf(stderr, "staffing: %s\n", error.what());
    return 1;
}
