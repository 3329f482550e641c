#include "hislang/imports/jmt/write/draws.hpp"

namespace hislang::imports::jmt {
namespace {

std::string draw_phases(Draft& draft, const Law& law, const std::string& owner) {
    const auto [name, is_new] = draft.name(owner + ":time");
    if (!is_new) return name;
    draft.constants.comment(
        "From each phase: the rates to each phase, and then those that also end the time.");
    const std::string moves = draft.constant(owner + ":moves", "ARRAY OF ARRAY OF REAL",
                                             "[" + listed(law.moves, array_of) + "]");
    const std::string phase = draft.variable(owner + ":phase", "INTEGER DEFAULT 1");
    draft.procedures.blank();
    draft.procedures.paste(fmt::format(R"(
PROCEDURE {0} RESULT REAL;
  VARIABLE t : REAL; k : INTEGER;
BEGIN
  LOOP
    t := t + negexp ({4} ({1} [{2}]));
    k := discrete ({1} [{2}]);
    {2} := (k - 1) MOD {3} + 1;
  END LOOP UNTIL k > {3};
  RESULT t;
END PROCEDURE;)",
                                       name, moves, phase, law.moves.size(), draft.use("sum_of")));
    return name;
}

std::string draw_burst(Draft& draft, const Law& law, const std::string& owner) {
    const auto [name, is_new] = draft.name(owner + ":time");
    if (!is_new) return name;
    const std::string is_a = draft.variable(owner + ":in_a", "BOOLEAN");
    const std::string end = draft.variable(owner + ":interval_end", "REAL");
    const std::string next =
        law.arguments.empty() ? "NOT " + is_a : fmt::format("draw ({})", number(law.arguments[0]));
    std::vector<std::string> draws;
    for (const char* what : {":length_a", ":length_b", ":value_a", ":value_b"})
        draws.push_back(draw(draft, law.parts[draws.size()], owner + what));
    draft.procedures.blank();
    draft.procedures.paste(fmt::format(R"(
% A time that would outlast its interval is drawn anew in the next.
PROCEDURE {0} RESULT REAL;
  VARIABLE since, t : REAL;
BEGIN
  since := time;
  LOOP
    WHILE {2} <= since LOOP
      {1} := {3};
      IF {1} THEN t := {4}; ELSE t := {5}; END IF;
      {2} := {2} + t;
    END LOOP;
    IF {1} THEN t := {6}; ELSE t := {7}; END IF;
    IF since + t <= {2} THEN RESULT since - time + t; END IF;
    since := {2};
  END LOOP;
END PROCEDURE;)",
                                       name, is_a, end, next, draws[0], draws[1], draws[2],
                                       draws[3]));
    return name;
}

std::string enclosed(const std::string& expression) {
    return expression.find(' ') == std::string::npos ? expression : "(" + expression + ")";
}

std::string erlang_at(const Law& law, const std::string& rate) {
    if (law.arguments[0] == 1) return fmt::format("negexp ({})", rate);
    return fmt::format("erlang ({}, {})", rate, static_cast<Count>(law.arguments[0]));
}

// The law keeps its shape. For one without an exact mean, `mean` is a factor.
std::string draw_with_mean(Draft& draft, const Law& law, const std::string& owner,
                           const std::string& mean) {
    if (law.kind == Law::Kind::fixed) return mean;
    if (law.kind == Law::Kind::erlang) return erlang_at(law, "1 / " + enclosed(mean));
    const std::string own = law.is_mean_exact && law.mean != 1 ? " / " + number(law.mean) : "";
    return fmt::format("{}{} * {}", enclosed(mean), own, draw(draft, law, owner));
}

// A constant, or the model's parameter in its place, or their product.
std::string setting(Draft& draft, const std::string& wish, double value, bool is_swept,
                    Id job_class) {
    const Sweep& sweep = draft.net.sweep;
    if (is_swept && sweep.job_class == job_class) return draft.swept;
    const std::string constant = draft.constant(wish, "REAL", number(value));
    return is_swept && sweep.job_class == none ? draft.swept + " * " + constant : constant;
}

