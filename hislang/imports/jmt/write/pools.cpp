#include "hislang/imports/jmt/write/pools.hpp"

#include <algorithm>
#include <numeric>

#include "hislang/imports/jmt/write/draws.hpp"

namespace hislang::imports::jmt {
namespace {

std::string per_pool(const Node& node, std::string_view type) {
    return fmt::format("ARRAY [1..{}] OF {}", node.pools.size(), type);
}

std::string pool_sizes(Draft& draft, Id node) {
    const auto size = [](const Pool& pool) { return std::to_string(pool.servers); };
    return draft.constant(draft.of(node, "servers"), "ARRAY OF INTEGER",
                          "[" + listed(draft.net.nodes[node].pools, size) + "]");
}

std::string busy_of(Draft& draft, Id node) {
    return draft.variable(draft.of(node, "busy"), per_pool(draft.net.nodes[node], "INTEGER"));
}

std::string taken_of(Draft& draft, Id node) {
    return draft.own_local(draft.of(node, "taken"), per_pool(draft.net.nodes[node], "INTEGER"));
}

std::string fits_of(Draft& draft, Id node) {
    return draft.table(draft.of(node, "serves"), "ARRAY OF INTEGER", [&](Id c) {
        return "[" +
               listed(draft.net.nodes[node].pools,
                      [&](const Pool& pool) { return pool.times[c] ? "1" : "0"; }) +
               "]";
    });
}

// The free servers of the type `pool` that can serve `class`.
std::string usable(Draft& draft, Id node) {
    const std::string fits = fits_of(draft, node), sizes = pool_sizes(draft, node);
    return fmt::format("{} [class] [pool] * ({} [pool] - {} [pool])", fits, sizes,
                       busy_of(draft, node));
}

std::string declare_next_class(Draft& draft, Id node, const std::string& heads) {
    const std::string name = draft.name(draft.of(node, "next_class")).first;
    const std::string free = usable(draft, node);
    draft.procedures.blank();
    draft.procedures.paste(fmt::format(R"(
% The class of the earliest job that finds enough free servers, or 0.
PROCEDURE {0} RESULT INTEGER;
  VARIABLE class, pool, best, n : INTEGER;
BEGIN
  FOR class := 1 UNTIL {1} LOOP
    n := 0;
    FOR pool := 1 UNTIL {2} LOOP n := n + {3}; END LOOP;
    IF {5} [class] > 0 AND n >= {4} THEN
      IF best = 0 OR {5} [class] < {5} [best] THEN best := class; END IF;
    END IF;
  END LOOP;
  RESULT best;
END PROCEDURE;)",
                                       name, draft.classes.size(),
                                       draft.net.nodes[node].pools.size(), free,
                                       servers_needed(draft, node), heads));
    return name;
}

std::string turns_of(Draft& draft, Id node) {
    return draft.variable(draft.of(node, "last_turn"), per_pool(draft.net.nodes[node], "INTEGER"));
}

// Among the types that can serve, the first with the least score is taken.
std::string score_of_pool(Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    std::vector<Id> pools(station.pools.size());
    std::iota(pools.begin(), pools.end(), 0);
    const auto scores = [&](const std::function<double(Id, Id)>& score) {
        return draft.table(draft.of(node, "scores"), "ARRAY OF REAL", [&](Id c) {
            return "[" + listed(pools, [&](Id p) { return number(score(c, p)); }) + "]";
        }) + " [class] [pool]";
    };
    switch (station.picking) {
        case Node::Picking::first: break;
        case Node::Picking::longest_idle:
        case Node::Picking::in_turn: return turns_of(draft, node) + " [pool]";
        case Node::Picking::random: return fmt::format("negexp ({})", usable(draft, node));
        case Node::Picking::fastest:
            return scores(
                [&](Id c, Id p) { return station.pools[p].times[c].value_or(Law()).mean; });
        case Node::Picking::narrowest:
            return scores([&](Id, Id p) {
                return static_cast<double>(
                    std::ranges::count_if(station.pools[p].times, &std::optional<Law>::has_value));
            });
    }
    return "pool";
}

std::string declare_taking(Draft& draft, Id node, const std::string& clock) {
    const Node& station = draft.net.nodes[node];
    const std::string name = draft.name(draft.of(node, "take")).first, busy = busy_of(draft, node);
    const std::string free = usable(draft, node), score = score_of_pool(draft, node);
    std::string turn;
    if (station.picking == Node::Picking::longest_idle ||
        station.picking == Node::Picking::in_turn) {
        const std::string last = station.picking == Node::Picking::in_turn ? " OR k = 1" : "";
        turn = fmt::format(
            "    {0} := {0} + 1;\n    IF {1} [best] = {2} [best]{3} THEN {4} [best] := {0}; END "
            "IF;",
            clock, busy, pool_sizes(draft, node), last, turns_of(draft, node));
    }
    draft.procedures.blank();
    draft.procedures.paste(fmt::format(R"(
% How many servers of each type the job gets.
PROCEDURE {0} (class : INTEGER) RESULT ARRAY OF INTEGER;
  VARIABLE k, pool, best : INTEGER; t, value : REAL; n : ARRAY [1..{1}] OF INTEGER;
BEGIN
  FOR k := {2} STEP -1 UNTIL 1 LOOP
    best := 0;
    FOR pool := 1 UNTIL {1} LOOP
      IF {3} > 0 THEN
        t := {4};
        IF best = 0 OR t < value THEN best := pool; value := t; END IF;
      END IF;
    END LOOP;
    n [best] := n [best] + 1;
    {5} [best] := {5} [best] + 1;
{6}
  END LOOP;
  RESULT n;
END PROCEDURE;)",
                                       name, station.pools.size(), servers_needed(draft, node),
                                       free, score, busy, turn));
    return name;
}

