#include "hislang/imports/traces/operations.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <set>
#include <tuple>

namespace hislang::imports::traces {
namespace {

struct Vertex {
    Operation operation;
    double time = 0;
    bool is_entry = false;
    std::set<std::uint32_t> callers{}, callees{};
};

// Calls whose present operation is marked in `by_depth` get one for each depth.
std::vector<Vertex> graph_of(std::vector<Request>& requests, const std::vector<bool>& by_depth) {
    std::map<std::tuple<Word, Word, bool, int>, std::uint32_t> known;
    std::vector<Vertex> graph;
    for (Request& request : requests) {
        for (Call& call : request.calls) {
            const int depth = by_depth[call.operation] ? call.depth : 0;
            const auto [place, is_new] =
                known.try_emplace({call.service, call.name, call.is_client, depth}, graph.size());
            if (is_new) graph.push_back({{call.service, call.name, call.is_client}});
            call.operation = place->second;
            Vertex& vertex = graph[call.operation];
            vertex.time += call.duration();
            vertex.is_entry = vertex.is_entry || call.depth == 0;
            if (call.depth == 0) continue;
            const std::uint32_t caller = request.calls[call.parent].operation;
            vertex.callers.insert(caller);
            graph[caller].callees.insert(call.operation);
        }
    }
    return graph;
}

// Those that remain when all without callers or without callees are taken away, again and again.
std::vector<bool> among_circles(std::vector<Vertex> graph) {
    std::vector<bool> remains(graph.size(), true);
    std::vector<std::uint32_t> open(graph.size());
    std::iota(open.begin(), open.end(), 0);
    while (!open.empty()) {
        const std::uint32_t i = open.back();
        open.pop_back();
        if (!remains[i] || (!graph[i].callers.empty() && !graph[i].callees.empty())) continue;
        remains[i] = false;
        for (const std::uint32_t caller : graph[i].callers) graph[caller].callees.erase(i);
        for (const std::uint32_t callee : graph[i].callees) graph[callee].callers.erase(i);
        open.insert(open.end(), graph[i].callers.begin(), graph[i].callers.end());
        open.insert(open.end(), graph[i].callees.begin(), graph[i].callees.end());
    }
    return remains;
}

std::vector<std::uint32_t> by_importance(const std::vector<Vertex>& graph, const Sample& sample) {
    std::priority_queue<std::tuple<double, std::string_view, std::uint32_t>> reached;
    std::vector<bool> is_seen(graph.size());
    const auto reach = [&](std::uint32_t i) {
        if (!is_seen[i]) reached.emplace(graph[i].time, sample.text(graph[i].operation.name), i);
        is_seen[i] = true;
    };
    for (std::uint32_t i = 0; i < graph.size(); ++i) {
        if (graph[i].is_entry) reach(i);
    }
    std::vector<std::uint32_t> order;
    while (!reached.empty()) {
        order.push_back(std::get<2>(reached.top()));
        reached.pop();
        for (const std::uint32_t callee : graph[order.back()].callees) reach(callee);
    }
    return order;
}

}  // namespace

std::vector<Operation> name_operations(std::vector<Request>& requests, const Sample& sample) {
    const std::vector<Vertex> graph =
        graph_of(requests, among_circles(graph_of(requests, {false})));
    std::vector<Operation> operations;
    std::vector<std::uint32_t> ranks(graph.size());
    for (const std::uint32_t i : by_importance(graph, sample)) {
        ranks[i] = static_cast<std::uint32_t>(operations.size());
        operations.push_back(graph[i].operation);
    }
    for (Request& request : requests) {
        for (Call& call : request.calls) call.operation = ranks[call.operation];
    }
    return operations;
}

}  // namespace hislang::imports::traces
