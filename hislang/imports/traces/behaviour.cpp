#include "hislang/imports/traces/behaviour.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace hislang::imports::traces {
namespace {

constexpr std::size_t most_steps = 700;
constexpr std::size_t most_operations = 150;
constexpr std::size_t most_entries = 30;
constexpr std::size_t most_ways = 12;
constexpr std::size_t most_kinds = 12;

// The rarest entries become one, without their calls.
std::size_t pool_rare_entries(std::vector<Request>& requests, Sample& sample) {
    using Name = std::pair<std::string, std::string>;
    const auto name_of = [&](const Request& request) {
        return Name(sample.text(request.calls[0].service), sample.text(request.calls[0].name));
    };
    std::map<Name, std::ptrdiff_t> counts;
    for (const Request& request : requests) ++counts[name_of(request)];
    if (counts.size() <= most_entries) return 0;
    std::vector<std::pair<Name, std::ptrdiff_t>> ranked(counts.begin(), counts.end());
    std::ranges::stable_sort(ranked, {}, [](const auto& each) { return -each.second; });
    counts = {ranked.begin(), ranked.begin() + most_entries - 1};
    std::size_t pooled = 0;
    for (Request& request : requests) {
        if (counts.contains(name_of(request))) continue;
        request.calls = {Call{.end = request.latency(),
                              .service = sample.word("other"),
                              .name = sample.word("rare requests"),
                              .is_client = true}};
        ++pooled;
    }
    return pooled;
}

std::vector<std::uint32_t> kinds_of(const std::vector<Request>& requests) {
    using Edges = std::set<std::pair<std::uint32_t, std::uint32_t>>;
    std::map<Edges, std::vector<std::size_t>> members;
    for (std::size_t i = 0; i < requests.size(); ++i) {
        Edges edges;
        for (const Call& call : requests[i].calls)
            edges.emplace(requests[i].calls[call.parent].operation, call.operation);
        members[edges].push_back(i);
    }
    std::vector<std::vector<std::size_t>> frequent;
    for (auto& [edges, group] : members) {
        if (group.size() >= std::max<std::size_t>(10, requests.size() / 200))
            frequent.push_back(std::move(group));
    }
    std::ranges::stable_sort(frequent, std::greater{}, &std::vector<std::size_t>::size);
    std::vector<std::uint32_t> kinds(requests.size());
    if (members.size() == 1) return kinds;
    for (std::uint32_t kind = 1; kind < most_kinds && kind <= frequent.size(); ++kind) {
        for (const std::size_t i : frequent[kind - 1]) kinds[i] = kind;
    }
    return kinds;
}

// All that was seen of one course of an operation.
struct Seen {
    std::vector<Step> steps;
    std::vector<std::vector<Observation>> values{};
    std::vector<Observation> durations{};
    double time = 0;

    double mean() const { return time / static_cast<double>(durations.size()); }
};
using AllSeen = std::vector<std::vector<Seen>>;  // by operation; those with the most time first

// Operations from `kept` on are followed only where a request begins, and without their calls.
AllSeen observe(const std::vector<Request>& requests, const std::vector<std::uint32_t>& kinds,
                std::size_t operations, std::uint32_t kept) {
    const Courses courses(requests, kept);
    std::vector<std::map<std::vector<Step>, std::size_t>> known(operations);
    AllSeen all(operations);
    for (std::uint32_t i = 0; i < requests.size(); ++i) {
        for (const Call& call : requests[i].calls) {
            if (call.operation >= kept && call.depth > 0) continue;
            const Course course = courses.of(requests[i], call);
            std::vector<Seen>& list = all[call.operation];
            const auto [place, is_new] = known[call.operation].emplace(course.steps, list.size());
            if (is_new) list.emplace_back(Seen{course.steps}).values.resize(course.steps.size());
            Seen& seen = list[place->second];
            for (std::size_t step = 0; step < course.steps.size(); ++step) {
                for (const auto& [value, owner] : course.values[step])
                    seen.values[step].push_back({value, owner, kinds[i]});
            }
            seen.durations.push_back({call.duration(), &call, kinds[i]});
            seen.time += call.duration();
        }
    }
    for (std::vector<Seen>& list : all) std::ranges::stable_sort(list, std::greater{}, &Seen::time);
    return all;
}

// How many courses of each operation fit: its first, and then those with the most time for their
// size. Nothing if the first ones leave too little room.
std::optional<std::vector<std::size_t>> ration(const AllSeen& all) {
    std::vector<std::size_t> rations(all.size());
    std::vector<std::pair<double, std::size_t>> wishes;
    std::size_t size = 0;
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (all[i].empty()) continue;
        rations[i] = 1;
        size += all[i][0].steps.size();
        for (std::size_t way = 1; way < std::min(all[i].size(), most_ways); ++way)
            wishes.emplace_back(all[i][way].time / static_cast<double>(all[i][way].steps.size()),
                                i);
    }
    if (size > most_steps * 3 / 4) return {};
    std::ranges::sort(wishes, std::greater{});
    for (const auto& [worth, i] : wishes) {
        const std::size_t more = all[i][rations[i]].steps.size();
        if (size + more > most_steps) continue;
        size += more;
        ++rations[i];
    }
    return rations;
}

