// A DEVS generator and transducer drive a translated HI-SLANG component, and a DEVS atomic serves
// one of its used services. Together they are two M/M/1 queues in tandem: a job takes
// 1 / (1 - 0.5) + 1 / (2 - 0.5) = 8 / 3 on average.
#include <deque>
#include <map>

#include "hit/devs.hpp"
#include "workstation.hit.hpp"  // made by `hitwarp translate`

using devs::Time;
using Request = hit::Call<double>;

struct Generator : devs::Atomic {
    Time time_advance() const override { return wait; }
    void output() const override { out.send(job); }
    void internal() override {
        wait = random().negexp(0.5);
        job = {job.id + 1, {random().negexp(1)}};
    }

    devs::Out<Request> out{this};
    Request job{0, {1}};
    Time wait = 0;
};

struct Station : hit::DevsBlock<model::WorkstationType> {
    Provided<double(double)> job{this, component().job};
    Used<void(double)> store{this, component().jobUses.store};
};

struct Disk : devs::Atomic {
    Time time_advance() const override { return queue.empty() ? devs::forever : queue[0].left; }
    void output() const override { done.send({queue[0].id}); }
    void internal() override { queue.pop_front(); }
    void external(Time elapsed) override {
        if (!queue.empty()) queue[0].left = std::max(queue[0].left - elapsed, 0.0);
        for (const Request& call : calls) queue.push_back({call.id, std::get<0>(call.arguments)});
    }

    struct Waiting {
        std::uint64_t id;
        Time left;
    };

    devs::In<Request> calls{this};
    devs::Out<hit::Return<void>> done{this};
    std::deque<Waiting> queue;
};

struct Transducer : devs::Atomic {
    Time time_advance() const override { return devs::forever; }
    void external(Time) override {
        for (const Request& job : arrived) arrivals[job.id] = now();
        for (const auto& [id, disk_time] : solved) {
            ++jobs;
            turnaround += now() - arrivals.extract(id).mapped();
            at_disk += disk_time;
        }
    }
    void report(devs::Totals& totals, Time) const override {
        totals.add("turnaround", turnaround / jobs);
        totals.add("at_disk", at_disk / jobs);
    }

    devs::In<Request> arrived{this};
    devs::In<hit::Return<double>> solved{this};
    std::map<std::uint64_t, Time> arrivals;
    double jobs = 0;
    Time turnaround = 0;
    Time at_disk = 0;
};

struct Frame : devs::Coupled {
    Frame() {
        auto& generator = add<Generator>("generator");
        auto& transducer = add<Transducer>("transducer");
        auto& station = add<Station>("station");
        auto& disk = add_block<Disk>("disk");
        couple(generator.out, station.job.call);
        couple(generator.out, transducer.arrived);
        couple(station.job.done, transducer.solved);
        couple(station.store.call, disk.calls);
        couple(disk.done, station.store.done);
    }
};

int main(int argc, char** argv) {
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        hs::define_constants(session, model::DefineConstants);
        devs::Simulation simulation(session);
        simulation.build<Frame>("frame");
        const devs::Outcome outcome = simulation.run(400'000);
        oopdes::Result result;
        result.model_time = outcome.time;
        result.values = {{"turnaround", outcome.totals.sum("turnaround")},
                         {"at_disk", outcome.totals.sum("at_disk")}};
        session.add(result);
    });
}
