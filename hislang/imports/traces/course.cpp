#include "hislang/imports/traces/course.hpp"

#include <algorithm>
#include <numeric>

namespace hislang::imports::traces {
namespace {

constexpr std::size_t most_compared = 32;  // beyond that many calls, only their own times decide
constexpr std::size_t longest_round = 4;

// Clocks round, so a call may seem to begin just before the last one has ended.
bool is_over_before(const Call& a, const Call& b) {
    return a.end <= b.start + std::min(1.0, 0.05 * std::min(a.duration(), b.duration()));
}

auto pair_of(const Call& caller, const Call& a, const Call& b) {
    return std::tuple(caller.operation, std::min(a.operation, b.operation),
                      std::max(a.operation, b.operation));
}

// How often the `length` parts from `first` on come in a row.
std::size_t rounds_at(const std::vector<Course>& parts, std::size_t first, std::size_t length) {
    std::size_t end = first + length;
    while (end < parts.size() && parts[end].steps == parts[end - length].steps) ++end;
    return (end - first) / length;
}

// The gap before a loop's first round also holds what prepares the loop. This takes that out.
Reading lead_of(std::vector<Reading>& gaps) {
    double later = 0;
    for (std::size_t i = 1; i < gaps.size(); ++i) later += gaps[i].value;
    const double lead = std::max(gaps[0].value - later / static_cast<double>(gaps.size() - 1), 0.0);
    gaps[0].value -= lead;
    return {lead, gaps[0].call};
}

// Each part begins with a gap.
Course with_loops(std::vector<Course> parts) {
    Course whole;
    for (std::size_t first = 0; first < parts.size();) {
        std::size_t length = 1;
        while (length <= longest_round && rounds_at(parts, first, length) < 2) ++length;
        if (length > longest_round) {
            whole.append(std::move(parts[first++]));
            continue;
        }
        const std::size_t rounds = rounds_at(parts, first, length);
        for (std::size_t i = length; i < rounds * length; ++i)
            parts[first + i % length].absorb(parts[first + i]);
        whole.add(parts[first].steps[0], {lead_of(parts[first].values[0])});
        whole.add({Act::repeat}, {Reading{static_cast<double>(rounds)}});
        for (std::size_t i = 0; i < length; ++i) whole.append(std::move(parts[first + i]));
        whole.add({Act::again});
        first += rounds * length;
    }
    return whole;
}

// One for each set of like parts, in an order that does not depend on their times.
std::vector<Course> gathered(std::vector<Course> parts, Act opening, Act closing) {
    std::ranges::stable_sort(parts, std::less{}, &Course::steps);
    std::vector<Course> sets;
    for (std::size_t first = 0; first < parts.size();) {
        const std::size_t count = rounds_at(parts, first, 1);
        for (std::size_t i = 1; i < count; ++i) parts[first].absorb(parts[first + i]);
        Course& set = sets.emplace_back();
        if (count > 1) set.add({opening}, {Reading{static_cast<double>(count)}});
        set.append(std::move(parts[first]));
        if (count > 1) set.add({closing});
        first += count;
    }
    return sets;
}

}  // namespace

void Course::add(Step step, std::vector<Reading> own) {
    steps.push_back(step);
    values.push_back(std::move(own));
}

void Course::append(Course other) {
    for (std::size_t i = 0; i < other.steps.size(); ++i)
        add(other.steps[i], std::move(other.values[i]));
}

void Course::absorb(const Course& like) {
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i].insert(values[i].end(), like.values[i].begin(), like.values[i].end());
}

Courses::Courses(const std::vector<Request>& requests, std::uint32_t kept) : kept_(kept) {
    for (const Request& request : requests) {
        for (const Call& caller : request.calls) {
            if (caller.operation >= kept) continue;
            const Calls calls = children_of(request, caller, true);
            for (std::size_t i = 0; calls.size() <= most_compared && i < calls.size(); ++i) {
                for (std::size_t j = 0; j < i; ++j) {
                    Tally& tally = tallies_[pair_of(caller, *calls[j], *calls[i])];
                    ++tally.pairs;
                    tally.overlaps += is_over_before(*calls[j], *calls[i]) ? 0 : 1;
                }
            }
        }
    }
}

