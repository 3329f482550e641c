#include "hislang/imports/traces/loads.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hislang::imports::traces {
namespace {

constexpr std::size_t smallest_load = 100;
constexpr double least_step = 1.15;  // between the rates of two loads

// The requests from some files and folders.
struct Recording {
    Load load;
    double first = 0;
    double last = 0;

    void take(Recording& other) {
        first = load.requests.empty() ? other.first : std::min(first, other.first);
        last = std::max(last, other.last);
        load.total += other.load.total;
        std::ranges::move(other.load.requests, std::back_inserter(load.requests));
    }
};

void note(std::vector<std::string>& notes, std::size_t count, std::string_view what) {
    if (count > 0) notes.push_back(fmt::format("{}: {}", what, count));
}

std::map<std::uint32_t, Recording> recordings_of(Sample& sample, std::vector<std::string>& notes) {
    std::map<std::uint32_t, Recording> recordings;
    std::map<std::uint32_t, double> kept_roots;
    Repairs repairs;
    std::size_t too_large = 0;
    for (auto& [id, trace] : sample.traces()) {
        for (const Span& span : trace.spans) kept_roots[span.source] += span.parent == 0 ? 1 : 0;
        too_large += trace.is_too_large ? 1 : 0;
        if (trace.is_too_large) continue;
        std::optional<Request> request = request_of(std::move(trace.spans), sample, repairs);
        if (!request) continue;
        Recording one{{.requests = {}, .total = 1}, request->start, request->start};
        one.load.requests.push_back(std::move(*request));
        recordings[one.load.requests[0].source].take(one);
    }
    sample.traces().clear();
    // The roots were counted exactly, which is better than the sample's nominal fraction.
    for (auto& [source, recording] : recordings) {
        const double roots = kept_roots[source];
        recording.load.total *= roots >= smallest_load
                                    ? static_cast<double>(sample.roots_in(source)) / roots
                                    : 1 / sample.fraction();
    }
    note(notes, too_large,
         fmt::format("traces of more than {} spans, which are left out", Sample::largest_trace));
    note(notes, repairs.adopted, "spans without their parent, put under a span that encloses them");
    note(notes, repairs.shifted, "spans that are moved into their parent, as the clocks differ");
    note(notes, repairs.unreached,
         fmt::format("spans in a circle of parents or more than {} deep, which are left out",
                     deepest_call));
    return recordings;
}

// Small ones join up, and so do those that were made at the same time.
std::vector<Recording> joined(std::map<std::uint32_t, Recording> sources) {
    std::vector<Recording> large;
    Recording small;
    for (auto& [source, recording] : sources) {
        const bool is_large = recording.load.requests.size() >= smallest_load;
        (is_large ? large.emplace_back() : small).take(recording);
    }
    if (large.empty() || small.load.requests.size() >= smallest_load) {
        large.push_back(std::move(small));
    } else if (!small.load.requests.empty()) {
        std::ranges::min_element(large, {}, [&](const Recording& each) {
            return std::max(each.first - small.last, small.first - each.last);
        })->take(small);
    }
    std::ranges::stable_sort(large, {}, &Recording::first);
    std::vector<Recording> apart;
    for (Recording& each : large) {
        const bool overlaps =
            !apart.empty() &&
            std::min(apart.back().last, each.last) - each.first > (each.last - each.first) / 2;
        (overlaps ? apart.back() : apart.emplace_back()).take(each);
    }
    return apart;
}

// Without the pauses between recordings: a few gaps far longer than chance makes them.
std::vector<double> gaps_of(const std::vector<Request>& requests) {
    std::vector<double> gaps;
    for (std::size_t i = 1; i < requests.size(); ++i)
        gaps.push_back(requests[i].start - requests[i - 1].start);
    std::ranges::sort(gaps);
    double sum = 0;
    for (std::size_t i = 0; i < gaps.size(); ++i) {
        const bool is_among_few = i >= 10 && gaps.size() - i <= gaps.size() / 50 + 1;
        if (is_among_few && gaps[i] > std::max(10'000.0, 30 * sum / static_cast<double>(i))) {
            gaps.resize(i);
            break;
        }
        sum += gaps[i];
    }
    return gaps;
}

void find_rate(Load& load) {
    std::ranges::stable_sort(load.requests, {}, &Request::start);
    const std::vector<double> gaps = gaps_of(load.requests);
    const auto count = static_cast<double>(gaps.size());
    const double sum = std::accumulate(gaps.begin(), gaps.end(), 0.0);
    if (sum <= 0) return;
    load.rate = 1000 * count / sum * load.total / static_cast<double>(load.requests.size());
    if (!load.is_complete || gaps.size() < smallest_load) return;
    const double squares = std::inner_product(gaps.begin(), gaps.end(), gaps.begin(), 0.0);
    const double variation = std::sqrt(std::max(squares * count / (sum * sum) - 1, 0.0));
    if (std::abs(variation - 1) > 4 / std::sqrt(count)) load.variation = std::max(variation, 0.1);
}

// Traces that all begin at once have no rate. This one has about one request under way, at most.
void guess_rate(Load& load) {
    double longest = 1000;
    for (const Request& request : load.requests) {
        for (const Call& call : request.calls) longest = std::max(longest, call.end);
    }
    load.rate = 1000 / longest;
    load.is_rate_guessed = true;
}

// A trace that has lost its root still counts as an arrival, but says nothing of latency. It is
// known by a top that is more often seen within other traces.
std::size_t drop_fragments(Load& load) {
    std::map<std::pair<Word, Word>, int> votes;
    for (const Request& request : load.requests) {
        for (const Call& call : request.calls) {
            if (call.depth > 0 && request.has_root) ++votes[{call.service, call.name}];
        }
        if (!request.has_root) --votes[{request.calls[0].service, request.calls[0].name}];
    }
    return std::erase_if(load.requests, [&](const Request& request) {
        return !request.has_root && votes[{request.calls[0].service, request.calls[0].name}] > 0;
    });
}

void pool(Load& load, Load& other) {
    const double total = load.total + other.total;
    if (load.rate > 0) load.rate = total / (load.total / load.rate + other.total / other.rate);
    load.total = total;
    std::ranges::move(other.requests, std::back_inserter(load.requests));
}

}  // namespace

std::vector<Load> loads_of(Sample& sample, std::vector<std::string>& notes) {
    std::vector<Load> all;
    std::size_t fragments = 0;
    for (Recording& recording : joined(recordings_of(sample, notes))) {
        if (recording.load.requests.empty()) continue;
        Load& load = all.emplace_back(std::move(recording.load));
        load.is_complete = sample.is_complete();
        find_rate(load);
        fragments += drop_fragments(load);
    }
    note(notes, fragments, "traces without their root, which count only for the rate");
    std::ranges::stable_sort(all, {}, &Load::rate);
    std::vector<Load> loads;
    for (Load& load : all) {
        if (!loads.empty() && load.rate <= least_step * loads.back().rate) {
            pool(loads.back(), load);
        } else {
            loads.push_back(std::move(load));
        }
    }
    if (!loads.empty() && loads[0].rate == 0) guess_rate(loads[0]);
    return loads;
}

}  // namespace hislang::imports::traces
