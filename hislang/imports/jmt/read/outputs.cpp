#include "hislang/imports/jmt/read/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hislang/imports/jmt/read/queues.hpp"

namespace hislang::imports::jmt {
namespace {

constexpr Count most_tasks = 10'000;  // of one class along one link
constexpr Count longest_round = 10'000;

Id target_of(const Reader& reader, Element entry) {
    const Element name = reader.part(entry, "stationName");
    return reader.nodes.at(name, value_of(name));
}

double chance_of(const Reader& reader, Element entry) {
    return reader.real(reader.part(entry, "probability"));
}

std::vector<Choice> read_chances(const Reader& reader, Element array) {
    std::vector<Choice> choices;
    double sum = 0;
    for (const Element entry : parts_of(array)) {
        const double chance = chance_of(reader, entry);
        if (chance > 0) choices.push_back({target_of(reader, entry), chance});
        sum += chance;
    }
    if (sum > 0 && std::abs(sum - 1) > 1e-6)
        reader.xml.warn(
            array, fmt::format("these probabilities add up to {:g}, and are scaled to 1", sum));
    return choices;
}

// In each pass the bar is lowered, and the stations whose weight reaches it have a turn.
std::vector<Choice> read_round(const Reader& reader, Element array, const Node& node) {
    std::map<Id, Count> weights;
    Count step = 0, bar = 0, sum = 0;
    for (const Element entry : parts_of(array)) {
        const Count weight = reader.count(reader.part(entry, "weight"), 0);
        weights[target_of(reader, entry)] = weight;
        step = std::gcd(step, weight);
        bar = std::max(bar, weight);
        sum += weight;
    }
    if (sum > longest_round * step)
        reader.unsupported(array, fmt::format("a round of more than {} turns", longest_round));
    std::vector<Choice> round;
    for (; bar > 0; bar -= step) {
        for (const Id target : node.outputs)
            if (weights[target] >= bar) round.push_back({target});
    }
    return round;
}

// Each link is as likely, and has its own chances for the new class.
std::vector<Choice> read_switching(const Reader& reader, Element strategy) {
    std::vector<Choice> choices;
    for (const Element link : parts_of(reader.part(strategy, 0))) {
        double left = 1;
        for (const Element entry : parts_of(link)) {
            if (kind_of(entry) != "EmpiricalEntry") continue;
            const double chance = chance_of(reader, entry);
            const Id job_class = reader.classes.at(entry, entry.child("refClass").text().get());
            if (chance > 0) choices.push_back({target_of(reader, link), chance, job_class});
            left -= chance;
        }
        if (left > 1e-9) choices.push_back({target_of(reader, link), left});
    }
    return choices;
}

Routing read_load_ranges(const Reader& reader, Element strategy) {
    Routing routing;
    routing.kind = Routing::Kind::by_load;
    for (const Element range : parts_of(reader.part(strategy, 0))) {
        const std::vector<Choice> choices = read_chances(reader, reader.part(range, 1));
        routing.ranges.emplace_back(reader.count(reader.part(range, "from"), 0), choices);
        routing.choices.insert(routing.choices.end(), choices.begin(), choices.end());
    }
    std::ranges::stable_sort(routing.ranges, {}, [](const auto& range) { return range.first; });
    return routing;
}

Routing read_routing(const Reader& reader, Element strategy, const Node& node, bool is_closed) {
    using enum Routing::Kind;
    static const std::map<std::string, Routing::Kind> among_all{
        {"RandomStrategy", chance},
        {"RoundRobinStrategy", in_turn},
        {"ShortestQueueLengthRoutingStrategy", shortest_queue},
        {"ShortestResponseTimeRoutingStrategy", shortest_response},
        {"LeastUtilizationRoutingStrategy", least_utilization},
        {"FastestServiceRoutingStrategy", fastest_service},
        {"PowerOfKRoutingStrategy", best_of_some}};
    const std::string kind = kind_of(strategy);
    if (kind == "LoadDependentRoutingStrategy") return read_load_ranges(reader, strategy);
    Routing routing;
    if (among_all.contains(kind)) {
        routing.kind = among_all.at(kind);
        for (const Id target : node.outputs) {
            if (!is_closed || reader.net.nodes[target].kind != Node::Kind::sink)
                routing.choices.push_back({target});
        }
    } else if (kind == "EmpiricalStrategy") {
        routing.choices = read_chances(reader, reader.part(strategy, 0));
    } else if (kind == "WeightedRoundRobinStrategy") {
        routing.kind = in_turn;
        routing.choices = read_round(reader, reader.part(strategy, 0), node);
    } else if (kind == "ClassSwitchStrategy") {
        routing.choices = read_switching(reader, strategy);
    } else if (kind != "DisabledRoutingStrategy") {
        reader.unsupported(strategy, fmt::format("the routing strategy '{}'", kind));
    }
    if (routing.kind == best_of_some) {
        routing.sample = reader.count(reader.part(strategy, "k"), 1);
        routing.remembers = reader.flag(reader.part(strategy, "withMemory"));
    }
    if (routing.choices.size() < 2) routing.kind = chance;
    return routing;
}

std::vector<std::pair<Count, double>> read_sizes(const Reader& reader, Element array, Count most) {
    std::vector<std::pair<Count, double>> sizes;
    for (const Element entry : parts_of(array)) {
        const double chance = chance_of(reader, entry);
        if (chance > 0) sizes.emplace_back(reader.count(reader.part(entry, 0), 0, most), chance);
    }
    return sizes;
}

// A number for each class, from a list of names and a list of numbers.
std::vector<Count> read_class_counts(const Reader& reader, Element holder) {
    const std::vector<Element> names = parts_of(reader.part(holder, "Classes"));
    const std::vector<Element> numbers = parts_of(reader.part(holder, "Numbers"));
    if (names.size() != numbers.size()) reader.xml.refuse(holder, "each class needs one number");
    std::vector<Count> counts(reader.net.classes.size());
    for (std::size_t i = 0; i < names.size(); ++i)
        counts[reader.classes.at(names[i], value_of(names[i]))] =
            reader.count(numbers[i], 0, most_tasks);
    return counts;
}

void read_batches(const Reader& reader, Element strategy, Node& node, Id c) {
    const std::string kind = kind_of(strategy);
    Treatment& treatment = node.classes[c];
    if (kind == "CombFork") {
        treatment.links = read_sizes(reader, reader.part(strategy, 0), std::ssize(node.outputs));
        if (treatment.links.empty()) return;
        for (const Id target : node.outputs) treatment.batches.push_back({target, c, 1, {{1, 1}}});
    } else if (kind == "ProbabilitiesFork") {
        for (const Element path : parts_of(reader.part(strategy, 0))) {
            const Element link = reader.part(path, 0);
            const Batch batch{target_of(reader, link), c,
                              reader.real(reader.part(link, "probability"), 0, 1),
                              read_sizes(reader, reader.part(path, 1), most_tasks)};
            if (batch.chance > 0 && !batch.sizes.empty()) treatment.batches.push_back(batch);
        }
    } else if (kind == "ClassSwitchFork" || kind == "MultiBranchClassSwitchFork") {
        for (const Element path : parts_of(reader.part(strategy, 0))) {
            const std::vector<Count> counts = read_class_counts(reader, path);
            for (Id k = 0; k < counts.size(); ++k) {
                if (counts[k] > 0)
                    treatment.batches.push_back({target_of(reader, path), k, 1, {{counts[k], 1}}});
            }
        }
    } else {
        reader.unsupported(strategy, fmt::format("the fork strategy '{}'", kind));
    }
}

}  // namespace

void read_router(const Reader& reader, Element section, Node& node) {
    allow_only(reader, section, {"RoutingStrategy"});
    const std::vector<Element> strategies =
        reader.by_class(reader.part(section, "RoutingStrategy"));
    for (Id c = 0; c < strategies.size(); ++c)
        node.classes[c].routing =
            read_routing(reader, strategies[c], node, reader.net.classes[c].is_closed);
}

void read_fork(const Reader& reader, Element section, Node& node) {
    allow_only(reader, section, {"jobsPerLink", "block", "isSimplifiedFork", "ForkStrategy"});
    node.most_running = reader.count(reader.part(section, "block"), unlimited);
    if (node.most_running == 0) node.most_running = 1;
    if (node.most_running != unlimited &&
        (node.has_priorities || std::ranges::any_of(node.classes, [](const Treatment& treatment) {
             return treatment.order != Order::fcfs || treatment.patience ||
                    !treatment.balking.empty();
         })))
        reader.unsupported(section, "a limited fork with impatience or an order other than FCFS");
    const Element simplified = find_part(section, "isSimplifiedFork");
    if (simplified && !reader.flag(simplified)) {
        const std::vector<Element> strategies =
            reader.by_class(reader.part(section, "ForkStrategy"));
        for (Id c = 0; c < strategies.size(); ++c) read_batches(reader, strategies[c], node, c);
        return;
    }
    const Count tasks = reader.count(reader.part(section, "jobsPerLink"), 1, most_tasks);
    for (Id c = 0; c < node.classes.size(); ++c)
        for (const Id target : node.outputs)
            node.classes[c].batches.push_back({target, c, 1, {{tasks, 1}}});
}

void read_join(const Reader& reader, Element section, Node& node) {
    allow_only(reader, section, {"JoinStrategy"});
    if (!find_part(section, "JoinStrategy")) return;
    const std::vector<Element> strategies = reader.by_class(reader.part(section, "JoinStrategy"));
    for (Id c = 0; c < strategies.size(); ++c) {
        const std::string kind = kind_of(strategies[c]);
        if (kind == "PartialJoin") {
            const Count needed = reader.count(reader.part(strategies[c], 0), unlimited);
            node.classes[c].quorum = needed > 0 ? needed : unlimited;
        } else if (kind == "GuardJoin") {
            node.classes[c].guard = read_class_counts(reader, strategies[c]);
        } else if (kind != "NormalJoin") {
            reader.unsupported(strategies[c], fmt::format("the join strategy '{}'", kind));
        }
    }
}

}  // namespace hislang::imports::jmt
