#include "hislang/imports/jmt/write/servers.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/draws.hpp"
#include "hislang/imports/jmt/write/pools.hpp"

namespace hislang::imports::jmt {
namespace {

bool any_visitor(const Draft& draft, Id node, const std::function<bool(const Treatment&)>& test) {
    return std::ranges::any_of(draft.flow.visitors[node],
                               [&](Id c) { return test(draft.net.nodes[node].classes[c]); });
}

bool all_have_order(const Draft& draft, Id node, Order order) {
    return !any_visitor(draft, node, [&](const Treatment& t) { return t.order != order; });
}

bool serves_by_size(const Draft& draft, Id node) {
    return all_have_order(draft, node, Order::shortest) ||
           all_have_order(draft, node, Order::longest);
}

bool is_interruptible(const Node& node) {
    return node.sharing != Node::Sharing::no || node.preempts;
}

bool is_taken(const Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    if (station.kind == Node::Kind::delay || is_interruptible(station)) return false;
    return station.polling != Node::Polling::no || !station.pools.empty() ||
           !blocking_test(draft, node).empty() || has_reneging(draft, node) ||
           any_visitor(draft, node, [](const Treatment& t) { return t.time && t.time->remembers; });
}

// Null if the order takes a number for each job.
const char* standard_schedule(const Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    if (station.has_priorities) return nullptr;
    if (all_have_order(draft, node, Order::fcfs)) return "fcfs";
    if (all_have_order(draft, node, Order::lcfs)) return station.preempts ? "lcfspr" : "lcfs";
    return all_have_order(draft, node, Order::random) ? "random" : nullptr;
}

std::string next_ticket(Draft& draft) {
    const auto [name, is_new] = draft.name("next_ticket");
    if (!is_new) return name;
    draft.variables.line("tickets : INTEGER;");
    draft.procedures.blank();
    draft.procedures.paste(
        fmt::format("PROCEDURE {} RESULT INTEGER;\nBEGIN\n  tickets := tickets + 1;\n"
                    "  RESULT tickets;\nEND PROCEDURE;",
                    name));
    return name;
}

// The job with the least goes first, and among equals the earliest.
std::string rank_in_queue(Draft& draft, Id node, Id c) {
    const Node& station = draft.net.nodes[node];
    std::string rank;
    switch (station.classes[c].order) {
        case Order::fcfs: rank = "0"; break;
        case Order::lcfs: rank = "-" + next_ticket(draft); break;
        case Order::random: rank = "randint (1, 1000000000)"; break;
        case Order::shortest: rank = draft.use("rank_of") + " (work)"; break;
        case Order::longest: rank = "-" + draft.use("rank_of") + " (work)"; break;
        case Order::shortest_mean:
            rank = fmt::format("{} ({})", draft.use("rank_of"), mean_work(draft, node, c));
            break;
        case Order::longest_mean:
            rank = fmt::format("-{} ({})", draft.use("rank_of"), mean_work(draft, node, c));
            break;
    }
    if (!station.has_priorities) return rank;
    if (all_have_order(draft, node, Order::fcfs)) return "-" + draft.priority();
    return fmt::format("{} - 2000000000000000 * {}", rank, draft.priority());
}

std::string declare_shared(Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    const std::string servers = servers_of(draft, node);
    if (station.sharing != Node::Sharing::equal) {
        const std::string weights = draft.table(draft.of(node, "weights"), "REAL", [&](Id c) {
            return number(station.classes[c].weight);
        });
        return draft.part(
            draft.nodes[node],
            fmt::format("{} ({}, {}, {})", draft.use("weighted_server"), servers, weights,
                        station.sharing == Node::Sharing::by_job ? "TRUE" : "FALSE"));
    }
    std::string control =
        fmt::format("LET dispatch := sdshared ({} ({}))", draft.use("speeds_of"), servers);
    if (station.most_running != unlimited) {
        control += fmt::format(", LET schedule := fcfs ({})",
                               draft.constant(draft.of(node, "running"), "INTEGER",
                                              std::to_string(station.most_running)));
    }
    return draft.part(draft.nodes[node], "server (" + control + ")");
}

// The call that does the work.
std::string request_of(Draft& draft, Id node, Id c) {
    const Node& station = draft.net.nodes[node];
    if (station.kind == Node::Kind::delay)
        return draft.part(draft.nodes[node], "server") + ".request (work);";
    if (station.sharing != Node::Sharing::no) {
        return declare_shared(draft, node) + (station.sharing == Node::Sharing::equal
                                                  ? ".request (work);"
                                                  : ".request (work, class);");
    }
    const std::string servers = servers_of(draft, node);
    if (const char* schedule = standard_schedule(draft, node)) {
        return draft.part(draft.nodes[node],
                          fmt::format("server (LET schedule := {} ({}))", schedule, servers)) +
               ".request (work);";
    }
    const std::string type = fmt::format("prioserver (LET schedule := {} ({}))",
                                         station.preempts ? "priopres" : "prionp", servers);
    const std::string part = draft.part(draft.nodes[node], type);
    return fmt::format("{}.request (work, {});", part, rank_in_queue(draft, node, c));
}

bool is_in_order(const Draft& draft, Id node) {
    return !draft.net.nodes[node].has_priorities && all_have_order(draft, node, Order::fcfs);
}

std::string free_servers(Draft& draft, Id node) {
    const std::string servers = servers_of(draft, node);
    return draft.part(draft.nodes[node], is_in_order(draft, node)
                                             ? fmt::format("semaphor ({})", servers)
                                             : fmt::format("counter ([0], [{0}], [{0}])", servers));
}

// The call that waits for a server.
std::string taking_of(Draft& draft, Id node, Id c) {
    const std::string part = free_servers(draft, node);
    if (is_in_order(draft, node)) return part + ".p;";
    return fmt::format("{}.change ([-1], {});", part, rank_in_queue(draft, node, c));
}

void write_waiting(Draft& draft, Code& out, Id node, std::string (*call_of)(Draft&, Id, Id)) {
    const bool reneges = has_reneging(draft, node);
    if (reneges) out.say("{} := FALSE;", draft.local("lost", "BOOLEAN"));
    draft.by_class(out, draft.flow.visitors[node], [&](Code& code, Id c) {
        const std::optional<Law>& patience = draft.net.nodes[node].classes[c].patience;
        if (!reneges || !patience) return code.line(call_of(draft, node, c));
        code.open("CONCURRENT");
        code.line(call_of(draft, node, c));
        code.divide("TO");
        code.say("hold ({});",
                 draw(draft, *patience, draft.of(node, draft.classes[c] + ":patience")));
        code.line("lost := TRUE;");
        code.close("END CONCURRENT UNTIL TRUE;");
    });
}

void write_work(Draft& draft, Code& out, Id node) {
    const bool needs_load = any_visitor(draft, node, [](const Treatment& t) {
        return t.time && t.time->kind == Law::Kind::by_load;
    });
    draw_work(draft, out, node, needs_load ? present_at(draft, node) : "");
}

}  // namespace

std::string blocking_test(const Draft& draft, Id node) {
    const Node& from = draft.net.nodes[node];
    const bool can_block = from.kind == Node::Kind::source || from.kind == Node::Kind::router ||
                           (from.kind == Node::Kind::queue && from.sharing == Node::Sharing::no);
    std::vector<std::string> tests;
    for (const Id target : from.outputs) {
        const Node& to = draft.net.nodes[target];
        if (!can_block || target == node || to.capacity == unlimited ||
            (to.region != none && to.region != from.region))
            continue;
        const std::string classes =
            draft.among(target, [](const Treatment& t) { return t.when_full == WhenFull::block; });
        if (classes != "FALSE") tests.push_back(both("at = " + draft.at(target), classes));
    }
    if (!tests.empty() && from.preempts)
        draft.input.refuse(from.offset,
                           "a station that preempts and can be blocked cannot be imported");
    return listed(tests, std::identity(), " OR ");
}

bool is_plain_station(const Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    return (station.kind == Node::Kind::queue || station.kind == Node::Kind::delay) &&
           !draft.flow.visitors[node].empty() && !is_taken(draft, node) &&
           station.sharing <= Node::Sharing::equal &&
           !any_visitor(draft, node, [](const Treatment& t) {
               return t.when_full == WhenFull::wait || t.when_full == WhenFull::block;
           });
}

bool has_reneging(const Draft& draft, Id node) {
    return draft.net.nodes[node].kind == Node::Kind::queue &&
           any_visitor(draft, node, [](const Treatment& t) { return t.patience.has_value(); });
}

std::string servers_of(Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    if (!station.pools.empty()) return all_pool_servers(draft, node);
    if (station.kind != Node::Kind::queue || station.polling != Node::Polling::no) return "1";
    return draft.constant(draft.of(node, "servers"), "INTEGER", std::to_string(station.servers));
}

std::string present_at(Draft& draft, Id node) {
    return draft.variable(draft.of(node, "present"), "INTEGER");
}

void write_service(Draft& draft, Probes& probes, Code& out, Id node) {
    const Node& station = draft.net.nodes[node];
    if (!station.pools.empty()) return write_pool_service(draft, probes, out, node);
    if (!is_taken(draft, node)) {
        write_work(draft, out, node);
        return write_waiting(draft, out, node, request_of);
    }
    const bool is_drawn_first = serves_by_size(draft, node);
    if (is_drawn_first) write_work(draft, out, node);
    station.polling == Node::Polling::no ? write_waiting(draft, out, node, taking_of)
                                         : write_polled_waiting(draft, out, node);
    Code served;
    if (!is_drawn_first) write_work(draft, served, node);
    served.line("hold (work);");
    out.when(has_reneging(draft, node) ? "NOT lost" : "", served);
}

void write_release(Draft& draft, Code& out, Id node) {
    const Node& station = draft.net.nodes[node];
    const bool has_servers = station.kind == Node::Kind::queue;
    if (!station.pools.empty()) return write_pool_release(draft, out, node);
    if (station.polling != Node::Polling::no) return write_polled_release(draft, out, node);
    if (has_servers ? !is_taken(draft, node) : blocking_test(draft, node).empty()) return;
    if (!has_servers) return out.say("{}.v;", draft.part(draft.nodes[node], "semaphor (1)"));
    out.say("{}.{};", free_servers(draft, node),
            is_in_order(draft, node) ? "v" : "change ([1], 0)");
}

}  // namespace hislang::imports::jmt
