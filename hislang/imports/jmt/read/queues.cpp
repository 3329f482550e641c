#include "hislang/imports/jmt/read/queues.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hislang/imports/jmt/read/laws.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::jmt {
namespace {

// With so many, nobody waits.
constexpr Count servers_of_a_delay = 1'000'000;
constexpr std::size_t most_pools = 100;

template <class Value>
Value look_up(const Reader& reader, Element where, const char* sort, std::string_view word,
              std::initializer_list<std::pair<std::string_view, Value>> table) {
    for (const auto& [name, value] : table)
        if (name == word) return value;
    reader.unsupported(where, fmt::format("the {} '{}'", sort, word));
}

// Newer versions write their further times even if all are zero.
bool has_no_effect(Element parameter) {
    return kind_of(parameter) == "ZeroServiceTimeStrategy" || is_null(parameter) ||
           (parameter.attribute("array").as_bool() &&
            std::ranges::all_of(parts_of(parameter), has_no_effect));
}

void read_orders(const Reader& reader, Element array, Node& node) {
    const std::vector<Element> strategies = reader.by_class(array);
    for (Id c = 0; c < strategies.size(); ++c) {
        std::string kind = kind_of(strategies[c]);
        const bool has_priorities = kind.ends_with("Priority");
        if (has_priorities) kind.resize(kind.size() - std::string_view("Priority").size());
        const bool preempts = kind.ends_with("PRStrategy");
        const auto order = look_up<Order>(reader, strategies[c], "queue strategy", kind,
                                          {{"TailStrategy", Order::fcfs},
                                           {"FCFSPRStrategy", Order::fcfs},
                                           {"HeadStrategy", Order::lcfs},
                                           {"LCFSPRStrategy", Order::lcfs},
                                           {"RandStrategy", Order::random},
                                           {"SJFStrategy", Order::shortest},
                                           {"LJFStrategy", Order::longest},
                                           {"SEPTStrategy", Order::shortest_mean},
                                           {"LEPTStrategy", Order::longest_mean}});
        const Order first = node.classes[0].order;
        if (c > 0 && (has_priorities != node.has_priorities || preempts != node.preempts ||
                      (order != first && std::max(order, first) > Order::lcfs)))
            reader.unsupported(strategies[c], "a mix of queue strategies other than FCFS and LCFS");
        node.classes[c].order = order;
        node.has_priorities = has_priorities;
        node.preempts = preempts;
    }
}

void read_drop_rules(const Reader& reader, Element section, Node& node) {
    const std::vector<Element> rules = reader.by_class(reader.part(section, "dropStrategies"));
    for (Id c = 0; c < rules.size(); ++c) {
        Treatment& treatment = node.classes[c];
        treatment.when_full =
            look_up<WhenFull>(reader, rules[c], "drop rule", hitwarp::trim(value_of(rules[c])),
                              {{"drop", WhenFull::drop},
                               {"waiting queue", WhenFull::wait},
                               {"BAS blocking", WhenFull::block},
                               {"retrial", WhenFull::retry}});
        if (treatment.when_full != WhenFull::retry) continue;
        const Element delay = reader.by_class(reader.part(section, "retrialDistributions"))[c];
        treatment.retrial = read_plain_strategy(reader, delay).value_or(Law());
        if (treatment.retrial.mean == 0) reader.xml.refuse(delay, "a retrial must take time");
    }
}

void read_impatience(const Reader& reader, Element impatience, Treatment& treatment) {
    const std::string kind = kind_of(impatience);
    if (is_null(impatience)) return;
    if (kind == "Reneging") {
        treatment.patience = read_distribution(reader, impatience);
        return;
    }
    if (kind != "Balking") reader.unsupported(impatience, fmt::format("the impatience '{}'", kind));
    if (const Element flag = find_part(impatience, "priorityActivated"); flag && reader.flag(flag))
        reader.unsupported(flag, "balking that counts by priority");
    for (const Element range : parts_of(reader.part(reader.part(impatience, 0), 0))) {
        treatment.balking.emplace_back(reader.count(reader.part(range, "from"), 0),
                                       reader.real(reader.part(range, "function"), 0, 1));
    }
    std::ranges::sort(treatment.balking);
}

void read_sharing(const Reader& reader, Element section, Node& node) {
    using enum Node::Sharing;
    node.sharing = equal;
    if (!find_part(section, "PSStrategy")) return;
    const std::vector<Element> kinds = reader.by_class(reader.part(section, "PSStrategy"));
    const std::vector<Element> weights = reader.by_class(reader.part(section, "serviceWeights"));
    for (Id c = 0; c < kinds.size(); ++c) {
        const auto sharing = look_up<Node::Sharing>(
            reader, kinds[c], "sharing strategy", kind_of(kinds[c]),
            {{"EPSStrategy", equal}, {"DPSStrategy", by_job}, {"GPSStrategy", by_class}});
        if (c > 0 && sharing != node.sharing)
            reader.unsupported(kinds[c], "a mix of sharing strategies");
        node.sharing = sharing;
        if (sharing != equal) node.classes[c].weight = reader.positive(weights[c]);
    }
}

void read_polling(const Reader& reader, Element section, std::string_view kind, Node& node) {
    using enum Node::Polling;
    node.polling = look_up<Node::Polling>(reader, section, "section", kind,
                                          {{"ExhaustivePollingServer", exhaustive},
                                           {"GatedPollingServer", gated},
                                           {"LimitedPollingServer", limited}});
    if (node.servers != 1) reader.unsupported(section, "polling by several servers");
    if (node.polling == limited)
        node.polling_limit = reader.count(reader.part(section, "pollingKValue"), 1);
    const Element array = find_part(section, "SwitchoverStrategy");
    const auto times = reader.by_class(array ? array : reader.part(section, "switchoverStrategy"));
    for (Id c = 0; c < times.size(); ++c)
        node.classes[c].switchover = read_plain_strategy(reader, times[c]).value_or(Law());
}

Node::Picking read_picking(const Reader& reader, Element policy) {
    using enum Node::Picking;
    const std::string text(hitwarp::trim(value_of(policy)));
    return look_up<Node::Picking>(reader, policy, "scheduling policy",
                                  text.substr(0, text.find(' ')),
                                  {{"Order", first},
                                   {"ALIS", longest_idle},
                                   {"Fairness", in_turn},
                                   {"ALFS", narrowest},
                                   {"FSF", fastest},
                                   {"RAIS", random}});
}

// The times are listed type by type, or once for all types.
void read_pools(const Reader& reader, Element section, Element times, Node& node) {
    const std::size_t classes = node.classes.size();
    const std::vector<Element> names = parts_of(reader.part(section, "serverNames"));
    if (names.size() > most_pools)
        reader.unsupported(section,
                           fmt::format("a station with over {} types of server", most_pools));
    const bool is_by_type = parts_of(times).size() == classes * names.size() && names.size() > 1;
    const std::vector<Element> laws = is_by_type ? parts_of(times) : reader.by_class(times);
    node.servers = 0;
    for (Id p = 0; p < names.size(); ++p) {
        Pool& pool = node.pools.emplace_back();
        pool.name = value_of(names[p]);
        pool.servers =
            reader.count(reader.part(reader.part(section, "serversPerServerType"), p), 1);
        node.servers += pool.servers;
        const auto serves =
            reader.by_class(reader.part(reader.part(section, "serverCompatibilities"), p));
        pool.times.resize(classes);
        for (Id c = 0; c < classes; ++c) {
            if (!reader.flag(serves[c])) continue;
            pool.times[c] =
                read_strategy(reader, laws[(p * classes + c) % laws.size()]).value_or(Law());
            node.classes[c].time = pool.times[c];
        }
    }
    node.picking = read_picking(reader, reader.part(section, "schedulingPolicy"));
}

// False if the servers are all alike, and each job takes one.
bool read_needs(const Reader& reader, Element section, Node& node) {
    const Element array = find_part(section, "classParallelism");
    if (!array) return false;
    bool is_special = parts_of(reader.part(section, "serverNames")).size() > 1;
    const std::vector<Element> needs = reader.by_class(array);
    for (Id c = 0; c < needs.size(); ++c) {
        node.classes[c].servers_needed = reader.count(needs[c], 1, servers_of_a_delay);
        is_special |= node.classes[c].servers_needed > 1;
    }
    return is_special;
}

void read_times(const Reader& reader, Element section, Node& node) {
    Element times = find_part(section, "ServerStrategy");
    if (!times) times = reader.part(section, "ServiceStrategy");
    if (read_needs(reader, section, node)) return read_pools(reader, section, times, node);
    const std::vector<Element> strategies = reader.by_class(times);
    for (Id c = 0; c < strategies.size(); ++c)
        node.classes[c].time = read_strategy(reader, strategies[c]);
}

void check_combination(const Reader& reader, Element section, const Node& node) {
    const auto any = [&](auto test) { return std::ranges::any_of(node.classes, test); };
    const auto refuse = [&](bool holds, const char* what) {
        if (holds) reader.unsupported(section, what);
    };
    const bool shares = node.sharing != Node::Sharing::no;
    const bool polls = node.polling != Node::Polling::no;
    const bool is_ordered =
        node.has_priorities || node.preempts || any([](auto& t) { return t.order != Order::fcfs; });
    const bool has_room = any(
        [](auto& t) { return t.when_full == WhenFull::wait || t.when_full == WhenFull::block; });
    refuse((polls || !node.pools.empty()) && (is_ordered || shares),
           "polling, types of server or parallelism with a discipline other than FCFS");
    refuse(polls && !node.pools.empty(), "polling with types of server or parallelism");
    refuse(any([](auto& t) { return t.patience.has_value(); }) &&
               (polls || node.preempts || !node.pools.empty() || has_room),
           "reneging with polling, preemption, types of server or waiting for room");
    refuse(node.most_running != unlimited &&
               (shares ? is_ordered || node.sharing != Node::Sharing::equal
                       : node.most_running < node.servers),
           "a limit on running jobs, other than for equal sharing in the order of arrival,");
    refuse(any([&](auto& t) {
               return t.time && !t.time->is_mean_exact &&
                      (t.order >= Order::shortest_mean ||
                       (node.picking == Node::Picking::fastest && node.pools.size() > 1));
           }),
           "a choice by the mean of a bursty, phase-type or load-dependent time");
}

}  // namespace

