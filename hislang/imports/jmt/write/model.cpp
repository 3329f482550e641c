#include "hislang/imports/jmt/write/model.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/draws.hpp"
#include "hislang/imports/jmt/write/experiment.hpp"
#include "hislang/imports/jmt/write/regions.hpp"
#include "hislang/imports/jmt/write/servers.hpp"
#include "hislang/imports/jmt/write/visits.hpp"

namespace hislang::imports::jmt {
namespace {

std::string population_of(Draft& draft, Id c) {
    const Network& net = draft.net;
    const Sweep& sweep = net.sweep;
    const Count jobs = net.classes[c].population;
    const bool sweeps = sweep.kind == Sweep::Kind::population || sweep.kind == Sweep::Kind::mix;
    if (sweeps && sweep.job_class == c) return draft.swept;
    if (sweeps && sweep.job_class == none)
        return fmt::format("{} * {} // {}", draft.swept, jobs, net.closed_jobs());
    if (sweep.kind == Sweep::Kind::mix)
        return fmt::format("{} - {}", net.closed_jobs(), draft.swept);
    return draft.constant(draft.classes[c] + ":population", "INTEGER", std::to_string(jobs));
}

// A change of the population goes to the last station that has any jobs, and then to the others.
void create_jobs(Draft& draft, Id c) {
    const JobClass& job_class = draft.net.classes[c];
    std::vector<std::pair<Id, Count>> homes;
    for (Id n = 0; n < draft.net.nodes.size(); ++n)
        if (const Count jobs = draft.net.nodes[n].classes[c].initial_jobs; jobs > 0)
            homes.emplace_back(n, jobs);
    if (homes.empty() && job_class.is_closed && job_class.reference != none)
        homes.emplace_back(job_class.reference, 0);
    Count before = 0;
    for (const auto& [node, jobs] : homes) {
        std::string count = std::to_string(jobs);
        if (job_class.is_closed) {
            std::string rest = population_of(draft, c);
            if (before > 0) rest = fmt::format("max ({} - {}, 0)", rest, before);
            count = node == homes.back().first ? rest : fmt::format("min ({}, {})", rest, jobs);
        }
        draft.start.say("CREATE {} PROCESS journey ({}, {});", count, draft.classes[c],
                        draft.at(node));
        before += jobs;
    }
}

// A source that can be blocked begins its next interval only when it has sent the last job.
void create_arrivals(Draft& draft, Id source, Id c) {
    const std::string job =
        fmt::format("CREATE 1 PROCESS journey ({}, {})", draft.classes[c], draft.at(source));
    const std::string gap = draw_gap(draft, source, c);
    if (blocking_test(draft, source).empty()) return draft.start.say("{} EVERY {};", job, gap);
    const std::string name = draft.name(draft.of(source, draft.classes[c] + ":arrivals")).first;
    draft.services.blank();
    draft.services.paste(
        fmt::format("TYPE {0} SERVICE;\nBEGIN\n  LOOP\n    hold ({1});\n    {2}.p;\n    {3};\n"
                    "  END LOOP;\nEND TYPE {0};",
                    name, gap, draft.part(draft.nodes[source], "semaphor (1)"), job));
    draft.start.say("CREATE 1 PROCESS {};", name);
}

void write_start(Draft& draft) {
    for (Id c = 0; c < draft.classes.size(); ++c) {
        create_jobs(draft, c);
        for (Id n = 0; n < draft.nodes.size(); ++n) {
            const Node& node = draft.net.nodes[n];
            if (node.kind == Node::Kind::source && node.classes[c].time)
                create_arrivals(draft, n, c);
        }
    }
}

bool needs_birth(const Probes& probes) {
    return probes.splits_passages() ||
           std::ranges::any_of(probes.all(), [](const Probes::Probe& probe) {
               return probe.object == "m" && probe.index.quantity == Quantity::response_time;
           });
}

void write_birth(const Probes& probes, Code& out) {
    if (needs_birth(probes)) out.line("born := time;");
    if (probes.splits_passages()) out.line("class_born := time;");
}

// A job that comes back to its reference station is completed, and begins anew.
void write_return(Draft& draft, Probes& probes, Code& out) {
    const auto reference = [&](Id c) {
        const Id node = draft.net.classes[c].reference;
        const bool counts = node != none && draft.net.nodes[node].kind > Node::Kind::sink;
        return counts ? draft.at(node) : "-1";
    };
    bool has_any = false;
    for (Id c = 0; c < draft.classes.size(); ++c) has_any |= reference(c) != "-1";
    Code counts;
    if (has_any) probes.complete(counts);
    if (counts.empty()) return;
    write_birth(probes, counts);
    const std::string moved =
        draft.local("moved", draft.has_forks ? "BOOLEAN DEFAULT joined" : "BOOLEAN");
    out.when(fmt::format("{}{} AND at = {} [class]", draft.has_forks ? "NOT is_task AND " : "",
                         moved, draft.table("reference_of", "INTEGER", reference)),
             counts);
    out.line("moved := TRUE;");
}

Code write_walk(Draft& draft, Probes& probes) {
    Code out, birth;
    write_birth(probes, birth);
    probes.update(birth, Quantity::customers, {}, "1");
    out.when(draft.has_forks ? "NOT is_task AND NOT joined" : "", birth);
    out.begin("WHILE at <> gone{} LOOP", draft.regions.empty() ? "" : " OR region <> 0");
    write_return(draft, probes, out);
    write_crossing(draft, probes, out);
    out.open("CASE at");
    const Watches watches(draft);
    for (Id n = 0; n < draft.nodes.size(); ++n) {
        if (draft.flow.visitors[n].empty()) continue;
        out.begin("WHEN {} :", draft.at(n));
        write_visit(draft, probes, watches, out, n);
        out.indent(-1);
    }
    out.close("END CASE;");
    out.close("END LOOP;");
    return out;
}

void write_job(Draft& draft, Probes& probes) {
    if (draft.has_forks) {
        draft.local("ended", draft.use("position"));
    } else if (needs_birth(probes)) {
        draft.local("born", "REAL");
        if (probes.splits_passages()) draft.local("class_born", "REAL");
    }
    const Code walk = write_walk(draft, probes);
    Code& out = draft.services;
    out.blank();
    out.comment("A job goes from node to node. `at` is where it is.");
    if (draft.has_forks)
        out.comment("The task of a fork is one too, and returns when it comes to a join.");
    out.say("TYPE journey SERVICE (class, at : INTEGER{};",
            draft.has_forks ? "; is_task, joined : BOOLEAN DEFAULT FALSE; born, class_born : REAL "
                              "DEFAULT 0) RESULT position"
                            : ")");
    out.indent(1);
    out.section("VARIABLE", draft.locals);
    out.indent(-1);
    out.section("BEGIN", walk);
    if (draft.has_forks) out.line("  RESULT ended;");
    out.line("END TYPE journey;");
}

void write_numbering(const Draft& draft, Code& out) {
    Code items;
    for (Id c = 0; c < draft.classes.size(); ++c)
        items.say("{} : INTEGER DEFAULT {};", draft.classes[c], c + 1);
    items.line("gone : INTEGER DEFAULT 0;");
    for (Id n = 0; n < draft.nodes.size(); ++n)
        items.say("{} : INTEGER DEFAULT {};", draft.at(n), n + 1);
    for (Id r = 0; r < draft.regions.size(); ++r)
        items.say("{} : INTEGER DEFAULT {};", draft.regions[r], r + 1);
    out.comment("The numbers of the classes and the nodes.");
    out.section("CONSTANT", items);
}

void write_type(const Draft& draft, const Probes& probes, Code& out) {
    out.begin("TYPE imported MODEL{};", model_parameters(draft));
    out.section("VARIABLE", draft.variables);
    out.section("STREAM", probes.streams());
    out.section("COMPONENT", draft.parts);
    for (const Code* code : {&draft.procedures, &draft.services}) {
        out.blank();
        out.append(*code);
    }
    out.divide("BEGIN");
    out.append(draft.start);
    out.close("END TYPE imported;");
}

}  // namespace

std::string write_model(const Network& net, const Input& input) {
    Draft draft(net, follow_jobs(net, input), input);
    name_swept(draft);
    Probes probes(draft, [&](Id node) { return is_plain_station(draft, node); });
    write_start(draft);
    write_job(draft, probes);
    const Code experiment = write_experiment(draft, probes);
    Code out;
    out.comment("Imported from " + input.file_name() + ", a model of JMT.");
    out.blank();
    write_numbering(draft, out);
    out.blank();
    out.section("CONSTANT", draft.constants);
    out.blank();
    out.append(draft.library);
    out.blank();
    write_type(draft, probes, out);
    out.blank();
    out.append(experiment);
    return out.text();
}

}  // namespace hislang::imports::jmt
