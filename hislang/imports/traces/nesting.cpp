#include "hislang/imports/traces/nesting.hpp"

#include <algorithm>

namespace hislang::imports::traces {
namespace {

constexpr std::size_t most_siblings = 32;

struct Scatter {
    double count = 0;
    double mean = 0;
    double squares = 0;

    void add(double value) {
        const double deviation = value - mean;
        mean += deviation / ++count;
        squares += deviation * (value - mean);
    }
};

struct Suspect {
    double seen = 0;
    Scatter duration;  // when it encloses any, like the next
    Scatter rest;      // from their last end to its own

    // Beside an independent call, the rest would vary at least as much as the duration.
    bool is_parent() const {
        return rest.count >= std::max(20.0, 0.9 * seen) && 4 * rest.squares < duration.squares;
    }
};

bool could_be_parent(const Request& request, const Call& call) {
    const Call& parent = request.calls[call.parent];
    return call.depth > 0 && call.children.empty() && call.is_awaited &&
           call.service == parent.service && parent.children.size() <= most_siblings;
}

std::vector<std::uint32_t> enclosed_by(const Request& request, const Call& call) {
    constexpr double slack = 0.01;
    std::vector<std::uint32_t> enclosed;
    for (const std::uint32_t index : request.calls[call.parent].children) {
        const Call& other = request.calls[index];
        if (other.is_awaited && other.name != call.name && other.start >= call.start &&
            other.end <= call.end + slack)
            enclosed.push_back(index);
    }
    return enclosed;
}

void copy_tree(const std::vector<Call>& from, std::uint32_t index, std::uint32_t parent,
               std::vector<Call>& to) {
    const auto self = static_cast<std::uint32_t>(to.size());
    Call& call = to.emplace_back(from[index]);
    call.children.clear();
    if (self > 0) {
        call.parent = parent;
        call.depth = static_cast<std::uint16_t>(to[parent].depth + 1);
        to[parent].children.push_back(self);
    }
    for (const std::uint32_t child : from[index].children) copy_tree(from, child, self, to);
}

using Suspects = std::map<std::pair<Word, Word>, Suspect>;

std::size_t nest(Request& request, Suspects& suspects) {
    std::size_t moved = 0;
    for (std::uint32_t i = 0; i < request.calls.size(); ++i) {
        Call& call = request.calls[i];
        if (!could_be_parent(request, call) || !suspects[{call.service, call.name}].is_parent())
            continue;
        call.children = enclosed_by(request, call);
        for (const std::uint32_t child : call.children) {
            std::erase(request.calls[call.parent].children, child);
            request.calls[child].parent = i;
        }
        moved += call.children.size();
    }
    if (moved == 0) return 0;
    std::vector<Call> calls;
    calls.reserve(request.calls.size());
    copy_tree(request.calls, 0, 0, calls);
    request.calls = std::move(calls);
    return moved;
}

}  // namespace

std::size_t nest_enclosed(std::vector<Load>& loads) {
    Suspects suspects;
    for (const Request& request : loads[0].requests) {
        for (const Call& call : request.calls) {
            if (!could_be_parent(request, call)) continue;
            Suspect& suspect = suspects[{call.service, call.name}];
            ++suspect.seen;
            const std::vector<std::uint32_t> enclosed = enclosed_by(request, call);
            if (enclosed.empty()) continue;
            double end = call.start;
            for (const std::uint32_t i : enclosed) end = std::max(end, request.calls[i].end);
            suspect.duration.add(call.duration());
            suspect.rest.add(call.end - end);
        }
    }
    std::size_t moved = 0;
    for (Load& load : loads) {
        for (Request& request : load.requests) moved += nest(request, suspects);
    }
    return moved;
}

}  // namespace hislang::imports::traces