std::string owner_of(const Draft& draft, Id node, Id job_class, Id pool) {
    const std::string type = pool == none ? "" : fmt::format("type{}:", pool + 1);
    return draft.of(node, type + draft.classes[job_class]);
}

const std::optional<Law>& law_at(const Draft& draft, Id node, Id job_class, Id pool) {
    const Node& station = draft.net.nodes[node];
    return pool == none ? station.classes[job_class].time : station.pools[pool].times[job_class];
}

void draw_by_load(Draft& draft, Code& out, const Law& law, const std::string& owner) {
    for (std::size_t i = law.parts.size(); i-- > 0;) {
        const Law& part = law.parts[i];
        const std::string name = fmt::format("{}:range{}", owner, i + 1);
        if (i + 1 == law.parts.size() && i > 0) {
            out.begin("IF jobs >= {} THEN", part.from);
        } else if (i + 1 < law.parts.size()) {
            out.divide(i > 0 ? fmt::format("ELSIF jobs >= {} THEN", part.from) : "ELSE");
        }
        out.say("work := {};", part.formula.empty()
                                   ? draw(draft, part, name)
                                   : draw_with_mean(draft, part, name, part.formula));
    }
    if (law.parts.size() > 1) out.close("END IF;");
}

}  // namespace

std::string draw(Draft& draft, const Law& law, const std::string& owner) {
    switch (law.kind) {
        case Law::Kind::zero:
        case Law::Kind::by_load:
        case Law::Kind::fixed: break;
        case Law::Kind::erlang: return erlang_at(law, number(1 / law.mean));
        case Law::Kind::call:
            return fmt::format("{} ({})", draft.use(law.function), listed(law.arguments, number));
        case Law::Kind::phases: return draw_phases(draft, law, owner);
        case Law::Kind::burst: return draw_burst(draft, law, owner);
    }
    return number(law.mean);
}

std::string draw_gap(Draft& draft, Id source, Id job_class) {
    const Law& law = *draft.net.nodes[source].classes[job_class].time;
    const std::string owner = owner_of(draft, source, job_class, none);
    if (!law.is_mean_exact) return draw(draft, law, owner);
    const bool is_swept = draft.net.sweep.kind == Sweep::Kind::arrivals;
    const std::string rate =
        setting(draft, draft.classes[job_class] + ":rate", 1 / law.mean, is_swept, job_class);
    if (law.kind == Law::Kind::erlang) return erlang_at(law, rate);
    if (law.kind == Law::Kind::fixed) return "1 / " + enclosed(rate);
    return fmt::format("{} / {} * {}", number(1 / law.mean), enclosed(rate),
                       draw(draft, law, owner));
}

std::string mean_work(Draft& draft, Id node, Id job_class, Id pool) {
    const std::optional<Law>& law = law_at(draft, node, job_class, pool);
    if (!law || law->kind == Law::Kind::zero) return "0";
    const Sweep& sweep = draft.net.sweep;
    const std::string owner = owner_of(draft, node, job_class, pool);
    if (!law->is_mean_exact) return draft.constant(owner + ":scale", "REAL", "1");
    return setting(draft, owner + ":mean", law->mean,
                   sweep.kind == Sweep::Kind::service && sweep.node == node, job_class);
}

void draw_work(Draft& draft, Code& out, Id node, const std::string& jobs, Id pool) {
    draft.local("work", "REAL");
    draft.by_class(out, draft.flow.visitors[node], [&](Code& code, Id c) {
        const std::optional<Law>& law = law_at(draft, node, c, pool);
        const std::string owner = owner_of(draft, node, c, pool);
        if (!law || law->kind == Law::Kind::zero) return code.line("work := 0;");
        if (law->kind != Law::Kind::by_load)
            return code.say("work := {};",
                            draw_with_mean(draft, *law, owner, mean_work(draft, node, c, pool)));
        code.say("{} := {};", draft.local("jobs", "INTEGER"), jobs);
        draw_by_load(draft, code, *law, owner);
    });
}

}  // namespace hislang::imports::jmt