void allow_only(const Reader& reader, Element section,
                std::initializer_list<std::string_view> names) {
    for (const Element parameter : parts_of(section)) {
        const std::string_view name = parameter.attribute("name").value();
        if (std::ranges::find(names, name) == names.end() && !has_no_effect(parameter))
            reader.unsupported(parameter, fmt::format("the parameter '{}'", name));
    }
}

void read_queue(const Reader& reader, Element section, Node& node) {
    allow_only(reader, section,
               {"size", "maxRunning", "serverPreemptive", "dropStrategies", "retrialDistributions",
                "FCFSstrategy", "QueuePutStrategy", "NormalQueuePutStrategy", "Impatience"});
    node.capacity = reader.count(reader.part(section, "size"), unlimited);
    if (node.capacity == largest_count) node.capacity = unlimited;
    if (node.capacity != unlimited) read_drop_rules(reader, section, node);
    if (const Element most = find_part(section, "maxRunning"))
        node.most_running = reader.count(most, unlimited);
    const Element taking = reader.part(section, "FCFSstrategy");
    if (kind_of(taking) != "FCFSstrategy" && !kind_of(taking).ends_with("PollingGetStrategy"))
        reader.unsupported(taking, fmt::format("the queue strategy '{}'", kind_of(taking)));
    const Element orders = find_part(section, "NormalQueuePutStrategy");
    read_orders(reader, orders ? orders : reader.part(section, "QueuePutStrategy"), node);
    if (const Element flag = find_part(section, "serverPreemptive");
        flag && reader.flag(flag) && !node.preempts)
        reader.unsupported(flag, "preemption under this queue strategy");
    if (const Element array = find_part(section, "Impatience"); !parts_of(array).empty()) {
        const std::vector<Element> kinds = reader.by_class(array);
        for (Id c = 0; c < kinds.size(); ++c) read_impatience(reader, kinds[c], node.classes[c]);
    }
}

