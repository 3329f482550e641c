#include "hislang/imports/jmt/write/routes.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/servers.hpp"

namespace hislang::imports::jmt {
namespace {

void write_chances(Draft& draft, Code& out, Id node, const std::vector<Choice>& choices) {
    if (choices.empty())
        return out.say("error ({}, class);",
                       quoted("'" + draft.net.nodes[node].name + "' has no route for class "));
    std::vector<std::pair<std::string, double>> arms;
    for (const Choice& choice : choices) {
        const std::string change =
            choice.job_class == none ? "" : " class := " + draft.classes[choice.job_class] + ";";
        arms.emplace_back(fmt::format("at := {};{}", draft.at(choice.node), change), choice.weight);
    }
    write_branch(out, arms);
}

// The job that leaves still counts.
void write_ranges(Draft& draft, Code& out, Id node, const Routing& routing) {
    const std::string jobs = class_counts_at(draft, node) + " [class] + 1";
    const std::size_t ranges = routing.ranges.size();
    for (std::size_t i = ranges; i-- > 0;) {
        const std::string test = fmt::format("IF {} >= {} THEN", jobs, routing.ranges[i].first);
        if (i + 1 < ranges) out.divide(i > 0 ? "ELS" + test : "ELSE");
        if (i + 1 == ranges && i > 0) out.open(test);
        write_chances(draft, out, node, routing.ranges[i].second);
    }
    if (ranges > 1) out.close("END IF;");
}

std::string score_of_target(Draft& draft, Routing::Kind kind, Id target) {
    std::string present = present_at(draft, target);
    if (kind == Routing::Kind::least_utilization &&
        draft.net.nodes[target].kind == Node::Kind::queue)
        return fmt::format("min ({} / {}, 1)", present, servers_of(draft, target));
    if (kind != Routing::Kind::shortest_response && kind != Routing::Kind::fastest_service)
        return present;
    const std::string past = kind == Routing::Kind::shortest_response
                                 ? response_times_at(draft, target)
                                 : service_times_at(draft, target);
    return fmt::format("score_of ({}, {} [class])", present, past);
}

void write_best(Draft& draft, Code& out, const Routing& routing, const std::string& owner,
                const std::string& targets) {
    const std::string least = draft.use("least");
    std::string scores = "[" +
                         listed(routing.choices,
                                [&](const Choice& choice) {
                                    return score_of_target(draft, routing.kind, choice.node);
                                }) +
                         "]";
    if (routing.kind == Routing::Kind::best_of_some) {
        const std::string k =
            draft.constant(owner + ":k", "INTEGER", std::to_string(routing.sample));
        const std::string others =
            routing.remembers
                ? draft.variable(owner + ":known",
                                 fmt::format("ARRAY [1..{}] OF REAL", routing.choices.size()))
                : array_of(std::vector<double>(routing.choices.size(), 1e100));
        scores = fmt::format("{} ({}, {}, {})", draft.use("some_of"), k, scores, others);
        if (routing.remembers) {
            return out.paste(fmt::format(
                "{0} := {1};\n{2} := {3} ({0});\n{0} [{2}] := {0} [{2}] + 1;\nat := {4} [{2}];",
                others, scores, draft.local("best", "INTEGER"), least, targets));
        }
    }
    out.say("at := {} [{} ({})];", targets, least, scores);
}

void write_strategy(Draft& draft, Code& out, Id node, Id c) {
    const Routing& routing = draft.net.nodes[node].classes[c].routing;
    if (routing.kind == Routing::Kind::chance)
        return write_chances(draft, out, node, routing.choices);
    if (routing.kind == Routing::Kind::by_load) return write_ranges(draft, out, node, routing);
    const std::string owner = draft.of(node, draft.classes[c]);
    const std::string targets = draft.constant(
        draft.of(node, "targets"), "ARRAY OF INTEGER",
        "[" + listed(routing.choices, [&](const Choice& choice) { return draft.at(choice.node); }) +
            "]");
    if (routing.kind != Routing::Kind::in_turn)
        return write_best(draft, out, routing, owner, targets);
    const std::string turn = draft.variable(owner + ":turn", "INTEGER");
    out.say("{0} := {0} MOD upperbound ({1}) + 1;", turn, targets);
    out.say("at := {} [{}];", targets, turn);
}

// Around code that may change `class`.
void write_change(Draft& draft, Probes& probes, Code& out, const Code& change) {
    Code counts;
    probes.change_class(counts);
    if (!counts.empty()) out.say("{} := class;", draft.local("was", "INTEGER"));
    out.append(change);
    draft.unless_task(out, counts);
}

void write_switch(Draft& draft, Probes& probes, Code& out, Id node) {
    Code change;
    draft.by_class(change, draft.flow.visitors[node], [&](Code& code, Id c) {
        std::vector<std::pair<std::string, double>> arms;
        const std::vector<double>& weights = draft.net.nodes[node].classes[c].becomes;
        for (Id k = 0; k < weights.size(); ++k)
            if (weights[k] > 0) arms.emplace_back("class := " + draft.classes[k] + ";", weights[k]);
        if (arms.empty()) arms.emplace_back("class := " + draft.classes[c] + ";", 1);
        write_branch(code, arms);
    });
    write_change(draft, probes, out, change);
}

}  // namespace

Watches::Watches(Draft& draft) {
    for (Id n = 0; n < draft.net.nodes.size(); ++n) {
        for (const Treatment& treatment : draft.net.nodes[n].classes) {
            const Routing::Kind kind = treatment.routing.kind;
            if (kind == Routing::Kind::by_load) present_by_class.insert(n);
            if (kind < Routing::Kind::shortest_queue) continue;
            for (const Choice& choice : treatment.routing.choices) {
                present.insert(choice.node);
                if (kind == Routing::Kind::shortest_response) response_times.insert(choice.node);
                if (kind == Routing::Kind::fastest_service) service_times.insert(choice.node);
            }
        }
    }
    if (response_times.empty() && service_times.empty()) return;
    draft.constants.comment(
        "Whether routing compares the means so far, as in early versions of JMT.");
    draft.constants.say("routes_by_means : BOOLEAN DEFAULT {};",
                        draft.net.is_of_early_version ? "TRUE" : "FALSE");
}

std::string class_counts_at(Draft& draft, Id node) {
    return draft.variable(draft.of(node, "present_of"), draft.per_class("INTEGER"));
}

std::string response_times_at(Draft& draft, Id node) {
    return draft.variable(draft.of(node, "response_times"), draft.per_class(draft.use("history")));
}

std::string service_times_at(Draft& draft, Id node) {
    return draft.variable(draft.of(node, "service_times"), draft.per_class(draft.use("history")));
}

// The likeliest arm takes the rest, so that rounding cannot make the others exceed 1.
void write_branch(Code& out, const std::vector<std::pair<std::string, double>>& arms) {
    if (arms.size() == 1) return out.line(arms[0].first);
    double sum = 0;
    const auto* rest = arms.data();
    for (const auto& arm : arms) {
        sum += arm.second;
        if (arm.second >= rest->second) rest = &arm;
    }
    out.open("BRANCH");
    for (const auto& arm : arms)
        if (&arm != rest) out.say("PROB {} : {}", number(arm.second / sum), arm.first);
    out.say("ELSE {}", rest->first);
    out.close("END BRANCH;");
}

void write_routing(Draft& draft, Probes& probes, Code& out, Id node) {
    const Node& from = draft.net.nodes[node];
    if (from.kind == Node::Kind::class_switch) write_switch(draft, probes, out, node);
    std::set<Id> leaving;
    for (const Id c : draft.flow.visitors[node]) leaving.merge(classes_after(from, c));
    Code routing;
    draft.by_class(routing, leaving,
                   [&](Code& code, Id c) { write_strategy(draft, code, node, c); });
    const bool changes = std::ranges::any_of(leaving, [&](Id c) {
        return std::ranges::any_of(from.classes[c].routing.choices,
                                   [](const Choice& choice) { return choice.job_class != none; });
    });
    changes ? write_change(draft, probes, out, routing) : out.append(routing);
}

}  // namespace hislang::imports::jmt