void check_needs(const Draft& draft, Id node) {
    const Node& station = draft.net.nodes[node];
    for (const Id c : draft.flow.visitors[node]) {
        Count servers = 0;
        for (const Pool& pool : station.pools) servers += pool.times[c] ? pool.servers : 0;
        if (servers >= station.classes[c].servers_needed) continue;
        draft.input.refuse(station.offset,
                           fmt::format("'{}' has too few servers for the class '{}'", station.name,
                                       draft.net.classes[c].name));
    }
}

void write_pool_work(Draft& draft, Code& out, Id node, const std::string& taken) {
    out.comment("The time is the mean of one draw for each type of server that takes part.");
    out.say("{} := 0;", draft.local("t", "REAL"));
    out.say("{} := 0;", draft.local("n", "INTEGER"));
    for (Id p = 0; p < draft.net.nodes[node].pools.size(); ++p) {
        out.begin("IF {} [{}] > 0 THEN", taken, p + 1);
        draw_work(draft, out, node, draft.variable(draft.of(node, "present"), "INTEGER"), p);
        out.line("t := t + work;");
        out.line("n := n + 1;");
        out.close("END IF;");
    }
    out.line("work := t / n;");
}

// How many of the class `class` the server takes at one visit.
std::string polling_quota(Draft& draft, Id node, const std::string& waiting) {
    const Node& station = draft.net.nodes[node];
    if (station.polling == Node::Polling::gated) return waiting + " [class]";
    if (station.polling == Node::Polling::exhaustive) return std::to_string(INT64_MAX);
    return draft.constant(draft.of(node, "per_visit"), "INTEGER",
                          std::to_string(station.polling_limit));
}

std::string done_of(Draft& draft, Id node) {
    return draft.part(draft.of(node, "done"), "semaphor (0)");
}