Courses::Calls Courses::children_of(const Request& request, const Call& call, bool awaited) const {
    Calls calls;
    for (const std::uint32_t index : call.children) {
        const Call& child = request.calls[index];
        if (child.operation < kept_ && child.is_awaited == awaited) calls.push_back(&child);
    }
    return calls;
}

bool Courses::precedes(const Call& caller, const Call& a, const Call& b) const {
    if (!is_over_before(a, b)) return false;
    const auto found = tallies_.find(pair_of(caller, a, b));
    return found == tallies_.end() || found->second.overlaps * 5 < found->second.pairs;
}

// Each stage is over before the next begins.
std::vector<Courses::Calls> Courses::stages_of(const Call& caller, const Calls& calls) const {
    std::vector<Calls> stages;
    std::size_t reach = 0;  // the first call that may begin a new stage
    for (std::size_t i = 0; i < calls.size(); ++i) {
        if (i >= reach) stages.emplace_back();
        stages.back().push_back(calls[i]);
        for (std::size_t j = std::max(reach, i + 1); j < calls.size(); ++j) {
            if (calls.size() > most_compared && is_over_before(*calls[i], *calls[j])) break;
            if (!precedes(caller, *calls[i], *calls[j])) reach = j + 1;
        }
    }
    return stages;
}

// Calls that follow one another share a branch. If that joins them all, each gets its own.
std::vector<Courses::Calls> Courses::branches_of(const Call& caller, const Calls& calls) const {
    std::vector<std::size_t> labels(calls.size());
    std::iota(labels.begin(), labels.end(), 0);
    for (std::size_t i = 0; calls.size() <= most_compared && i < calls.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            const auto [from, to] = std::pair(labels[i], labels[j]);
            if (precedes(caller, *calls[j], *calls[i])) std::ranges::replace(labels, from, to);
        }
    }
    if (std::ranges::equal(labels, std::vector(labels.size(), labels[0])))
        std::iota(labels.begin(), labels.end(), 0);
    std::vector<Calls> branches(calls.size());
    for (std::size_t i = 0; i < calls.size(); ++i) branches[labels[i]].push_back(calls[i]);
    std::erase(branches, Calls{});
    return branches;
}

Course Courses::sequence(const Call& caller, const Calls& calls, Act gap, double& now) const {
    std::vector<Course> parts;
    for (const Calls& stage : stages_of(caller, calls)) {
        Course& part = parts.emplace_back();
        const Call* owner = stage.size() == 1 ? stage[0] : &caller;
        part.add({gap}, {{std::max(stage[0]->start - now, 0.0), owner}});
        now = stage[0]->start;
        if (stage.size() > 1) {
            part.append(side_by_side(caller, stage, now));
        } else {
            part.add({Act::call, stage[0]->operation});
            now = stage[0]->end;
        }
    }
    return with_loops(std::move(parts));
}

// The gaps within branches overlap each other and other calls, so they are not taken as work.
Course Courses::side_by_side(const Call& caller, const Calls& calls, double& now) const {
    const double start = now;
    std::vector<Course> parts;
    for (const Calls& branch : branches_of(caller, calls)) {
        double end = start;
        parts.push_back(sequence(caller, branch, Act::wait, end));
        now = std::max(now, end);
    }
    std::vector<Course> sets = gathered(std::move(parts), Act::spread, Act::join);
    if (sets.size() == 1) return std::move(sets[0]);
    Course whole;
    for (Course& set : sets) {
        whole.add({whole.steps.empty() ? Act::fork : Act::next});
        whole.append(std::move(set));
    }
    whole.add({Act::join});
    return whole;
}

Course Courses::of(const Request& request, const Call& call) const {
    std::vector<Course> messages;
    for (const Call* child : children_of(request, call, false))
        messages.emplace_back().add({Act::send, child->operation},
                                    {{std::max(child->start - call.start, 0.0), child}});
    Course whole;
    for (Course& set : gathered(std::move(messages), Act::repeat, Act::again))
        whole.append(std::move(set));
    const Act gap = call.is_client ? Act::wait : Act::work;
    double now = call.start;
    whole.append(sequence(call, children_of(request, call, true), gap, now));
    whole.add({gap}, {{std::max(call.end - now, 0.0), &call}});
    return whole;
}

}  // namespace hislang::imports::traces
