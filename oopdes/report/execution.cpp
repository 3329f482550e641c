#include "oopdes/report/execution.hpp"

#include <algorithm>

#include "oopdes/kernel/world.hpp"

namespace oopdes::detail {

void Execution::add(const World& world, const Outcome& outcome, const Plan& used) {
    constexpr std::size_t most_named = 20;
    Execution one;
    one.counters = outcome.counters;
    one.seconds = outcome.seconds;
    one.rehearsal_seconds = outcome.rehearsal_seconds;
    one.lsms_used = outcome.lsms_used;
    one.peak_memory = outcome.peak_memory;
    one.protocol = outcome.protocol;
    one.is_exact = outcome.is_exact;
    one.runs = 1;
    one.samples = outcome.profile.samples;
    std::vector<std::pair<std::uint64_t, Id>> counts;
    counts.reserve(outcome.profile.rollbacks.size());
    for (const auto& [id, count] : outcome.profile.rollbacks) counts.emplace_back(count, id);
    std::ranges::sort(counts, std::greater());
    counts.resize(std::min(counts.size(), most_named));
    for (const auto& [count, id] : counts) one.rollbacks[world.path(id)] = count;
    merge(one);
    if (advice.empty()) advice = advice_on(world, outcome, used);
}

void Execution::merge(const Execution& other) {
    counters += other.counters;
    seconds += other.seconds;
    rehearsal_seconds += other.rehearsal_seconds;
    lsms_used = std::max(lsms_used, other.lsms_used);
    peak_memory = std::max(peak_memory, other.peak_memory);
    if (!other.protocol.empty()) protocol = other.protocol;
    is_exact = is_exact && other.is_exact;
    runs += other.runs;
    for (std::size_t task = 0; task < samples.size(); ++task) samples[task] += other.samples[task];
    for (const auto& [path, count] : other.rollbacks) rollbacks[path] += count;
    if (course.empty()) course = other.course;
}

}  // namespace oopdes::detail
