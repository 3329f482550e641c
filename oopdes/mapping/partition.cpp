#include "oopdes/mapping/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <map>
#include <mutex>
#include <numeric>

#include "oopdes/mapping/mapping.hpp"

namespace oopdes::detail {
namespace {

using Assignment = std::vector<std::uint32_t>;

constexpr Id most_simprocesses_to_sample = 50'000;
constexpr double least_gain = 1.1;

// A vertex is a simprocess with the children that cling to it.
struct Graph {
    std::vector<idx_t> vertex_of;
    std::vector<idx_t> weights;
    std::vector<idx_t> first_edge{0};
    std::vector<idx_t> neighbours;
    std::vector<idx_t> edge_weights;
};

Graph graph_of(const World& world, std::span<const Sample> samples) {
    Graph graph;
    idx_t vertices = 0;
    for (Id id = 0; id < world.size(); ++id) {
        const bool clings = world.clings(id) && world.parent(id) != nobody;
        graph.vertex_of.push_back(clings ? graph.vertex_of[world.parent(id)] : vertices++);
    }
    std::vector<double> loads(static_cast<std::size_t>(vertices));
    std::vector<std::map<idx_t, idx_t>> traffic(loads.size());
    for (const Sample& sample : samples) {
        const idx_t from = graph.vertex_of[sample.sender];
        const idx_t to = graph.vertex_of[sample.receiver];
        loads[to] += sample.seconds;
        if (from == to) continue;
        ++traffic[from][to];
        ++traffic[to][from];
    }
    const double total = std::accumulate(loads.begin(), loads.end(), 1e-12);
    for (std::size_t vertex = 0; vertex < loads.size(); ++vertex) {
        graph.weights.push_back(1 + static_cast<idx_t>(1e7 * loads[vertex] / total));
        for (const auto& [neighbour, messages] : traffic[vertex]) {
            graph.neighbours.push_back(neighbour);
            graph.edge_weights.push_back(messages);
        }
        graph.first_edge.push_back(static_cast<idx_t>(graph.neighbours.size()));
    }
    return graph;
}

// METIS reseeds rand(), and restores the handlers of two signals without their flags and masks.
// This keeps both as the program had them, and lets one thread in at a time.
class MetisScope {
public:
    MetisScope() : lock_(mutex), host_random_(initstate(1, random_.data(), random_.size())) {
        sigaction(SIGABRT, nullptr, &on_abort_);
        sigaction(SIGTERM, nullptr, &on_terminate_);
    }
    MetisScope(const MetisScope&) = delete;
    MetisScope& operator=(const MetisScope&) = delete;
    ~MetisScope() {
        sigaction(SIGABRT, &on_abort_, nullptr);
        sigaction(SIGTERM, &on_terminate_, nullptr);
        setstate(host_random_);
    }

private:
    static inline std::mutex mutex;
    const std::scoped_lock<std::mutex> lock_;
    alignas(4) std::array<char, 128> random_{};
    char* host_random_;
    struct sigaction on_abort_{};
    struct sigaction on_terminate_{};
};

// METIS prints complaints when a part could stay empty, so it is not asked then.
Assignment divide(Graph& graph, std::uint32_t lsms, idx_t imbalance_per_mille) {
    auto vertices = static_cast<idx_t>(graph.weights.size());
    auto parts = static_cast<idx_t>(lsms);
    const idx_t total = std::accumulate(graph.weights.begin(), graph.weights.end(), idx_t{0});
    const idx_t heaviest = std::ranges::max(graph.weights);
    parts = std::min({parts, vertices, std::max<idx_t>(2, total / heaviest)});
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_UFACTOR] = imbalance_per_mille;
    options[METIS_OPTION_NCUTS] = 3;
    idx_t constraints = 1;
    idx_t cut = 0;
    std::vector<idx_t> part(graph.weights.size());
    if (parts > 1) {
        const MetisScope scope;
        METIS_PartGraphRecursive(&vertices, &constraints, graph.first_edge.data(),
                                 graph.neighbours.data(), graph.weights.data(), nullptr,
                                 graph.edge_weights.data(), &parts, nullptr, nullptr,
                                 options.data(), &cut, part.data());
    }
    Assignment assignment;
    for (const idx_t vertex : graph.vertex_of) {
        assignment.push_back(static_cast<std::uint32_t>(part[vertex]));
    }
    return assignment;
}

// The time that the busiest LSM would take.
double cost_of(const Assignment& lsm_of, std::span<const Sample> samples, std::uint32_t lsms,
               double message_seconds) {
    std::vector<double> costs(lsms);
    for (const auto& [sender, receiver, seconds] : samples) {
        costs[lsm_of[receiver]] += seconds;
        if (lsm_of[sender] == lsm_of[receiver]) continue;
        costs[lsm_of[sender]] += message_seconds;
        costs[lsm_of[receiver]] += message_seconds;
    }
    return std::ranges::max(costs);
}

}  // namespace

void drop_outliers(std::vector<Sample>& samples) {
    if (samples.empty()) return;
    std::vector<Sample> sorted = samples;
    const auto bound = sorted.begin() + std::ssize(sorted) * 998 / 1000;
    std::ranges::nth_element(sorted, bound, {}, &Sample::seconds);
    for (Sample& sample : samples) sample.seconds = std::min(sample.seconds, bound->seconds);
}

bool can_be_sampled(const World& world) {
    return world.size() <= most_simprocesses_to_sample && world.preferences().empty();
}

bool is_worth_sampling(const World& world, std::uint32_t lsms) {
    return lsms > 1 && world.size() > lsms && can_be_sampled(world);
}

// A division fits the chance traffic of the sample that it is made from, so it is judged on the
// other half. It must also keep as many LSMs busy as the user has asked for, if the hierarchy does.
Assignment partition(const World& world, std::span<const Sample> samples, std::uint32_t lsms,
                     double message_seconds) {
    const std::span<const Sample> held_out = samples.subspan(samples.size() / 2);
    if (held_out.size() < std::size_t{4} * world.size()) return {};
    const Mapping by_hierarchy = map_world(world, "hierarchy", lsms);
    Assignment best;
    for (const Location& location : by_hierarchy.locations) best.push_back(location.lsm);
    double to_beat = cost_of(best, held_out, lsms, message_seconds) / least_gain;
    best.clear();
    Graph graph = graph_of(world, samples.first(samples.size() / 2));
    for (const idx_t imbalance : {20, 150}) {
        Assignment candidate = divide(graph, lsms, imbalance);
        const double cost = cost_of(candidate, held_out, lsms, message_seconds);
        const bool is_spread = map_world(world, candidate, lsms).active_lsms().size() >=
                               by_hierarchy.active_lsms().size();
        if (cost >= to_beat || !is_spread) continue;
        to_beat = cost;
        best = std::move(candidate);
    }
    return best;
}

}  // namespace oopdes::detail
