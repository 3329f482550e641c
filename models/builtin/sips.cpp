// Wang's broadcast architecture. A job is offered to all processors at a rising level. A free one
// takes it if that level is at least its own; a busy one of just that level passes it on.
#include <map>

#include "models/builtin/builtin.hpp"
#include "oopdes/devs/devs.hpp"

namespace models {
namespace {

using devs::forever;
using devs::Time;

constexpr std::int64_t default_processors = 400;
constexpr Time processing_time = 2000;
constexpr Time transfer_time = 1;
constexpr Time time_between_jobs = 10;
constexpr Time default_end = 4500;

struct Job {
    std::int64_t id;
    std::int64_t level;
};

struct Generator final : devs::Atomic {
    Time time_advance() const override { return jobs == 0 ? 0 : time_between_jobs; }
    void output() const override { out.send({jobs, 1}); }
    void internal() override { ++jobs; }

    devs::Out<Job> out{this};
    std::int64_t jobs = 0;
};

class Processor final : public devs::Atomic {
public:
    Processor(std::int64_t place, std::int64_t highest_level)
        : level_(place + 1), is_last_(level_ == highest_level) {}

    devs::In<Job> in{this};
    devs::Out<Job> unsolved{this};
    devs::Out<std::int64_t> solved{this};

private:
    enum class Phase : std::uint8_t { passive, busy, transfer };

    Time time_advance() const override { return left_; }

    void output() const override {
        if (phase_ == Phase::busy) solved.send(own_job_);
        if (phase_ == Phase::transfer && !is_last_) unsolved.send({passing_job_, level_ + 1});
    }

    void internal() override {
        left_ = phase_ == Phase::transfer ? work_left_ : forever;
        phase_ = phase_ == Phase::transfer ? Phase::busy : Phase::passive;
    }

    void external(Time elapsed) override {
        left_ -= elapsed;
        for (const Job& job : in) take(job);
    }

    void take(const Job& job) {
        if (phase_ == Phase::passive && job.level >= level_) {
            phase_ = Phase::busy;
            own_job_ = job.id;
            left_ = processing_time;
        } else if (phase_ == Phase::busy && job.level == level_) {
            phase_ = Phase::transfer;
            passing_job_ = job.id;
            work_left_ = std::exchange(left_, transfer_time);
        }
    }

    std::int64_t level_;
    bool is_last_;
    Phase phase_ = Phase::passive;
    Time left_ = forever;
    Time work_left_ = 0;
    std::int64_t own_job_ = 0;
    std::int64_t passing_job_ = 0;
};

struct Processors final : devs::Broadcast<Processor> {
    explicit Processors(std::int64_t count) : Broadcast(count, count) {
        couple_all(in, &Processor::in);
        couple_all(&Processor::unsolved, &Processor::in);
        couple_all(&Processor::solved, solved);
        // The dissertation goes by the senders' addresses, which are their levels.
        order(&Processor::in, [](const Job& a, const Job& b) { return a.level < b.level; });
    }

    devs::In<Job> in{this};
    devs::Out<std::int64_t> solved{this};
};

struct Transducer final : devs::Atomic {
    Time time_advance() const override { return forever; }

    void external(Time) override {
        for (const Job& job : arrived) arrivals[job.id] = now();
        for (const std::int64_t id : solved) {
            if (++solutions[id] == 1) turnaround += now() - arrivals[id];
        }
    }

    void report(devs::Totals& totals, Time) const override {
        totals.add("turnaround", turnaround);
        for (const auto& [id, count] : solutions) {
            totals.count("solved", 1);
            totals.count("multiply_solved", count > 1 ? 1 : 0);
        }
    }

    devs::In<Job> arrived{this};
    devs::In<std::int64_t> solved{this};
    std::map<std::int64_t, Time> arrivals;
    std::map<std::int64_t, int> solutions;
    Time turnaround = 0;
};

struct Top final : devs::Coupled {
    explicit Top(std::int64_t count) {
        auto& generator = add<Generator>("generator");
        auto& transducer = add<Transducer>("transducer");
        auto& processors = add<Processors>("processors", count);
        couple(generator.out, processors.in);
        couple(generator.out, transducer.arrived);
        couple(processors.solved, transducer.solved);
    }
};

void run(oopdes::Session& session) {
    const std::int64_t processors = session.parameter("processors", default_processors);
    require(processors >= 1 && processors <= 20'000'000, "processors must be from 1 to 2e7");
    devs::Simulation simulation(session);
    simulation.build<Top>("sips", processors);
    const auto [end, totals] = simulation.run(default_end);
    const std::int64_t solved = totals.counted("solved");
    add_values(session, end,
               {{"solved", solved},
                {"turnaround", totals.sum("turnaround") / static_cast<double>(solved)},
                {"multiply_solved", totals.counted("multiply_solved")}});
}

}  // namespace

Builtin sips() {
    return {"sips",
            "processors that find a free one by broadcast; ends at model time 4500",
            {{"processors", default_processors, "their number, and the highest level"}},
            run};
}

}  // namespace models
