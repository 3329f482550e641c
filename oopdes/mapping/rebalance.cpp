#include "oopdes/mapping/rebalance.hpp"

#include <algorithm>
#include <numeric>

#include "oopdes/mapping/forecast.hpp"
#include "oopdes/mapping/inland.hpp"
#include "oopdes/mapping/mapping.hpp"

namespace oopdes::detail {
namespace {

// A sample, as what it stands for in each second of the run.
struct Flow {
    Id sender;
    Id receiver;
    double work;
    double events;
};

// A mapping fits the chance of the samples that it is made from, so it is judged on the others.
struct Flows {
    explicit Flows(const std::vector<Workload>& workloads) {
        for (const auto& [busy, samples] : workloads) {
            double seconds = 1e-12;
            for (const Sample& sample : samples) seconds += sample.seconds;
            const double events = 2 * busy / seconds;
            for (std::size_t i = 0; i < samples.size(); ++i) {
                const auto [sender, receiver, own] = samples[i];
                (i / Workload::burst % 2 == 0 ? known : held_out)
                    .push_back({sender, receiver, own * events, events});
            }
        }
    }

    std::vector<Flow> known;
    std::vector<Flow> held_out;
};

// Subhierarchies that move as a whole. Only one with more than `most` of the work is taken apart.
struct Movables {
    Movables(const World& world, const Mapping& mapping, const std::vector<Flow>& flows,
             double most)
        : root_of(world.size()), work(world.size()) {
        std::vector<float> below(world.size());
        for (const Flow& flow : flows) below[flow.receiver] += static_cast<float>(flow.work);
        for (Id id = world.size(); id-- > 0;) {
            hitwarp::spill::note_visit();
            if (world.parent(id) != nobody) below[world.parent(id)] += below[id];
        }
        for (Id id = 0; id < world.size(); ++id) {
            const Id parent = world.parent(id);
            const bool is_root = parent == nobody || (below[parent] > most && !world.clings(id)) ||
                                 mapping.locations[id].lsm != mapping.locations[parent].lsm;
            root_of[id] = is_root ? id : root_of[parent];
        }
        for (const Flow& flow : flows)
            work[root_of[flow.receiver]] += static_cast<float>(flow.work);
    }

    // Gives each simprocess the LSM of its root.
    void complete(std::vector<std::uint32_t>& lsm_of) const {
        for (std::size_t id = 0; id < lsm_of.size(); ++id) lsm_of[id] = lsm_of[root_of[id]];
    }

    std::vector<Id> root_of;
    std::vector<float> work;  // by root
};

// The busiest parts go to the LSM with the least to do, as far as that helps. All else stays.
std::vector<std::uint32_t> with_few_moves(const Movables& parts, const Mapping& mapping) {
    std::vector<std::uint32_t> lsm_of(mapping.locations.size());
    std::vector<double> loads(mapping.unit_counts.size());
    std::vector<Id> busy;
    for (Id id = 0; id < lsm_of.size(); ++id) {
        loads[lsm_of[id] = mapping.locations[id].lsm] += parts.work[id];
        if (parts.work[id] > 0) busy.push_back(id);
    }
    std::ranges::stable_sort(busy, std::greater(), [&](Id id) { return parts.work[id]; });
    for (const Id id : busy) {
        const auto least = std::ranges::min_element(loads);
        if (*least + 1.5 * parts.work[id] > loads[lsm_of[id]]) continue;
        loads[lsm_of[id]] -= parts.work[id];
        *least += parts.work[id];
        lsm_of[id] = static_cast<std::uint32_t>(least - loads.begin());
    }
    parts.complete(lsm_of);
    return lsm_of;
}

// Runs of neighbours with equal work. This needs no sample of each part, and cuts few links.
std::vector<std::uint32_t> in_runs(const Movables& parts, const Mapping& mapping) {
    const auto lsms = static_cast<double>(mapping.unit_counts.size());
    const double total = std::accumulate(parts.work.begin(), parts.work.end(), 1e-12);
    std::vector<std::uint32_t> lsm_of;
    lsm_of.reserve(parts.work.size());
    double dealt = 0;
    for (const double work : parts.work) {
        lsm_of.push_back(
            static_cast<std::uint32_t>(std::min((dealt + work / 2) / total * lsms, lsms - 1)));
        dealt += work;
    }
    parts.complete(lsm_of);
    return lsm_of;
}

// What the busiest LSM would have to do.
double strain_of(const Mapping& mapping, const std::vector<Flow>& flows, double message_seconds) {
    std::vector<double> loads(mapping.unit_counts.size());
    for (const Flow& flow : flows) {
        const std::uint32_t from = mapping.locations[flow.sender].lsm;
        const std::uint32_t to = mapping.locations[flow.receiver].lsm;
        loads[to] += flow.work;
        if (from == to) continue;
        loads[from] += flow.events * message_seconds;
        loads[to] += flow.events * message_seconds;
    }
    return std::ranges::max(loads);
}

// A model that has had inlands gets new ones. Returns the share of its speed that it so keeps.
double renew_inlands(Mapping& next, const Mapping& old, const std::vector<Workload>& workloads) {
    constexpr double speed_without_inland = 0.75;
    const auto inlands = std::ranges::count(old.has_inland, true);
    if (inlands == 0) return 1;
    // The samples are few, so each simprocess counts as having had one more event.
    std::vector<Sample> samples;
    samples.reserve(next.locations.size());
    for (Id id = 0; id < next.locations.size(); ++id) samples.push_back({id, id, 0});
    for (const Workload& workload : workloads)
        samples.insert(samples.end(), workload.samples.begin(), workload.samples.end());
    find_inlands(next, samples);
    return std::ranges::count(next.has_inland, true) < inlands ? speed_without_inland : 1;
}

}  // namespace

// A run on one LSM has no log yet, and its samples are in the order of time, as a forecast needs.
std::optional<Proposal> rebalanced(const World& world, const Mapping& mapping,
                                   const std::vector<Workload>& workloads, const Tenants& tenants,
                                   std::uint32_t lsms_per_node) {
    const Flows flows(workloads);
    if (flows.held_out.empty()) return std::nullopt;
    const auto lsms = static_cast<std::uint32_t>(mapping.unit_counts.size());
    const auto gain_of = [&](const Mapping& other) {
        if (workloads.size() == 1)
            return forecast_speedup(workloads[0].samples, other, lsms_per_node);
        const auto gain_with = [&](double message_seconds) {
            return strain_of(mapping, flows.held_out, message_seconds) /
                   strain_of(other, flows.held_out, message_seconds);
        };
        return std::min(gain_with(0), gain_with(lsms > lsms_per_node ? 5e-6 : 0.5e-6));
    };
    double total = 0;
    for (const Flow& flow : flows.known) total += flow.work;
    std::optional<Proposal> best;
    double to_beat = 1.2;
    for (const double parts_of_share : {1, 4}) {
        const Movables parts(world, mapping, flows.known, total / lsms / parts_of_share);
        for (const auto divide : {with_few_moves, in_runs}) {
            std::vector<std::uint32_t> lsm_of = divide(parts, mapping);
            tenants.keep_together(lsm_of);
            Mapping candidate = map_world(world, lsm_of, lsms);
            const double kept = renew_inlands(candidate, mapping, workloads);
            const double gain = kept * gain_of(candidate);
            if (!(gain > to_beat)) continue;
            to_beat = 1.05 * gain;
            best = {std::move(candidate), gain};
        }
    }
    return best;
}

}  // namespace oopdes::detail
