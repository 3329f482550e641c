// echo.cpp
#include <fmt/core.h>

#include "oopdes/oopdes.hpp"

// The event view.
class Echo : public oopdes::SimProcess {
    void handle(const oopdes::Message& message) override {
        ++answers_;
        send(message.sender(), 0.5, 0, message.as<std::string>() + "!");
    }

    std::string report(const oopdes::Ending&) override { return hitwarp::encode(answers_); }

    std::int64_t answers_ = 0;
};

// The process view.
class Caller : public oopdes::Process {
public:
    explicit Caller(oopdes::Id echo) : echo_(echo) {}

private:
    void body() override {
        std::string word = "hello";
        for (int round = 0; round < 3; ++round) {
            send(echo_, 0.5, 0, word);
            word = receive().as<std::string>();
            write_line(fmt::format("{}: {}", now(), word));
            hold(10);
        }
    }

    oopdes::Id echo_;
};

int main(int argc, char** argv) {
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        oopdes::World world(session.seed());
        const oopdes::Id echo = world.add<Echo>("echo").id();
        world.add<Caller>("caller", echo);

        const oopdes::Outcome outcome = session.simulate(world, {.until = 100});

        oopdes::Result result;
        result.model_time = outcome.ending.time;
        for (const auto& [id, bytes] : outcome.reports) {
            result.values.push_back({world.path(id), hitwarp::Reader(bytes).read<std::int64_t>()});
        }
        session.add(result);
    });
}
