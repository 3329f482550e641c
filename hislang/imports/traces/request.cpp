#include "hislang/imports/traces/request.hpp"

#include <algorithm>
#include <tuple>

namespace hislang::imports::traces {
namespace {

constexpr std::size_t no_span = SIZE_MAX;
constexpr std::size_t most_searches = 100;
constexpr double least_skew = 0.1;  // less is rounding

double milliseconds(std::int64_t nanoseconds) {
    return static_cast<double>(nanoseconds) / 1e6;
}

// In an order that the files have no part in, and without those that were exported twice.
void put_in_order(std::vector<Span>& spans, const Sample& sample) {
    std::ranges::sort(spans, {}, [&](const Span& span) {
        return std::tuple(span.id, span.role == Role::server, -span.duration, span.start,
                          std::string_view(sample.text(span.service)));
    });
    const auto again = std::ranges::unique(spans, {}, [](const Span& span) {
        return std::tuple(span.id, span.role == Role::server, span.service);
    });
    spans.erase(again.begin(), again.end());
}

class TreeBuilder {
public:
    TreeBuilder(const std::vector<Span>& spans, Repairs& repairs)
        : spans_(spans), repairs_(repairs), children_(spans.size()) {}

    std::optional<Request> build() {
        std::vector<std::size_t> tops;
        for (std::size_t i = 0; i < spans_.size(); ++i) {
            const std::size_t parent = parent_of(i);
            (parent == no_span ? tops : children_[parent]).push_back(i);
        }
        if (tops.empty()) {
            repairs_.unreached += spans_.size();
            return {};
        }
        std::ranges::stable_sort(tops, {}, [&](std::size_t i) {
            return std::pair(spans_[i].parent != 0, -spans_[i].duration);
        });
        const Span& root = spans_[tops[0]];
        origin_ = root.start;
        request_ = {milliseconds(origin_), root.source, root.parent == 0, {}};
        request_.calls.reserve(spans_.size());
        add(tops[0], 0);
        for (std::size_t i = 1; i < tops.size(); ++i)
            add(tops[i], i <= most_searches ? adopter_of(spans_[tops[i]]) : 0);
        repairs_.adopted += tops.size() - 1;
        repairs_.unreached += spans_.size() - request_.calls.size();
        for (Call& call : request_.calls) {
            std::ranges::stable_sort(call.children, {},
                                     [&](std::uint32_t i) { return request_.calls[i].start; });
        }
        return std::move(request_);
    }

private:
    // In Zipkin a client and its server may share an id. Children are then the server's.
    std::size_t parent_of(std::size_t index) const {
        const Span& span = spans_[index];
        const auto twin = std::ranges::lower_bound(spans_, span.id, {}, &Span::id);
        if (span.role == Role::server && twin->role != Role::server)
            return static_cast<std::size_t>(twin - spans_.begin());
        if (span.parent == 0 || span.parent == span.id) return no_span;
        const auto found = std::ranges::equal_range(spans_, span.parent, {}, &Span::id);
        if (found.empty()) return no_span;
        const bool is_first =
            found.front().service == span.service && found.back().service != span.service;
        return static_cast<std::size_t>((is_first ? found.begin() : found.end() - 1) -
                                        spans_.begin());
    }

    // The shortest call that was under way all the time; best one of the span's own service,
    // unless the span is where a service begins.
    std::uint32_t adopter_of(const Span& span) const {
        const double start = milliseconds(span.start - origin_);
        const double end = start + milliseconds(span.duration);
        const auto misfit = [&](const Call& call) {
            const bool is_own = call.service == span.service;
            return std::pair(is_own == (span.role == Role::server), call.duration());
        };
        std::uint32_t best = 0;
        for (std::uint32_t i = 1; i < request_.calls.size(); ++i) {
            const Call& call = request_.calls[i];
            if (call.start <= start && end <= call.end &&
                misfit(call) < misfit(request_.calls[best]))
                best = i;
        }
        return best;
    }

    void add(std::size_t index, std::uint32_t parent) {
        std::vector<Call>& calls = request_.calls;
        const Span& span = spans_[index];
        const auto self = static_cast<std::uint32_t>(calls.size());
        Call call{.service = span.service, .name = span.name, .parent = parent};
        call.start = milliseconds(span.start - origin_) + skews_[span.service];
        call.end = call.start + milliseconds(span.duration);
        call.is_client = span.role == Role::client || span.role == Role::producer;
        if (self > 0) {
            if (calls[parent].depth + 1 == deepest_call) return;
            call.depth = static_cast<std::uint16_t>(calls[parent].depth + 1);
            place(call, span, calls[parent], roles_[parent]);
            calls[parent].children.push_back(self);
        }
        // A database has no spans of its own, but its clients name it.
        if (span.role == Role::client && span.peer != 0 && children_[index].empty()) {
            call.service = span.peer;
            call.is_client = false;
        }
        calls.push_back(call);
        roles_.push_back(span.role);
        for (const std::size_t child : children_[index]) add(child, self);
    }

    // A call that sticks out of its parent is on another clock, or is not waited for.
    void place(Call& call, const Span& span, const Call& parent, Role parent_role) {
        const double slack = 0.1 * parent.duration();
        const bool is_message =
            span.follows || span.role == Role::consumer || parent_role == Role::producer;
        const bool is_remote = span.service != parent.service;
        const bool is_answer =
            parent_role == Role::client || (is_remote && span.role == Role::server);
        const bool fits = call.duration() <= parent.duration() + slack;
        const double early = parent.start - call.start;
        const double late = call.end - parent.end;
        call.is_awaited = !is_message && fits && (is_answer || early > 0 || late <= slack);

        double shift = std::max(early, 0.0);
        if (call.is_awaited && late > 0 && early <= 0) shift = std::max(-late, early);
        if (call.is_awaited && std::abs(shift) > least_skew && parent_role == Role::client)
            shift = early + std::max(parent.duration() - call.duration(), 0.0) / 2;
        call.start += shift;
        call.end += shift;
        if (is_remote) skews_[span.service] += shift;
        if (std::abs(shift) > least_skew) ++repairs_.shifted;
        if (call.is_awaited) call.end = std::min(call.end, parent.end);
        call.start = std::min(call.start, call.end);
    }

    const std::vector<Span>& spans_;
    Repairs& repairs_;
    std::vector<std::vector<std::size_t>> children_;
    std::vector<Role> roles_;       // of the calls
    std::map<Word, double> skews_;  // what is added to each service's clock
    std::int64_t origin_ = 0;
    Request request_;
};

}  // namespace

std::optional<Request> request_of(std::vector<Span> spans, const Sample& sample, Repairs& repairs) {
    put_in_order(spans, sample);
    return TreeBuilder(spans, repairs).build();
}

}  // namespace hislang::imports::traces
