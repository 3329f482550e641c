// batches.cpp
#include <fmt/core.h>

#include <map>

#include "hit/hit.hpp"
#include "models/standard/standard.hpp"

class ShortestFirst : public hit::Schedule {
    void on_entry(hit::Areas areas, hit::Process process) override {
        waiting_.emplace(process.amount(), process);
        serve_next(areas);
    }

    void on_exit(hit::Areas areas, hit::Process) override { serve_next(areas); }

    void serve_next(hit::Areas areas) {
        if (areas.serving() > 0 || waiting_.empty()) return;
        areas.serve(waiting_.extract(waiting_.begin()).mapped());
    }

    std::multimap<double, hit::Process> waiting_;
};

class Gate : public hit::Component {
public:
    explicit Gate(int size) : size_(size) {}

    hit::Service<void()> pass{this, "pass", hit::on_entry([this](hit::Process p) { gather(p); })};

private:
    void gather(hit::Process process) {
        waiting_.push_back(process);
        if (++arrived_ % size_ != 0) return;
        while (!waiting_.empty()) admit(waiting_.pop_front());
    }

    int size_;
    int arrived_ = 0;
    hit::ProcessQueue waiting_;
};

class Shop : public hit::Component {
    void begin() override {
        for (const double amount : {5.0, 4.0, 1.0}) {
            hold(1);
            create(job_, amount);
        }
    }

    void run_job(double amount) {
        gate_->pass();
        cpu_->request(amount);
        write_line(fmt::format("{}: finished the job of size {}", now(), amount));
    }

    hit::Service<void(double)> job_{this, "job", [this](double amount) { run_job(amount); }};
    hit::Part<Gate> gate_{this, "gate", 3};
    hit::Part<hit::Server> cpu_{this, "cpu", ShortestFirst()};
};

int main(int argc, char** argv) {
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        hit::Evaluation evaluation(session);
        evaluation.build<Shop>("m");
        evaluation.run();
    });
}
