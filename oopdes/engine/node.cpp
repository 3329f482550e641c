#include "oopdes/engine/node.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>

#include "lib/os/clock.hpp"
#include "oopdes/engine/legs.hpp"
#include "oopdes/engine/rehearsal.hpp"
#include "oopdes/mapping/dry_run.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {
namespace {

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

// The first process says whether there is a rehearsal, since its environment has a word in that.
Verdict choose_lsms(const Plan& plan, Cluster* cluster, World& world, const Limits& limits) {
    bool rehearses = plan.rehearses && plan.lsms_in_use() > 1 && can_be_sampled(world);
    if (cluster) rehearses = !cluster->broadcast(rehearses ? "yes" : "").empty();
    Mapper mapper(world, plan, limits, cluster);
    if (!rehearses) return {mapper.map(plan.lsms_in_use()), ""};
    Plan quiet = plan;
    quiet.trace = quiet.profiles = false;
    const auto run = [&](const Mapping& mapping, const Limits& stretch, Observer& observer) {
        Crew crew(world, cluster);
        const auto simulate = [&] { crew.run({quiet, mapping, stretch}, observer); };
        cluster ? cluster->take_part(mapping, identity_of(world), simulate) : simulate();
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
    auto [mapping, why_fewer] = choose_lsms(plan, cluster_, world, limits);
    Outcome outcome;
    outcome.why_fewer = why_fewer;
    outcome.rehearsal_seconds = hitwarp::wall_seconds() - before_choice;
    Legs legs(world, plan, limits, cluster_, keeper_, !why_fewer.empty());
    Conclusion conclusion = legs.run(std::move(mapping), observer, outcome);
    outcome.ending = conclusion.ending(limits);
    outcome.is_exact = conclusion.is_exact;
    outcome.lacks_lookahead = conclusion.lacks_lookahead;
    outcome.counters = conclusion.counters;
    outcome.profile = std::move(conclusion.profile);
    const auto report = [&] { outcome.reports = legs.reports(outcome.ending); };
    cluster_ ? cluster_->work_alone(report) : report();
    outcome.peak_memory = peak_memory();
    if (cluster_) gather_reports(*cluster_, outcome);
    std::ranges::sort(outcome.reports);
    limit_pulses_outside_events(plan.instant_limit);
    return outcome;
}

}  // namespace oopdes::detail
