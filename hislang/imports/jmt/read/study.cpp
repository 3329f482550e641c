#include "hislang/imports/jmt/read/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hislang::imports::jmt {
namespace {

constexpr std::size_t most_indices = 5000;

Quantity quantity_of(std::string type) {
    using enum Quantity;
    static const std::map<std::string, Quantity> quantities{
        {"Number of Customers", customers},
        {"Queue Length", customers},
        {"Customer Number", customers},
        {"Queue Time", queue_time},
        {"Response Time", response_time},
        {"Response Time per Sink", response_time},
        {"Residence Time", residence_time},
        {"Utilization", utilization},
        {"Number of Busy Servers", busy_servers},
        {"Throughput", throughput},
        {"Throughput per Sink", throughput},
        {"Drop Rate", drop_rate},
        {"Balking Rate", balking_rate},
        {"Reneging Rate", reneging_rate},
        {"Retrial Rate", retrial_rate},
        {"Retrial Orbit Size", orbit_size},
        {"Retrial Orbit Residence Time", orbit_time},
        {"FCR Total Weight", weight},
        {"FCR Capacity", weight},
        {"FCR Memory Occupation", memory},
        {"FCR Memory", memory},
        {"Fork Join Number of Customers", fork_customers},
        {"Fork Join Response Time", fork_time}};
    if (type.starts_with("System ")) type.erase(0, type.find(' ') + 1);
    const auto found = quantities.find(type);
    return found == quantities.end() ? unmeasured : found->second;
}

bool has_counterpart(const Network& net, const Index& index) {
    using enum Quantity;
    const auto among = [&](std::initializer_list<Quantity> some) {
        return std::ranges::find(some, index.quantity) != some.end();
    };
    if (index.site.pool != none)
        return among({utilization, busy_servers, throughput, response_time});
    if (index.site.region != none) {
        return among({customers, queue_time, response_time, residence_time, throughput, drop_rate,
                      weight, memory});
    }
    if (index.site.node == none) {
        return among({customers, response_time, throughput, drop_rate, balking_rate, reneging_rate,
                      retrial_rate});
    }
    const Node::Kind kind = net.nodes[index.site.node].kind;
    if (among({fork_customers, fork_time})) return kind == Node::Kind::fork;
    if (among({utilization, busy_servers})) return kind != Node::Kind::join;
    return !among({weight, memory, unmeasured});
}

Site read_site(const Reader& reader, Element measure) {
    const std::string name = measure.attribute("referenceNode").value();
    if (name.empty()) return {};
    if (std::string_view(measure.attribute("nodeType").value()) == "region")
        return {.region = reader.regions.at(measure, name)};
    Site site{.node = reader.nodes.at(measure, name)};
    const std::string type = measure.attribute("serverType").value();
    const std::vector<Pool>& pools = reader.net.nodes[site.node].pools;
    if (type.empty() || pools.empty()) return site;
    const std::string in_full = name + " - " + type;
    for (Id p = 0; p < pools.size(); ++p)
        if (pools[p].name == type || pools[p].name == in_full) site.pool = p;
    if (site.pool == none)
        reader.xml.refuse(measure, fmt::format("'{}' has no type of server '{}'", name, type));
    return site;
}

void read_indices(Reader& reader, Element sim) {
    Network& net = reader.net;
    for (const Element measure : sim.children("measure")) {
        if (net.indices.size() == most_indices)
            reader.unsupported(measure, fmt::format("a model with over {} indices", most_indices));
        Index index{reader.xml.text(measure, "type"), {}, read_site(reader, measure)};
        index.quantity = quantity_of(index.type);
        if (*measure.attribute("referenceUserClass").value())
            index.job_class = reader.classes.named_by(measure, "referenceUserClass");
        if (!has_counterpart(net, index)) {
            index.quantity = Quantity::unmeasured;
            reader.xml.warn(measure, fmt::format("the index '{}' has no counterpart here, so its "
                                                 "measure stays empty",
                                                 index.type));
        }
        const double level = 100 * (1 - reader.xml.real(measure, "alpha", 0.01));
        const double precision = 100 * reader.xml.real(measure, "precision", 0.03);
        if (net.indices.empty() || precision < net.precision) {
            net.precision = std::clamp(precision, 0.01, 100.0);
            net.level = std::clamp(std::max(level, 100 - level), 50.0, 99.99);
        }
        net.indices.push_back(std::move(index));
    }
}

void read_bounds(Reader& reader, Element sim) {
    Network& net = reader.net;
    const auto bound = [&](const char* name) -> std::optional<double> {
        const double value = reader.xml.real(sim, name, -1);
        return value > 0 ? std::optional(std::min(value, 1e100)) : std::nullopt;
    };
    net.most_samples = bound("maxSamples").value_or(net.most_samples);
    net.most_seconds = bound("maxTime").value_or(net.most_seconds);
    net.most_time = bound("maxSimulated");
    net.stops_by_precision = !sim.attribute("disableStatisticStop").as_bool();
}

class WhatIf {
public:
    WhatIf(Reader& reader, Element element)
        : reader_(reader), net_(reader.net), sweep_(reader.net.sweep), element_(element) {}