bool read_server(const Reader& reader, Element section, Node& node) {
    const std::string_view kind = section.attribute("className").value();
    const bool polls = kind.ends_with("PollingServer");
    if (!polls && kind != "Delay" && kind != "Server" && kind != "PreemptiveServer" &&
        kind != "PSServer")
        return false;
    allow_only(reader, section,
               {"maxJobs", "serverPreemptive", "numberOfVisits", "ServiceStrategy",
                "ServerStrategy", "PSStrategy", "serviceWeights", "QueuePutStrategy",
                "PreemptiveStrategy", "classParallelism", "serverNames", "serversPerServerType",
                "serverCompatibilities", "schedulingPolicy", "pollingKValue",
                polls ? "switchoverStrategy" : "", polls ? "SwitchoverStrategy" : ""});
    node.servers =
        kind == "Delay" ? unlimited : reader.count(reader.part(section, "maxJobs"), unlimited);
    if (node.servers == 0) reader.xml.refuse(section, "a queue needs at least one server");
    read_times(reader, section, node);
    if (node.pools.empty() && (node.servers == unlimited || node.servers >= servers_of_a_delay)) {
        node.kind = Node::Kind::delay;
        node.servers = 1;
        return true;
    }
    node.kind = Node::Kind::queue;
    if (kind == "PSServer") read_sharing(reader, section, node);
    if (polls) read_polling(reader, section, kind, node);
    check_combination(reader, section, node);
    return true;
}

}  // namespace hislang::imports::jmt
