// The structure of a task's activities: where the ways of a fork meet again, and which fork a join
// belongs to. Its nodes are the activities, then the precedences, and then the end.
#pragma once

#include "hislang/imports/lqn/network.hpp"

namespace hislang::imports::lqn {

class Graph {
public:
    using Node = std::size_t;

    // Refuses cycles, and an activity that leads to two precedences.
    Graph(const Task& task, const Input& input);

    Node end() const { return next_.size() - 1; }
    bool is_activity(Node node) const { return node < task_.activities.size(); }
    const Precedence& precedence(Node node) const {
        return task_.precedences[node - task_.activities.size()];
    }
    bool is_and_join(Node node) const;

    // The first node on every way from there. The bodies of loops are on none.
    Node meeting(Node node) const { return meeting_[node]; }

    // The innermost AND-fork that leads to all activities of an AND-join. If none does, the join
    // waits for several entries, and this is the end.
    Node fork_of(Node join) const { return forks_.at(join); }
    std::vector<Node> joins_of(Node fork) const;
    bool leads(Node from, Node to) const { return reach_[from][to]; }

private:
    std::vector<Node> in_order(const Input& input) const;
    void find_meetings(const std::vector<Node>& order);
    void find_forks(const std::vector<Node>& order);

    const Task& task_;
    std::vector<std::vector<Node>> next_;
    std::vector<std::vector<Node>> bodies_;  // of loops
    std::vector<Node> meeting_;
    std::vector<std::vector<bool>> reach_;
    std::map<Node, Node> forks_;
};

}  // namespace hislang::imports::lqn