    void read() {
        const std::string type = field("Type");
        steps_ = count_in(reader_.xml, element_, "'Steps'", field("Steps"), 1, most_steps);
        if (type == "Seed") {
            return reader_.xml.warn(element_,
                                    fmt::format("a what-if analysis of the seed is no part "
                                                "of a model; run with --replications {} --each",
                                                steps_));
        }
        if (type == "Population mix" || field("Is single class") == "true")
            sweep_.job_class = reader_.classes.at(element_, field("Class"));
        if (type == "Arrival rates") return read_arrivals();
        if (type == "Service times") return read_service();
        if (type == "Number of customers") return read_population();
        if (type == "Population mix") return read_mix();
        reader_.unsupported(element_, fmt::format("the what-if analysis '{}'", type));
    }

private:
    std::string field(const char* name) const {
        const Element found = element_.find_child_by_attribute("field", "name", name);
        require(found, fmt::format("the field '{}'", name));
        return found.attribute("value").value();
    }

    double real(const char* name, double least, double most) const {
        return real_in(reader_.xml, element_, fmt::format("'{}'", name), field(name), least, most);
    }

    void require(bool holds, const std::string& what) const {
        if (!holds) reader_.xml.refuse(element_, "this what-if analysis needs " + what);
    }

    void spread(double from, double to) {
        const auto gaps = static_cast<double>(std::max<Count>(steps_ - 1, 1));
        for (Count i = 0; i < steps_; ++i)
            sweep_.values.push_back(from + (to - from) * static_cast<double>(i) / gaps);
    }

    double mean_at(const Node& node) const {
        const std::optional<Law>& law = node.classes[sweep_.job_class].time;
        require(law && law->is_mean_exact && law->mean > 0 && node.pools.empty(),
                "one distribution with a plain mean");
        return law->mean;
    }

    void read_arrivals() {
        sweep_.kind = Sweep::Kind::arrivals;
        const double to = real("To", 1e-100, 1e100);
        if (sweep_.job_class == none) return spread(1, to / 100);
        sweep_.node = net_.classes[sweep_.job_class].reference;
        require(sweep_.node != none && net_.nodes[sweep_.node].kind == Node::Kind::source,
                "a class that comes from a source");
        spread(1 / mean_at(net_.nodes[sweep_.node]), to);
    }

    void read_service() {
        sweep_.kind = Sweep::Kind::service;
        sweep_.node = reader_.nodes.at(element_, field("Station"));
        const Node& node = net_.nodes[sweep_.node];
        require(node.kind == Node::Kind::queue || node.kind == Node::Kind::delay,
                "a queue or a delay");
        const double to = real("To", 1e-100, 1e100);
        sweep_.job_class == none ? spread(1, to / 100) : spread(mean_at(node), to);
    }

    // For all classes, only totals that keep the mix exactly are taken.
    void read_population() {
        sweep_.kind = Sweep::Kind::population;
        Count from = net_.closed_jobs(), unit = 1;
        if (sweep_.job_class == none) {
            require(from > 0, "closed jobs");
            Count divisor = 0;
            for (const JobClass& job_class : net_.classes)
                divisor = std::gcd(divisor, job_class.population);
            unit = from / divisor;
        } else {
            require(net_.classes[sweep_.job_class].is_closed, "a closed class");
            from = net_.classes[sweep_.job_class].population;
        }
        const Count units = (static_cast<Count>(real("To", 0, most_jobs)) - from) / unit;
        steps_ = std::min(steps_, std::abs(units) + 1);
        for (Count i = 0; i < steps_; ++i) {
            const Count jobs = from + unit * (units * i / std::max<Count>(steps_ - 1, 1));
            sweep_.values.push_back(static_cast<double>(jobs));
        }
    }

    void read_mix() {
        sweep_.kind = Sweep::Kind::mix;
        require(std::ranges::count(net_.classes, true, &JobClass::is_closed) == 2 &&
                    net_.classes[sweep_.job_class].is_closed,
                "exactly two closed classes");
        spread(real("From", 0, 1), real("To", 0, 1));
        for (double& value : sweep_.values)
            value = std::round(value * static_cast<double>(net_.closed_jobs()));
    }

    Reader& reader_;
    const Network& net_;
    Sweep& sweep_;
    Element element_;
    Count steps_ = 1;
};

}  // namespace

void read_study(Reader& reader, Element sim) {
    read_indices(reader, sim);
    read_bounds(reader, sim);
    const Element what_if = sim.parent().child("jmodel").child("parametric");
    if (what_if.attribute("enabled").as_bool()) WhatIf(reader, what_if).read();
}

}  // namespace hislang::imports::jmt
