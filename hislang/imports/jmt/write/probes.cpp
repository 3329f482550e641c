#include "hislang/imports/jmt/write/probes.hpp"

#include <algorithm>

namespace hislang::imports::jmt {
namespace {

struct Stream {
    const char* name;
    const char* sort;
    const char* standard = nullptr;
};

// Utilization is the work that is finished in a unit of time.
Stream stream_of(Quantity quantity) {
    switch (quantity) {
        case Quantity::customers: return {"customers", "STATE", "POPULATION"};
        case Quantity::queue_time: return {"queue_time", "EVENT"};
        case Quantity::response_time: return {"response_time", "EVENT", "TURNAROUNDTIME"};
        case Quantity::residence_time: return {"residence_time", "EVENT"};
        case Quantity::utilization: return {"utilization", "COUNT", "UTILIZATION"};
        case Quantity::busy_servers: return {"busy_servers", "COUNT", "UTILIZATION"};
        case Quantity::throughput: return {"throughput", "COUNT", "THROUGHPUT"};
        case Quantity::drop_rate: return {"drop_rate", "COUNT"};
        case Quantity::balking_rate: return {"balking_rate", "COUNT"};
        case Quantity::reneging_rate: return {"reneging_rate", "COUNT"};
        case Quantity::retrial_rate: return {"retrial_rate", "COUNT"};
        case Quantity::orbit_size: return {"orbit_size", "STATE"};
        case Quantity::orbit_time: return {"orbit_time", "EVENT"};
        case Quantity::weight: return {"total_weight", "STATE"};
        case Quantity::memory: return {"memory", "STATE"};
        case Quantity::fork_customers: return {"fork_join_customers", "STATE"};
        case Quantity::fork_time: return {"fork_join_time", "EVENT"};
        case Quantity::unmeasured: break;
    }
    return {"no_counterpart", "EVENT"};
}

bool is_of_passage(const Index& index) {
    return index.quantity == Quantity::residence_time ||
           (index.site == Site() &&
            (index.quantity == Quantity::response_time || index.quantity == Quantity::throughput));
}

}  // namespace

Probes::Probes(Draft& draft, const std::function<bool(Id)>& is_plain) : draft_(draft) {
    for (const Index& index : draft.net.indices) add(index, is_plain);
    const std::vector<Id>& chains = draft.flow.chains;
    splits_passages_ = std::ranges::any_of(own_, [&](const Probe& probe) {
        const Id c = probe.index.job_class;
        return c != none && is_of_passage(probe.index) && std::ranges::count(chains, chains[c]) > 1;
    });
    if (!splits_passages_) return;
    draft.constants.comment(
        "Whether a class switch completes a job of the old class, as in early versions of JMT.");
    draft.constants.say("switch_ends_passage : BOOLEAN DEFAULT {};",
                        draft.net.is_of_early_version ? "TRUE" : "FALSE");
}

std::string Probes::wish_for(const Index& index) const {
    const Site& site = index.site;
    std::string wish = site.node != none     ? draft_.nodes[site.node]
                       : site.region != none ? draft_.regions[site.region]
                                             : ":system";
    if (site.pool != none) wish += fmt::format(":type{}", site.pool + 1);
    if (index.job_class != none) wish += ":" + draft_.classes[index.job_class];
    return wish + ":" + stream_of(index.quantity).name;
}

void Probes::add(const Index& index, const std::function<bool(Id)>& is_plain) {
    const Stream stream = stream_of(index.quantity);
    if (index.quantity == Quantity::unmeasured) {
        if (std::ranges::find(probes_, "unmeasured", &Probe::object) == probes_.end())
            draft_.parts.say("unmeasured : {};", draft_.use("nothing"));
        return probes_.push_back({index, stream.name, "unmeasured"});
    }
    const Id node = index.site.node;
    if (node != none && stream.standard && is_plain(node) &&
        (index.job_class == none || draft_.flow.visitors[node] == std::set{index.job_class}) &&
        (index.quantity != Quantity::utilization || draft_.net.nodes[node].servers == 1))
        return probes_.push_back({index, stream.standard, draft_.nodes[node]});
    const auto [name, is_new] = draft_.name(wish_for(index));
    probes_.push_back({index, name, "m"});
    if (!is_new) return;
    own_.push_back(probes_.back());
    streams_.say("{} : {};", name, stream.sort);
}

bool Probes::wants(Quantity quantity, Site site) const {
    return std::ranges::any_of(own_, [&](const Probe& probe) {
        return probe.index.quantity == quantity && probe.index.site == site;
    });
}

// Residence times add up until some job completes, so that their mean is the time per completion.
void Probes::feed(Code& out, const Probe& probe, std::string_view value,
                  std::string_view job_class) {
    std::string statement = fmt::format("UPDATE {} BY {};", probe.stream, value);
    if (probe.index.quantity == Quantity::residence_time)
        statement = fmt::format("{0} := {0} + ({1});",
                                draft_.variable(probe.stream + ":due", "REAL"), value);
    if (probe.index.job_class == none || draft_.classes.size() == 1) return out.line(statement);
    out.say("IF {} = {} THEN {} END IF;", job_class, draft_.classes[probe.index.job_class],
            statement);
}

void Probes::update(Code& out, Quantity quantity, Site site, std::string_view value,
                    std::string_view job_class) {
    for (const Probe& probe : own_)
        if (probe.index.quantity == quantity && probe.index.site == site)
            feed(out, probe, value, job_class);
}

void Probes::report_residence(Code& out, const Probe& probe, const std::string& condition) {
    const std::string due = draft_.variable(probe.stream + ":due", "REAL");
    Code body;
    body.say("UPDATE {} BY {};", probe.stream, due);
    body.say("{} := 0;", due);
    out.when(condition, body);
}

void Probes::complete(Code& out) {
    const std::vector<Id>& chains = draft_.flow.chains;
    for (const Probe& probe : own_) {
        const Id c = probe.index.job_class;
        if (!is_of_passage(probe.index)) continue;
        if (probe.index.quantity == Quantity::throughput) {
            feed(out, probe, "1", "class");
        } else if (probe.index.quantity == Quantity::response_time) {
            feed(out, probe, splits_passages_ && c != none ? "time - class_born" : "time - born",
                 "class");
        } else if (c == none || chains.size() == 1) {
            report_residence(out, probe, "");
        } else if (std::ranges::count(chains, chains[c]) == 1) {
            report_residence(out, probe, "class = " + draft_.classes[c]);
        } else {
            const std::string chain = draft_.table("chain_of", "INTEGER",
                                                   [&](Id k) { return draft_.classes[chains[k]]; });
            report_residence(
                out, probe,
                fmt::format("class = {0} OR NOT switch_ends_passage AND {1} [class] = {1} [{0}]",
                            draft_.classes[c], chain));
        }
    }
}

void Probes::change_class(Code& out) {
    Code ending;
    for (const Probe& probe : own_) {
        const Index& index = probe.index;
        if (index.job_class == none) continue;
        if (index.quantity == Quantity::customers && index.site == Site()) {
            feed(out, probe, "-1", "was");
            feed(out, probe, "1", "class");
        } else if (index.quantity == Quantity::residence_time) {
            report_residence(ending, probe, "was = " + draft_.classes[index.job_class]);
        } else if (is_of_passage(index)) {
            feed(ending, probe, index.quantity == Quantity::throughput ? "1" : "time - class_born",
                 "was");
        }
    }
    ending.line("class_born := time;");
    if (splits_passages_) out.when("switch_ends_passage AND class <> was", ending);
}

}  // namespace hislang::imports::jmt
