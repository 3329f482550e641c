// shop.cpp
#include <fmt/core.h>

#include "oopdes/devs/devs.hpp"

using devs::Time;

struct Generator : devs::Atomic {
    Time time_advance() const override { return job <= 5 ? 2 : devs::forever; }
    void output() const override { out.send(job); }
    void internal() override { ++job; }

    devs::Out<int> out{this};
    int job = 1;
};

struct Processor : devs::Atomic {
    explicit Processor(Time time) : service_time(time) {}

    Time time_advance() const override { return left; }

    void internal() override {
        write_line(fmt::format("{}: job {} is done", now(), current));
        left = devs::forever;
    }

    void external(Time elapsed) override {
        left -= elapsed;
        for (const int job : in) {
            if (left < devs::forever) {
                ++dropped;
            } else {
                current = job;
                left = service_time;
            }
        }
    }

    void report(devs::Totals& totals, Time) const override { totals.count("dropped", dropped); }

    devs::In<int> in{this};
    Time service_time;
    Time left = devs::forever;
    int current = 0;
    int dropped = 0;
};

struct Shop : devs::Coupled {
    Shop() {
        auto& generator = add<Generator>("generator");
        auto& processor = add_block<Processor>("processor", 3.0);
        couple(generator.out, processor.in);
    }
};

int main(int argc, char** argv) {
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        devs::Simulation simulation(session);
        simulation.build<Shop>("shop");
        const devs::Outcome outcome = simulation.run();

        oopdes::Result result;
        result.model_time = outcome.time;
        result.values = {{"dropped", outcome.totals.counted("dropped")}};
        session.add(result);
    });
}
