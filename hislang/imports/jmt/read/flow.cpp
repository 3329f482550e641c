#include "hislang/imports/jmt/read/flow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace hislang::imports::jmt {
namespace {

constexpr std::size_t deepest_forks = 50;
constexpr Count most_moves = 5'000'000;

using Position = std::pair<Id, Id>;  // a node and a class

class Follower {
public:
    Follower(const Network& net, const Input& input) : net_(net), input_(input) {
        flow_.visitors.resize(net.nodes.size());
        flow_.chains.resize(net.classes.size());
        std::iota(flow_.chains.begin(), flow_.chains.end(), 0);
    }

    Flow run() {
        std::vector<Position> starts;
        for (Id n = 0; n < net_.nodes.size(); ++n) {
            for (Id c = 0; c < net_.classes.size(); ++c) {
                const Treatment& treatment = net_.nodes[n].classes[c];
                const bool arrives = net_.nodes[n].kind == Node::Kind::source && treatment.time;
                const bool is_home = net_.classes[c].is_closed && net_.classes[c].reference == n;
                if (arrives || is_home || treatment.initial_jobs > 0) starts.emplace_back(n, c);
            }
        }
        if (starts.empty()) input_.refuse(0, "no job ever enters this model");
        follow(starts);
        return std::move(flow_);
    }

private:
    [[noreturn]] void refuse(Id node, const char* what) const {
        input_.refuse(net_.nodes[node].offset,
                      fmt::format("'{}' cannot be imported: {}", net_.nodes[node].name, what));
    }

    void unite(Id a, Id b) {
        const Id from = flow_.chains[a], to = flow_.chains[b];
        if (from != to) std::ranges::replace(flow_.chains, from, to);
    }

    // Gives the joins at which the jobs stop, if they are tasks.
    std::set<Id> follow(std::vector<Position> open) {
        std::set<Position> seen;
        std::set<Id> joins;
        while (!open.empty()) {
            auto [n, c] = open.back();
            open.pop_back();
            if (++moves_ > most_moves) refuse(n, "the ways through the network are too many");
            if (!seen.emplace(n, c).second) continue;
            if (net_.nodes[n].kind == Node::Kind::join && !splitting_.empty()) {
                joins.insert(n);
                continue;
            }
            flow_.visitors[n].insert(c);
            if (net_.nodes[n].kind == Node::Kind::fork) n = join_of(n, c);
            if (n != none) go_on(n, c, open);
        }
        return joins;
    }

    void go_on(Id n, Id c, std::vector<Position>& open) {
        flow_.visitors[n].insert(c);
        for (const Id after : classes_after(net_.nodes[n], c)) {
            unite(c, after);
            for (const Choice& choice : net_.nodes[n].classes[after].routing.choices) {
                open.emplace_back(choice.node, choice.job_class == none ? after : choice.job_class);
                unite(c, open.back().second);
            }
        }
    }

    Id join_of(Id fork, Id c) {
        const Position position{fork, c};
        if (!flow_.joins.contains(position)) flow_.joins.emplace(position, follow_tasks(fork, c));
        const Id join = flow_.joins.at(position);
        if (join != none && !splitting_.empty() && is_partial(net_.nodes[join].classes[c]))
            refuse(join, "it has a quorum or a guard, and lies between another fork and its join");
        return join;
    }

    Id follow_tasks(Id fork, Id c) {
        if (!splitting_.emplace(fork, c).second)
            refuse(fork, "its tasks can come back to it without a join");
        if (splitting_.size() > deepest_forks) refuse(fork, "forks are nested more than 50 deep");
        std::vector<Position> tasks;
        for (const Batch& batch : net_.nodes[fork].classes[c].batches) {
            tasks.emplace_back(batch.node, batch.job_class);
            unite(c, batch.job_class);
        }
        const std::set<Id> joins = follow(tasks);
        if (joins.size() > 1) refuse(fork, "the tasks of one job can reach different joins");
        splitting_.erase({fork, c});
        return joins.empty() ? none : *joins.begin();
    }

    const Network& net_;
    const Input& input_;
    Flow flow_;
    std::set<Position> splitting_;  // the forks whose tasks are being followed
    Count moves_ = 0;
};

}  // namespace

Flow follow_jobs(const Network& net, const Input& input) {
    return Follower(net, input).run();
}

bool is_partial(const Treatment& join) {
    return join.quorum != unlimited || !join.guard.empty();
}

std::set<Id> classes_after(const Node& node, Id job_class) {
    std::set<Id> classes;
    const std::vector<double>& weights = node.classes[job_class].becomes;
    for (Id c = 0; c < weights.size(); ++c)
        if (weights[c] > 0) classes.insert(c);
    return classes.empty() ? std::set{job_class} : classes;
}

}  // namespace hislang::imports::jmt
