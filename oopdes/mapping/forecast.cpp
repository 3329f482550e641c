#include "oopdes/mapping/forecast.hpp"

#include <algorithm>

#include "oopdes/mapping/inland.hpp"

namespace oopdes::detail {
namespace {

// Seconds, fitted to the models of the benchmark. That of a message includes the waiting and the
// rollbacks that it brings, which are worst where an LSM has few units.
struct Costs {
    double logging_of_few;  // for each event
    double logging_of_many;
    double logging_inland;
    double message_among_few;
    double message_among_many;
    double round_trip;
};
constexpr Costs on_threads{12e-9, 45e-9, 10e-9, 2e-6, 0.5e-6, 2e-6};
constexpr Costs on_nodes{20e-9, 200e-9, 40e-9, 25e-6, 5e-6, 300e-6};

constexpr std::uint32_t many_units = 8;

// The LSMs are taken to wait for each other after this many events.
constexpr std::size_t events_in_step = 2000;

// Without what the dry run adds.
double work_of(const Sample& sample) {
    return std::max(sample.seconds - 25e-9, 15e-9);
}

// A log pushes a model out of the cache, unless it is too large for that anyway.
double overhead_of(const Sample& sample, const Mapping& mapping, const Costs& costs) {
    constexpr std::size_t largest_in_cache = 8000;
    const std::size_t size = mapping.locations.size();
    const auto [lsm, unit] = mapping.locations[sample.receiver];
    if (mapping.has_inland_on(lsm) && unit == Mapping::inland) {
        return costs.logging_inland +
               costs.round_trip / events_ahead_of_inland(size / mapping.unit_counts.size());
    }
    if (!mapping.has_inland_on(lsm) && mapping.unit_counts[lsm] < many_units)
        return costs.logging_of_few;
    return costs.logging_of_many +
           (size > largest_in_cache ? 0 : std::min(work_of(sample) / 2, 60e-9));
}

double work_of(std::span<const Sample> samples) {
    double work = 0;
    for (const Sample& sample : samples) work += work_of(sample);
    return work;
}

}  // namespace

double forecast_seconds(const Sampling& sampling) {
    return sampling.share > 0 ? work_of(sampling.samples) / sampling.share : forever;
}

double forecast_speedup(std::span<const Sample> samples, const Mapping& mapping,
                        std::uint32_t lsms_per_node) {
    const Costs& costs = mapping.unit_counts.size() > lsms_per_node ? on_nodes : on_threads;
    double total = 0;
    for (std::size_t first = 0; first < samples.size(); first += events_in_step) {
        std::vector<double> busy(mapping.unit_counts.size());
        for (const Sample& sample :
             samples.subspan(first, std::min(events_in_step, samples.size() - first))) {
            const std::uint32_t from = mapping.locations[sample.sender].lsm;
            const std::uint32_t to = mapping.locations[sample.receiver].lsm;
            busy[to] += work_of(sample) + overhead_of(sample, mapping, costs);
            if (from == to) continue;
            const Costs& way = from / lsms_per_node == to / lsms_per_node ? on_threads : on_nodes;
            const double message = mapping.unit_counts[to] < many_units ? way.message_among_few
                                                                        : way.message_among_many;
            busy[from] += message;
            busy[to] += message;
        }
        total += std::ranges::max(busy);
    }
    return total > 0 ? work_of(samples) / total : 0;
}

}  // namespace oopdes::detail
