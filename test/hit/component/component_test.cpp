// What a C++ user can add: control procedures and component types of their own.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "models/standard/standard.hpp"
#include "test/support/session.hpp"

namespace {

using Lines = std::vector<std::string>;

struct ShortestFirst : hit::Schedule {
    struct Entry {
        double amount;
        hit::Process process;
        bool operator<(const Entry& other) const { return amount < other.amount; }
    };

    void on_entry(hit::Areas areas, hit::Process process) override {
        waiting.push({process.amount(), process});
        if (areas.serving() == 0) on_exit(areas, {});
    }

    void on_exit(hit::Areas areas, hit::Process) override {
        if (waiting.empty()) return;
        areas.serve(waiting.top().process);
        waiting.pop();
    }

    oopdes::Heap<Entry> waiting;
};

struct OnlyWhenEmpty : hit::Accept {
    bool accepts(hit::Areas areas, hit::Process) override { return areas.inside() == 0; }
};

struct AllTogether : hit::Offer {
    bool offers(hit::Areas areas, hit::Process) override { return areas.serving() == 0; }
};

struct Contended : hit::Dispatch {
    double capacity(hit::Integer serving) const override { return serving == 1 ? 1 : 0.75; }
};

// Lets its callers go when the third has come, and tells each the sum of what they brought.
struct Barrier : hit::Component {
    void arrive(hit::Process process, double amount) {
        waiting.push_back(process);
        sum += amount;
        while (population() == 3 && !waiting.empty()) {
            set_result(waiting.front(), sum);
            admit(waiting.pop_front(), 1);
        }
    }

    hit::ProcessQueue waiting;
    double sum = 0;
    hit::Service<double(double)> request{
        this, "request",
        hit::on_entry([this](hit::Process process, double amount) { arrive(process, amount); })};
};

// Three jobs of 4, 2 and 1 arrive at time 0.
template <class Machine>
struct Bench : hit::Component {
    template <class... Args>
    explicit Bench(int, const Args&... args) : machine(this, "machine", args...) {}

    void begin() override {
        for (const double amount : {4, 2, 1}) create(job, amount);
    }

    void work(double amount) {
        std::string reply;
        if constexpr (std::is_same_v<Machine, Barrier>) {
            reply = fmt::format(" with {}", machine->request(amount));
        } else {
            machine->request(amount);
        }
        write_line(fmt::format("{} at {}{}", amount, now(), reply));
    }

    hit::Service<void(double)> job{this, "job", [this](double amount) { work(amount); }};
    hit::Part<Machine> machine;
};

template <class Model, class... Args>
test::Record run_model(const Args&... args) {
    const auto program = [&](oopdes::Session& session) {
        hit::Evaluation evaluation(session);
        evaluation.build<Model>("m", args...);
        evaluation.run();
    };
    return test::check_against_sequential(program, 1);
}

struct Meddler : hit::Component {
    explicit Meddler(int mistake) : what(mistake) {
        if (what == 0) other->request(1);
    }

    void begin() override {
        if (what == 1) unbound();
        if (what == 2) other->hold(1);
        if (what == 3) create(other->request, 1.0);
        if (what == 4) spend(1);
    }

    int what;
    hit::Use<void()> unbound;
    hit::Part<hit::Server> other{this, "other"};
};

struct Orphan : hit::Component {
    hit::Enclosed<hit::Server> missing{this, "missing"};
};

}  // namespace

TEST_CASE("a user's own control procedures") {
    using Model = Bench<hit::Server>;
    CHECK(run_model<Model>(0, ShortestFirst()).lines == Lines{"4 at 4", "1 at 5", "2 at 7"});
    CHECK(run_model<Model>(0, OnlyWhenEmpty()).lines == Lines{"4 at 4", "2 at 6", "1 at 7"});
    CHECK(run_model<Model>(0, AllTogether()).lines == Lines{"1 at 4", "2 at 4", "4 at 4"});
    // Three go at 1/4, then two at 3/8, then one at 1.
    CHECK(run_model<Model>(0, Contended()).lines ==
          Lines{"1 at 4", fmt::format("2 at {}", 4 + 2 / 0.75),
                fmt::format("4 at {}", 4 + 2 / 0.75 + 2)});
}

TEST_CASE("a user's own component type, with a service that needs no stack") {
    CHECK(run_model<Bench<Barrier>>(0, hit::fcfs()).lines ==
          Lines{"4 at 1 with 7", "2 at 2 with 7", "1 at 3 with 7"});
}

TEST_CASE("mistakes in a component are faults, not crashes") {
    CHECK(run_model<Meddler>(0).error.starts_with(
        "only a process of this component, with a stack, can call"));
    CHECK(run_model<Meddler>(1).error.starts_with("a used service is called but not bound"));
    CHECK(run_model<Meddler>(2).error.starts_with(
        "only a process of this component, with a stack, can hold"));
    CHECK(run_model<Meddler>(3).error.starts_with(
        "a component can create processes of its own services only"));
    CHECK(run_model<Meddler>(4).error.starts_with(
        "only a process under component control can spend"));
    CHECK(run_model<Orphan>().error ==
          "no enclosing component has a part 'missing' (at model time 0 in m)");
}
