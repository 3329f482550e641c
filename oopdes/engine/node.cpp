#include "oopdes/engine/node.hpp"
#include "oopdes/mapping/mapping.hpp"

#include <algorithm>
#include <exception>
#include <fstream>
#include <iterator>
#include <memory>
#include <thread>

#include "lib/memory/static_memory.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/inherited.hpp"
#include "oopdes/engine/rehearsal.hpp"
#include "oopdes/engine/relay.hpp"
#include "oopdes/engine/sampler.hpp"
#include "oopdes/engine/sequential.hpp"
#include "oopdes/engine/switchboard.hpp"
#include "oopdes/engine/verifier.hpp"
#include "oopdes/mapping/dry_run.hpp"
#include "oopdes/parallel/parallel_driver.hpp"

namespace oopdes::detail {
namespace {

using Reports = decltype(Outcome::reports);

// One run on this node.
class Run {
public:
    Run(const Plan& plan, Cluster* cluster, World& world, const Mapping& mapping,
        const Limits& limits)
        : plan_(plan),
          limits_(limits),
          world_(world),
          mapping_(mapping),
          board_(mapping_.active_lsms(), plan.lsms, cluster),
          workers_(board_.locals().size()) {}

    Conclusion simulate(Observer& observer) {
        observer_ = &observer;
        {
            std::vector<std::jthread> threads;
            try {
                for (std::size_t i = 1; i < workers_.size(); ++i)
                    threads.emplace_back([this, i] {
                        inherited_.adopt();
                        work(i);
                    });
            } catch (const std::system_error& problem) {
                board_.abort();
                hitwarp::environment_error(std::string("cannot start an LSM: ") + problem.what());
            }
            if (!workers_.empty()) work(0);
        }
        Conclusion conclusion;
        for (const Worker& worker : workers_) {
            if (worker.error) std::rethrow_exception(worker.error);
            conclusion.merge(worker.conclusion);
        }
        return conclusion;
    }

    Reports reports(const Ending& ending) {
        Reports all;
        for (const Worker& worker : workers_) worker.lsm->collect_reports(ending, all);
        return all;
    }

private:
    struct Worker {
        std::unique_ptr<Lsm> lsm;
        Conclusion conclusion;
        std::exception_ptr error;
    };

    std::unique_ptr<Driver> make_driver(Lsm& lsm, Link& link) {
        Observer& observer = lsm.index() == 0 ? *observer_ : deaf_;
        if (plan_.verify_rollback) return std::make_unique<Verifier>(lsm, limits_, observer);
        if (plan_.protocol == "sequential") {
            return std::make_unique<Sequential>(lsm, limits_, observer);
        }
        return std::make_unique<ParallelDriver>(lsm, mapping_, plan_, limits_, link, observer);
    }

    TaskCounts drive(Driver& driver) const {
        TaskCounts samples{};
        auto sampler = plan_.profiles ? std::make_unique<Sampler>(samples) : nullptr;
        while (driver.step()) {
        }
        sampler.reset();
        return samples;
    }

    static void reject(const std::optional<std::string>& stray_variable) {
        if (!stray_variable) return;
        throw hitwarp::Error(hitwarp::Status::model,
                             *stray_variable +
                                 " keeps memory that an event has allocated, which a rollback "
                                 "takes back; build it in its initializer or before the run");
    }

    void work(std::size_t number) {
        Worker& worker = workers_[number];
        try {
            const std::uint32_t index = board_.locals()[number];
            worker.lsm = std::make_unique<Lsm>(index, world_, mapping_, plan_);
            Switchboard::Port port(board_, index);
            const Lsm::Scope scope(*worker.lsm);
            const std::unique_ptr<Driver> driver = make_driver(*worker.lsm, port);
            worker.lsm->initialize(*driver);
            std::optional<hitwarp::StrayPointers> strays;
            if (plan_.verify_rollback || plan_.protocol != "sequential") strays.emplace();
            const TaskCounts samples = drive(*driver);
            port.flush();
            worker.conclusion = driver->conclusion();
            if (strays && worker.conclusion.counters.rollbacks > 0) reject(strays->find());
            worker.conclusion.profile.samples = samples;
            worker.conclusion.last_active = worker.lsm->last_active();
        } catch (const Aborted&) {  // NOLINT(bugprone-empty-catch): another worker has the cause
        } catch (...) {
            worker.error = std::current_exception();
            board_.abort();
        }
    }