void write_poller(Draft& draft, Id node, const std::string& waiting, const std::string& turns) {
    const Node& station = draft.net.nodes[node];
    const std::string name = draft.name(draft.of(node, "poller")).first;
    std::set<Id> all;
    for (Id c = 0; c < draft.classes.size(); ++c) all.insert(c);
    Code& out = draft.services;
    out.blank();
    out.paste(fmt::format("TYPE {} SERVICE;\n  VARIABLE class, quota : INTEGER;", name));
    out.open("BEGIN");
    out.open("LOOP");
    if (std::ranges::all_of(station.classes,
                            [](const Treatment& t) { return t.switchover.mean == 0; }))
        out.say("WAIT UNTIL {} ({}) > 0;", draft.use("sum_of"), waiting);
    out.begin("FOR class := 1 UNTIL {} LOOP", all.size());
    draft.by_class(out, all, [&](Code& code, Id c) {
        const Law& law = station.classes[c].switchover;
        if (law.mean > 0)
            code.say("hold ({});",
                     draw(draft, law, draft.of(node, draft.classes[c] + ":switchover")));
    });
    out.say("quota := {};", polling_quota(draft, node, waiting));
    out.begin("WHILE quota > 0 AND {} [class] > 0 LOOP", waiting);
    out.paste(
        fmt::format("quota := quota - 1;\n{0} [class] := {0} [class] - 1;\n{1} [class].v;\n{2}.p;",
                    waiting, turns, done_of(draft, node)));
    for (int loops = 0; loops < 3; ++loops) out.close("END LOOP;");
    out.close("END TYPE " + name + ";");
    draft.start.say("CREATE 1 PROCESS {};", name);
}

}  // namespace

std::string all_pool_servers(Draft& draft, Id node) {
    return fmt::format("{} ({})", draft.use("sum_of"), pool_sizes(draft, node));
}

std::string servers_needed(Draft& draft, Id node) {
    const auto needs = [&](Id c) {
        return std::to_string(draft.net.nodes[node].classes[c].servers_needed);
    };
    return draft.table(draft.of(node, "needs"), "INTEGER", needs) + " [class]";
}

// Only the first job of each class waits for a condition, so a long queue costs no time.
void write_pool_service(Draft& draft, Probes& probes, Code& out, Id node) {
    check_needs(draft, node);
    const std::string lines = draft.part(draft.nodes[node], draft.per_class("semaphor (1)"));
    const std::string heads =
        draft.variable(draft.of(node, "first_ticket"), draft.per_class("INTEGER"));
    const std::string clock = draft.variable(draft.of(node, "tickets"), "INTEGER");
    const std::string taken = taken_of(draft, node);
    out.paste(fmt::format("{0} := {0} + 1;\n{1} := {0};\n{2} [class].p;\n{3} [class] := {1};",
                          clock, draft.local("ticket", "INTEGER"), lines, heads));
    out.say("WAIT UNTIL {} = class;", declare_next_class(draft, node, heads));
    out.say("{} := {} (class);", taken, declare_taking(draft, node, clock));
    out.paste(fmt::format("{} [class] := 0;\n{} [class].v;", heads, lines));
    write_pool_work(draft, out, node, taken);
    out.line("hold (work);");
    for (Id p = 0; p < draft.net.nodes[node].pools.size(); ++p) {
        const Site site{.node = node, .pool = p};
        const std::string busy = fmt::format("work * {} [{}]", taken, p + 1);
        Code counts;
        probes.update(counts, Quantity::throughput, site, "1");
        probes.update(counts, Quantity::response_time, site, "time - arrived");
        probes.update(counts, Quantity::busy_servers, site, busy);
        probes.update(counts, Quantity::utilization, site,
                      fmt::format("{} / {} [{}]", busy, pool_sizes(draft, node), p + 1));
        out.when(fmt::format("{} [{}] > 0", taken, p + 1), counts);
    }
}

void write_pool_release(Draft& draft, Code& out, Id node) {
    out.begin("FOR {} := 1 UNTIL {} LOOP", draft.local("pool", "INTEGER"),
              draft.net.nodes[node].pools.size());
    out.say("{0} [pool] := {0} [pool] - {1} [pool];", busy_of(draft, node), taken_of(draft, node));
    out.close("END LOOP;");
}

void write_polled_waiting(Draft& draft, Code& out, Id node) {
    const std::string waiting =
        draft.variable(draft.of(node, "waiting"), draft.per_class("INTEGER"));
    const std::string turns = draft.part(draft.nodes[node], draft.per_class("semaphor (0)"));
    write_poller(draft, node, waiting, turns);
    out.say("{0} [class] := {0} [class] + 1;", waiting);
    out.say("{} [class].p;", turns);
}

void write_polled_release(Draft& draft, Code& out, Id node) {
    out.say("{}.v;", done_of(draft, node));
}

}  // namespace hislang::imports::jmt