// A call whose course is not kept counts for the one that lasts most nearly as long.
std::vector<Way> ways_of(const std::vector<Seen>& list, std::size_t kept, std::size_t kinds,
                         Tabulator& tabulator) {
    std::vector<Way> ways;
    for (std::size_t i = 0; i < kept; ++i) {
        Way& way = ways.emplace_back(Way{list[i].steps, {}, std::vector<double>(kinds)});
        for (std::size_t step = 0; step < way.steps.size(); ++step) {
            const std::vector<Observation>& values = list[i].values[step];
            const Act act = way.steps[step].act;
            Table& table = way.tables.emplace_back();
            if (act == Act::repeat || act == Act::spread) {
                table = tabulator.of_counts(values);
            } else if (!values.empty()) {
                table = tabulator.of_times(values);
            }
        }
    }
    const auto end = list.begin() + static_cast<std::ptrdiff_t>(kept);
    for (std::size_t i = 0; i < list.size(); ++i) {
        for (const Observation& call : list[i].durations) {
            const auto nearest = std::ranges::min_element(
                list.begin(), end, {},
                [&](const Seen& s) { return std::abs(s.mean() - call.value); });
            ++ways[i < kept ? i : static_cast<std::size_t>(nearest - list.begin())]
                  .counts[call.kind];
        }
    }
    return ways;
}

std::vector<Entry> entries_of(const std::vector<Request>& requests,
                              const std::vector<std::uint32_t>& kinds, std::size_t kind_count) {
    std::map<std::uint32_t, Entry> by_operation;
    for (std::size_t i = 0; i < requests.size(); ++i) {
        Entry& entry = by_operation[requests[i].calls[0].operation];
        entry.operation = requests[i].calls[0].operation;
        entry.counts.resize(kind_count);
        ++entry.counts[kinds[i]];
        entry.latencies.push_back(requests[i].latency());
    }
    std::vector<Entry> entries;
    entries.reserve(by_operation.size());
    for (auto& [operation, entry] : by_operation) entries.push_back(std::move(entry));
    std::ranges::stable_sort(entries, std::greater{},
                             [](const Entry& entry) { return entry.latencies.size(); });
    return entries;
}

// Returns how many calls have taken a course that is not kept.
std::size_t add_ways(Behaviour& behaviour, const AllSeen& all,
                     const std::vector<std::size_t>& rations, Tabulator& tabulator) {
    std::vector<std::uint32_t> open;
    open.reserve(behaviour.entries.size());
    for (const Entry& entry : behaviour.entries) open.push_back(entry.operation);
    std::size_t replaced = 0;
    while (!open.empty()) {
        const std::uint32_t i = open.back();
        open.pop_back();
        if (behaviour.ways.contains(i)) continue;
        behaviour.ways[i] = ways_of(all[i], rations[i], behaviour.kinds, tabulator);
        for (std::size_t way = rations[i]; way < all[i].size(); ++way)
            replaced += all[i][way].durations.size();
        for (const Way& way : behaviour.ways[i]) {
            for (const Step& step : way.steps) {
                if (step.act == Act::call || step.act == Act::send) open.push_back(step.operation);
            }
        }
    }
    return replaced;
}

}  // namespace

Behaviour behaviour_of(std::vector<Request> requests, Sample& sample,
                       std::vector<std::string>& notes) {
    if (const std::size_t pooled = pool_rare_entries(requests, sample)) {
        notes.push_back(fmt::format(
            "requests that begin at rare operations, and become one plain delay: {}", pooled));
    }
    Behaviour behaviour;
    behaviour.operations = name_operations(requests, sample);
    const std::size_t operations = behaviour.operations.size();
    const std::vector<std::uint32_t> kinds = kinds_of(requests);
    behaviour.kinds = std::ranges::max(kinds) + std::size_t{1};
    behaviour.entries = entries_of(requests, kinds, behaviour.kinds);

    AllSeen all;
    std::optional<std::vector<std::size_t>> rations;
    for (std::size_t kept = std::min(operations, most_operations); !rations; kept = kept * 3 / 4) {
        all.clear();
        all = observe(requests, kinds, operations, static_cast<std::uint32_t>(kept));
        rations = ration(all);
    }
    double latency = 0;
    for (const Request& request : requests) {
        const auto count = static_cast<double>(requests.size());
        latency += request.latency() / count;
        behaviour.calls_per_request += static_cast<double>(request.calls.size()) / count;
    }
    Tabulator tabulator(behaviour.kinds, latency / 200);
    if (const std::size_t replaced = add_ways(behaviour, all, *rations, tabulator)) {
        notes.push_back(fmt::format(
            "spans whose calls come in a rare order, which a more frequent one stands for: {}",
            replaced));
    }
    if (behaviour.ways.size() < operations) {
        notes.push_back(fmt::format(
            "minor operations, which the model has only as time of their callers: {} of {}",
            operations - behaviour.ways.size(), operations));
    }
    behaviour.correlation = tabulator.correlation(requests);
    return behaviour;
}

}  // namespace hislang::imports::traces