    const Plan& plan_;
    const Limits& limits_;
    Observer* observer_ = nullptr;
    Observer deaf_;
    const hitwarp::Inherited inherited_ = hitwarp::Inherited::from_this_thread();
    World& world_;
    const Mapping& mapping_;
    Switchboard board_;
    std::vector<Worker> workers_;
};

std::string fingerprint(const World& world, const Limits& limits) {
    std::string all = hitwarp::encode(world.seed(), limits.until);
    for (Id id = 0; id < world.size(); ++id) all += hitwarp::encode(world.path(id));
    return hitwarp::hash_of(all);
}

Conclusion simulate_share(Run& run, Cluster& cluster, Observer& observer) {
    if (cluster.roster().first_node() == 0) return run.simulate(observer);
    if (cluster.rank() == 0) {
        hear_relay(cluster, observer);
        return {};
    }
    Relay relay(cluster);
    Conclusion conclusion = run.simulate(relay);
    if (cluster.rank() == 1) relay.close();
    return conclusion;
}

void gather_reports(Cluster& cluster, Outcome& outcome) {
    const auto parts = cluster.gather(hitwarp::encode(outcome.peak_memory, outcome.reports));
    outcome.peak_memory = 0;
    outcome.reports.clear();
    for (const std::string& part : parts) {
        hitwarp::Reader reader(part);
        outcome.peak_memory += reader.read<std::size_t>();
        std::ranges::move(reader.read<Reports>(), std::back_inserter(outcome.reports));
    }
}

// A model's own choice of `window` holds unless its windows turn out too narrow to share out.
std::string default_protocol(const Plan& plan, Cluster* cluster, World& world,
                             const Limits& limits) {
    if (plan.lsms_in_use() == 1) return "sequential";
    if (limits.protocol != "window" || !can_be_sampled(world)) return limits.protocol;
    std::string choice = limits.protocol;
    if ((!cluster || cluster->rank() == 0) && has_narrow_windows(world, plan, limits))
        choice = "timewarp";
    return cluster ? cluster->broadcast(choice) : choice;
}

// After a stop by CPU time, an LSM without a history could not go back to the time of the stop.
Time notice_of(const Mapping& mapping, const World& world, const Plan& plan, const Limits& limits) {
    const bool is_wanted =
        plan.protocol != "sequential" && plan.protocol != "timewarp" && plan.protocol != "mtw";
    return is_wanted && world.find_notice && limits.cpu_seconds == forever
               ? world.find_notice(world, mapping)
               : 0;
}

// The first process says whether there is a rehearsal, since its environment has a word in that.
Verdict choose_lsms(const Plan& plan, Cluster* cluster, World& world, const Limits& limits) {
    bool rehearses = plan.rehearses && plan.lsms_in_use() > 1 && can_be_sampled(world);
    if (cluster) rehearses = !cluster->broadcast(rehearses ? "yes" : "").empty();
    Mapper mapper(world, plan, limits, cluster);
    if (!rehearses) return {mapper.map(plan.lsms_in_use()), ""};
    Plan quiet = plan;
    quiet.trace = quiet.profiles = false;
    const auto run = [&](const Mapping& mapping, const Limits& stretch, Observer& observer) {
        Run rehearsal(quiet, cluster, world, mapping, stretch);
        const auto simulate = [&] { rehearsal.simulate(observer); };
        cluster ? cluster->take_part(mapping, fingerprint(world, limits), simulate) : simulate();
    };
    return rehearse(world, quiet, limits, cluster, {mapper, run});
}

}  // namespace

Mapping choose_mapping(const Plan& plan, Cluster* cluster, World& world, const Limits& limits) {
    return Mapper(world, plan, limits, cluster).map(plan.lsms_in_use());
}

// getrusage would include the peak of the program that this process was before its exec.
std::size_t peak_memory() {
    std::ifstream status("/proc/self/status");
    std::size_t kilobytes = 0;
    for (std::string word; status >> word;) {
        if (word == "VmHWM:" && status >> kilobytes) break;
    }
    return kilobytes << 10;
}

Outcome Node::run(World& world, const Limits& limits, Observer& observer) {
    Plan plan = plan_;
    if (plan.protocol.empty()) plan.protocol = default_protocol(plan, cluster_, world, limits);
    const double before_choice = hitwarp::wall_seconds();
    if (plan.protocol != "sequential") world.note_end_of_set_up();
    auto [chosen, why_fewer] = choose_lsms(plan, cluster_, world, limits);
    chosen.notice = notice_of(chosen, world, plan, limits);
    const Mapping& mapping = chosen;
    const auto lsms_used = static_cast<std::uint32_t>(mapping.active_lsms().size());
    if (lsms_used == 1 && !why_fewer.empty()) plan.protocol = "sequential";
    const double rehearsal_seconds = hitwarp::wall_seconds() - before_choice;
    if (!plan.map_file.empty() && (!cluster_ || cluster_->rank() == 0)) {
        hitwarp::write_file(plan.map_file, as_text(mapping, world));
    }
    Run run(plan, cluster_, world, mapping, limits);
    Conclusion conclusion;
    double start = hitwarp::wall_seconds();
    if (cluster_) {
        cluster_->take_part(mapping, fingerprint(world, limits), [&] {
            start = hitwarp::wall_seconds();
            conclusion = simulate_share(run, *cluster_, observer);
        });
        conclusion = cluster_->agree(conclusion, std::mem_fn(&Conclusion::merge));
    } else {
        conclusion = run.simulate(observer);
    }

    Outcome outcome;
    outcome.seconds = hitwarp::wall_seconds() - start;
    outcome.ending = conclusion.ending(limits);
    outcome.protocol = plan.protocol;
    outcome.lsms_used = lsms_used;
    outcome.why_fewer = why_fewer;
    outcome.rehearsal_seconds = rehearsal_seconds;
    outcome.is_exact = conclusion.is_exact;
    outcome.lacks_lookahead = conclusion.lacks_lookahead;
    outcome.counters = conclusion.counters;
    outcome.profile = std::move(conclusion.profile);
    const auto report = [&] { outcome.reports = run.reports(outcome.ending); };
    cluster_ ? cluster_->work_alone(report) : report();
    outcome.peak_memory = peak_memory();
    if (cluster_) gather_reports(*cluster_, outcome);
    std::ranges::sort(outcome.reports);
    limit_pulses_outside_events(plan.instant_limit);
    return outcome;
}

}  // namespace oopdes::detail
