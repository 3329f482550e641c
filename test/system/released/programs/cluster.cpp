// A compute cluster, written with HIT's components directly in C++.
//
// Jobs arrive at random. Each goes to a random node, waits there for one of a few slots, reads its
// input from the storage that all nodes share, and then computes while it writes a log.
//
//   build/models/examples/cluster --set nodes=16 --set rate=8 --lsms 2
#include <cstdint>
#include <tuple>
#include <vector>

#include "hit/hit.hpp"
#include "models/standard/standard.hpp"

namespace {

// What travels with a call. Its vector keeps it from being copied as plain bytes.
struct Job {
    double megabytes = 0;
    std::vector<double> steps;  // seconds of computing

    auto fields() { return std::tie(megabytes, steps); }
};

class Node : public hit::Component {
public:
    hit::Service<void(Job)> execute{this, "execute", [this](const Job& job) { run_job(job); }};

private:
    void refer() override { transfer_.named("execute", "transfer") = storage_->request; }

    void run_job(const Job& job) {
        constexpr double log_megabytes = 5;
        transfer_(job.megabytes);
        for (const double seconds : job.steps) {
            concurrent([&] { cpu_->request(seconds); }, [&] { transfer_(log_megabytes); });
        }
    }

    // Two cores: up to two jobs go at full speed, and more have to share.
    hit::Part<hit::Server> cpu_{this, "cpu", hit::sdshared({1, 2})};
    hit::Enclosed<hit::Server> storage_{this, "storage"};
    hit::Use<void(double megabytes)> transfer_;
};

class Cluster : public hit::Component {
public:
    explicit Cluster(oopdes::Session& session)
        : rate_(session.parameter("rate", 4.0)),
          size_(session.parameter<std::int64_t>("nodes", 8)),
          nodes_(this, "node", {1, size_},
                 hit::limited(session.parameter<std::int64_t>("slots", 4))),
          storage_(this, "storage", hit::shared(session.parameter("bandwidth", 1000.0))) {}

    void evaluate(hit::Evaluation& evaluation) {
        evaluation.measure("jobs", *this, "throughput");
        evaluation.measure("jobs", *this, "turnaroundtime", {.quantiles = {0.95}});
        evaluation.measure("jobs", *this, "late");
        evaluation.measure("node", nodes_[1], "waitingtime");
        evaluation.measure("storage", *storage_, "utilization");
        evaluation.start_at(100);
        evaluation.stop_at(20'000);
    }

private:
    void begin() override {
        every([this] { return random().negexp(rate_); }, [this] { create(submit_); });
    }

    Job draw_job() {
        Job job;
        job.megabytes = random().uniform(20, 150);
        job.steps.resize(random().randint(1, 5));
        for (double& seconds : job.steps) seconds = random().negexp(1);
        return job;
    }

    void run_job() {
        constexpr hit::Time deadline = 15;
        const hit::Time submitted = now();
        const Job job = draw_job();
        nodes_[random().randint(1, size_)].execute(job);
        late_.update(now() - submitted > deadline ? 1 : 0);
    }

    const double rate_;  // jobs per second
    const hit::Integer size_;
    hit::Parts<Node> nodes_;
    hit::Part<hit::Server> storage_;
    hit::Service<void()> submit_{this, "submit", [this] { run_job(); }};
    hit::Stream late_{this, "late", hit::StreamKind::event};
};

}  // namespace

int main(int argc, char** argv) {
    return hit::run<Cluster>(argc, argv);
}
