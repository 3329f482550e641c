#include "hislang/imports/lqn/graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

namespace hislang::imports::lqn {

Graph::Graph(const Task& task, const Input& input)
    : task_(task),
      next_(task.activities.size() + task.precedences.size() + 1),
      bodies_(next_.size()) {
    for (Node node = task.activities.size(); node < end(); ++node) {
        const Precedence& own = precedence(node);
        for (const Name& activity : own.before) {
            if (!next_[activity.index].empty())
                input.refuse(activity.at,
                             fmt::format("'{}' has a successor already", activity.text));
            next_[activity.index].push_back(node);
        }
        for (const Precedence::Successor& successor : own.after)
            (own.fork == Precedence::Fork::loop ? bodies_ : next_)[node].push_back(
                successor.activity.index);
        if (own.after_loop) next_[node].push_back(own.after_loop->index);
    }
    for (Node node = 0; node < end(); ++node) {
        if (next_[node].empty()) next_[node].push_back(end());
    }
    const std::vector<Node> order = in_order(input);
    find_meetings(order);
    find_forks(order);
}

bool Graph::is_and_join(Node node) const {
    return node != end() && !is_activity(node) && precedence(node).waits_for_all &&
           precedence(node).before.size() > 1;
}

// Each node comes after all that lead to it.
std::vector<Graph::Node> Graph::in_order(const Input& input) const {
    std::vector<std::size_t> awaited(next_.size());
    const auto for_each_after = [&](Node node, auto visit) {
        std::ranges::for_each(next_[node], visit);
        std::ranges::for_each(bodies_[node], visit);
    };
    for (Node node = 0; node < end(); ++node)
        for_each_after(node, [&](Node next) { ++awaited[next]; });
    std::vector<Node> order;
    for (Node node = 0; node <= end(); ++node) {
        if (awaited[node] == 0) order.push_back(node);
    }
    for (std::size_t i = 0; i < order.size(); ++i) {
        for_each_after(order[i], [&](Node next) {
            if (--awaited[next] == 0) order.push_back(next);
        });
    }
    for (Node node = 0; node < task_.activities.size(); ++node) {
        const Name& name = task_.activities[node].name;
        if (awaited[node] > 0)
            input.refuse(
                name.at,
                fmt::format("'{}' is in or after a cycle of activities; write that as a loop",
                            name.text));
    }
    return order;
}

void Graph::find_meetings(const std::vector<Node>& order) {
    std::vector<std::size_t> rank(order.size());
    for (std::size_t i = 0; i < order.size(); ++i) rank[order[i]] = i;
    meeting_.assign(order.size(), end());
    reach_.assign(order.size(), std::vector<bool>(order.size()));
    for (const Node node : std::views::reverse(order)) {
        reach_[node][node] = true;
        if (node == end()) continue;
        Node common = next_[node][0];
        for (Node other : next_[node]) {
            for (Node far = 0; far < order.size(); ++far) {
                if (reach_[other][far]) reach_[node][far] = true;
            }
            while (common != other) {
                Node& earlier = rank[common] < rank[other] ? common : other;
                earlier = meeting_[earlier];
            }
        }
        meeting_[node] = common;
    }
}

// A join is within a fork if all its activities are, and so is each earlier join on the way.
void Graph::find_forks(const std::vector<Node>& order) {
    std::vector<Node> joins;
    std::ranges::copy_if(order, std::back_inserter(joins),
                         [&](Node node) { return is_and_join(node); });
    for (const Node join : joins) forks_[join] = end();
    for (const Node fork : order) {
        if (fork == end() || is_activity(fork) ||
            precedence(fork).fork != Precedence::Fork::parallel)
            continue;
        std::vector<Node> open;  // they also wait for what lies outside
        for (const Node join : joins) {
            if (join == fork || !leads(fork, join)) continue;
            const auto is_reached = [&](const Name& activity) {
                return leads(fork, activity.index);
            };
            const auto is_before = [&](Node other) { return leads(other, join); };
            if (std::ranges::all_of(precedence(join).before, is_reached) &&
                std::ranges::none_of(open, is_before)) {
                forks_[join] = fork;
            } else if (std::ranges::none_of(open, is_before)) {
                open.push_back(join);
            }
        }
    }
}

std::vector<Graph::Node> Graph::joins_of(Node fork) const {
    std::vector<Node> joins;
    for (const auto& [join, own] : forks_) {
        if (own == fork) joins.push_back(join);
    }
    return joins;
}

}  // namespace hislang::imports::lqn
