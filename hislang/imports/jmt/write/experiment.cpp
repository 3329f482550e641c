#include "hislang/imports/jmt/write/experiment.hpp"

#include <algorithm>

namespace hislang::imports::jmt {
namespace {

bool sweeps_jobs(const Sweep& sweep) {
    return sweep.kind == Sweep::Kind::population || sweep.kind == Sweep::Kind::mix;
}

std::string sweep_value(const Sweep& sweep, double value) {
    return sweeps_jobs(sweep) ? std::to_string(static_cast<Count>(value)) : number(value);
}

// Roughly the time between two jobs: that of the sources, or else of one round of the closed jobs.
double typical_gap(const Draft& draft) {
    double arrivals = 0, round = 0, slowest = 0;
    for (Id n = 0; n < draft.net.nodes.size(); ++n) {
        const Node& node = draft.net.nodes[n];
        double longest = 0;
        for (const Id c : draft.flow.visitors[n]) {
            const double mean = node.classes[c].time ? node.classes[c].time->mean : 0;
            if (node.kind != Node::Kind::source) longest = std::max(longest, mean);
            if (node.kind == Node::Kind::source && mean > 0) arrivals += 1 / mean;
        }
        round += longest;
        if (node.kind == Node::Kind::queue)
            slowest = std::max(slowest, longest / static_cast<double>(node.servers));
    }
    if (arrivals > 0) return 1 / arrivals;
    const auto jobs = static_cast<double>(std::max<Count>(draft.net.closed_jobs(), 1));
    return round > 0 ? std::max(slowest, round / jobs) : 1;
}

// A run can wait for only one precision, so it is that of an index which tends to settle last.
int slowness(const Draft& draft, const Index& index) {
    const Id node = index.site.node, c = index.job_class;
    if (node != none &&
        (c == none ? draft.flow.visitors[node].empty() : !draft.flow.visitors[node].contains(c)))
        return 0;
    const bool can_queue = node == none || draft.net.nodes[node].kind == Node::Kind::queue;
    switch (index.quantity) {
        case Quantity::response_time:
        case Quantity::residence_time: return can_queue ? 5 : 1;
        case Quantity::fork_time: return 5;
        case Quantity::customers: return node != none && can_queue ? 5 : 2;
        case Quantity::queue_time: return can_queue ? 4 : 0;
        case Quantity::utilization:
        case Quantity::throughput: return 3;
        case Quantity::unmeasured: return 0;
        default: return 1;
    }
}

void write_control(Draft& draft, const Probes& probes, Code& out) {
    const Network& net = draft.net;
    const double longest =
        net.most_time.value_or(hitwarp::round_to_digits(net.most_samples * typical_gap(draft), 2));
    const auto rank = [&](const Probes::Probe& probe) { return slowness(draft, probe.index); };
    const auto lead = std::ranges::max_element(probes.all(), {}, rank);
    draft.constants.comment("When a run ends.");
    draft.constants.say("longest_time : REAL DEFAULT {};", number(longest));
    out.open("CONTROL START AUTO");
    // With more arrivals, as many jobs take less time.
    const bool shrinks = net.sweep.kind == Sweep::Kind::arrivals && !net.most_time;
    out.say("STOP MODELTIME longest_time{}",
            shrinks ? " * " + number(net.sweep.values[0]) + " / value" : "");
    if (net.stops_by_precision && lead != probes.all().end() && rank(*lead) > 0) {
        // The other indices have to come along.
        const double width = probes.all().size() > 1 ? net.precision / 2 : net.precision;
        draft.constants.say("precision : REAL DEFAULT {};", number(width));
        out.say("OR CONFIDENCE LEVEL {} WIDTH precision MEASURE {} AT {}", number(net.level),
                lead->stream, lead->object);
    }
    out.say("OR CPUTIME {};", number(net.most_seconds));
    out.indent(-1);
}

void write_evaluation(Draft& draft, const Probes& probes, Code& out) {
    out.begin("EVALUATE MODEL m : imported{};", draft.swept.empty() ? "" : " (value)");
    std::set<std::string> objects{"m"};
    for (const Probes::Probe& probe : probes.all())
        if (objects.insert(probe.object).second)
            out.say("EVALUATIONOBJECT {0} VIA m.{0};", probe.object);
    out.divide("BEGIN");
    const std::string level =
        draft.net.level == 95 ? "" : " ESTIMATOR CONFIDENCE LEVEL " + number(draft.net.level);
    for (const Probes::Probe& probe : probes.all()) {
        if (probe.index.quantity == Quantity::unmeasured) out.comment(probe.index.type);
        out.say("MEASURE {} AT {}{};", probe.stream, probe.object, level);
    }
    write_control(draft, probes, out);
    out.close("END EVALUATE;");
}

}  // namespace

void name_swept(Draft& draft) {
    const Sweep& sweep = draft.net.sweep;
    if (sweep.kind == Sweep::Kind::no) return;
    const bool is_for_all = sweep.job_class == none;
    const std::string owner = is_for_all ? "" : draft.classes[sweep.job_class];
    std::string wish = is_for_all ? "total_population" : owner + ":population";
    if (sweep.kind == Sweep::Kind::arrivals) wish = is_for_all ? "arrival_factor" : owner + ":rate";
    if (sweep.kind == Sweep::Kind::service)
        wish = draft.of(sweep.node, is_for_all ? "factor" : owner + ":mean");
    draft.swept = draft.name(wish).first;
}

std::string model_parameters(const Draft& draft) {
    if (draft.swept.empty()) return "";
    return fmt::format(" ({} : {})", draft.swept,
                       sweeps_jobs(draft.net.sweep) ? "INTEGER" : "REAL");
}

Code write_experiment(Draft& draft, const Probes& probes) {
    const Sweep& sweep = draft.net.sweep;
    Code out;
    out.line("EXPERIMENT study METHOD SIMULATIVE;");
    if (!draft.swept.empty())
        out.say("  VARIABLE value : {};", sweeps_jobs(sweep) ? "INTEGER" : "REAL");
    out.open("BEGIN");
    if (!draft.swept.empty())
        out.begin("FOR value := {} LOOP",
                  listed(sweep.values, [&](double value) { return sweep_value(sweep, value); }));
    write_evaluation(draft, probes, out);
    if (!draft.swept.empty()) out.close("END LOOP;");
    out.close("END EXPERIMENT;");
    return out;
}

}  // namespace hislang::imports::jmt
