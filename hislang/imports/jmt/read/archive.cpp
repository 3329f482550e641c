#include "hislang/imports/jmt/read/archive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "hislang/imports/jmt/read/laws.hpp"
#include "hislang/imports/jmt/read/outputs.hpp"
#include "hislang/imports/jmt/read/queues.hpp"
#include "hislang/imports/jmt/read/study.hpp"

namespace hislang::imports::jmt {
namespace {

constexpr Count highest_priority = 1000;
constexpr std::size_t most_limits = 300;

// Connections times classes, since each class has its own routing.
constexpr std::size_t most_class_links = 200'000;

std::string_view class_name(Element section) {
    return section.attribute("className").value();
}

void allow_children(const Reader& reader, Element parent,
                    std::initializer_list<std::string_view> names) {
    for (const Element child : parent.children()) {
        if (child.type() == pugi::node_element &&
            std::ranges::find(names, child.name()) == names.end())
            reader.unsupported(child, fmt::format("the element <{}>", child.name()));
    }
}

void check_sections(const Reader& reader, Element node) {
    static const std::map<std::string_view, const char*> foreign{
        {"Storage", "the place '{}' of a Petri net"},
        {"Enabling", "the transition '{}' of a Petri net"},
        {"Cache", "the cache '{}'"},
        {"Semaphore", "the semaphore '{}'"},
        {"Terminal", "the terminal '{}'"}};
    for (const Element section : node.children("section")) {
        const auto found = foreign.find(class_name(section));
        if (found == foreign.end()) continue;
        reader.unsupported(
            section, fmt::format(fmt::runtime(found->second), node.attribute("name").value()));
    }
    allow_children(reader, node,
                   {"section", "classSoftDeadlines", "quantumSize", "quantumSwitchoverTime"});
    if (node.child("quantumSize").first_child().text().as_double() > 0)
        reader.unsupported(node.child("quantumSize"), "service in quanta");
}

void declare_nodes(Reader& reader, Element sim) {
    for (const Element element : sim.children("node")) {
        check_sections(reader, element);
        Node node;
        node.name = reader.xml.text(element, "name");
        node.offset = Xml::offset_of(element);
        if (class_name(element.child("section")) == "JobSink") node.kind = Node::Kind::sink;
        reader.nodes.add(element, node.name);
        reader.net.nodes.push_back(std::move(node));
    }
}

void read_classes(Reader& reader, Element sim) {
    for (const Element element : sim.children("userClass")) {
        JobClass job_class{reader.xml.text(element, "name")};
        reader.classes.add(element, job_class.name);
        const std::string type = reader.xml.text(element, "type");
        if (type != "open" && type != "closed")
            reader.xml.refuse(element, fmt::format("a class is open or closed, not '{}'", type));
        job_class.is_closed = type == "closed";
        if (element.attribute("priority"))
            job_class.priority = count_attribute(reader.xml, element, "priority", -highest_priority,
                                                 highest_priority);
        if (job_class.is_closed)
            job_class.population = count_attribute(reader.xml, element, "customers", 0, most_jobs);
        // A class that only comes about by a switch or a fork names no station here.
        job_class.reference = job_class.population > 0
                                  ? reader.nodes.named_by(element, "referenceSource")
                                  : reader.nodes.find(element.attribute("referenceSource").value());
        reader.net.classes.push_back(std::move(job_class));
    }
    if (reader.net.classes.empty()) reader.xml.refuse(sim, "the model has no class");
    for (Node& node : reader.net.nodes) node.classes.resize(reader.net.classes.size());
}

void read_connections(Reader& reader, Element sim) {
    std::set<std::pair<Id, Id>> links;
    for (const Element element : sim.children("connection")) {
        const Id source = reader.nodes.named_by(element, "source");
        const Id target = reader.nodes.named_by(element, "target");
        if (links.emplace(source, target).second)
            reader.net.nodes[source].outputs.push_back(target);
        if (links.size() * reader.net.classes.size() > most_class_links) {
            reader.xml.refuse(element, fmt::format("connections times classes may be at most {}",
                                                   most_class_links));
        }
    }
}

void read_source(const Reader& reader, Element section, Node& node) {
    allow_only(reader, section, {"ServiceStrategy"});
    node.kind = Node::Kind::source;
    const std::vector<Element> strategies =
        reader.by_class(reader.part(section, "ServiceStrategy"));
    for (Id c = 0; c < strategies.size(); ++c) {
        if (reader.net.classes[c].is_closed) continue;
        const std::optional<Law> gap = read_plain_strategy(reader, strategies[c]);
        if (gap && gap->mean == 0)
            reader.xml.refuse(strategies[c], "the time between arrivals is 0");
        node.classes[c].time = gap;
    }
}

void read_switch(const Reader& reader, Element section, Node& node) {
    allow_only(reader, section, {"matrix"});
    node.kind = Node::Kind::class_switch;
    const std::vector<Element> rows = reader.by_class(reader.part(section, "matrix"));
    for (Id c = 0; c < rows.size(); ++c)
        for (const Element cell : reader.by_class(rows[c]))
            node.classes[c].becomes.push_back(reader.real(cell));
}

void read_section(const Reader& reader, Element section, Node& node) {
    const std::string_view kind = class_name(section);
    const bool is_plain = node.kind == Node::Kind::router;
    if (kind == "ServiceTunnel" || (kind == "JobSink" && node.kind == Node::Kind::sink)) return;
    if (kind == "Router") return read_router(reader, section, node);
    if (kind == "LogTunnel") {
        return reader.xml.warn(section, "a logger passes jobs on, but writes no file; use --trace");
    }
    if (!is_plain) reader.unsupported(section, fmt::format("the section '{}' in this place", kind));
    if (kind == "Queue") return read_queue(reader, section, node);
    if (kind == "RandomSource") return read_source(reader, section, node);
    if (kind == "ClassSwitch") return read_switch(reader, section, node);
    if (kind == "Join") {
        node.kind = Node::Kind::join;
        return read_join(reader, section, node);
    }
    if (kind == "Fork") {
        node.kind = Node::Kind::fork;
        return read_fork(reader, section, node);
    }
    if (!read_server(reader, section, node))
        reader.unsupported(section, fmt::format("the section '{}'", kind));
}

// A scaler joins tasks and forks again, so its second half becomes a node of its own.
void read_node(Reader& reader, Element element, Id id) {
    std::vector<Node>& nodes = reader.net.nodes;
    const auto sections = element.children("section");
    if (std::ranges::distance(sections) != 3 && nodes[id].kind != Node::Kind::sink)
        reader.xml.refuse(element, "a station other than a sink needs three sections");
    for (const Element section : sections) {
        if (nodes[id].kind == Node::Kind::join && class_name(section) == "Fork") {
            Node fork = nodes[id];
            fork.name += " fork";
            fork.kind = Node::Kind::router;
            for (Treatment& treatment : nodes[id].classes)
                treatment.routing.choices = {{nodes.size()}};
            id = nodes.size();
            nodes.push_back(std::move(fork));
        }
        read_section(reader, section, nodes[id]);
    }
}

void read_limits(const Reader& reader, Element element, Region& region) {
    const auto add = [&](Element rule, const char* attribute, const std::string& name,
                         std::vector<Count> takes, const std::set<Id>& only) {
        const Count most = count_attribute(reader.xml, rule, attribute, unlimited);
        for (Id c = 0; c < takes.size(); ++c)
            if (!only.empty() && !only.contains(c)) takes[c] = 0;
        if (most != unlimited) region.limits.push_back({name, most, std::move(takes)});
        if (region.limits.size() > most_limits)
            reader.xml.refuse(rule, fmt::format("a region has at most {} limits", most_limits));
    };
    std::map<std::string, std::set<Id>> groups;
    for (const Element list : element.children("groupClassList")) {
        for (const Element member : list.children("groupClass"))
            groups[list.attribute("jobGroup").as_string(member.attribute("jobGroup").value())]
                .insert(reader.classes.named_by(member, "jobClass"));
    }
    for (const Element rule : element.children()) {
        const std::string_view kind = rule.name();
        if (!kind.ends_with("Constraint")) continue;
        const bool is_memory = kind.ends_with("MemoryConstraint");
        const std::string what = is_memory ? "memory" : "capacity",
                          most = is_memory ? "maxMemory" : "maxJobs";
        const std::vector<Count>& takes = is_memory ? region.sizes : region.weights;
        if (kind.starts_with("global")) {
            add(rule, most.c_str(), what, takes, {});
        } else if (kind.starts_with("class")) {
            const Id c = reader.classes.named_by(rule, "jobClass");
            add(rule, (most + "PerClass").c_str(), reader.net.classes[c].name + " " + what, takes,
                {c});
        } else if (const std::string group = reader.xml.text(rule, "jobGroup");
                   groups.contains(group)) {
            add(rule, (most + "PerGroup").c_str(), fmt::format("{} {}", group, what), takes,
                groups[group]);
        }
    }
}

void read_region(Reader& reader, Element element) {
    allow_children(
        reader, element,
        {"regionNode", "globalConstraint", "globalMemoryConstraint", "classConstraint",
         "classMemoryConstraint", "groupConstraint", "groupMemoryConstraint", "groupClassList",
         "dropRules", "classWeight", "classSize", "classSoftDeadline", "classDueDate"});
    const std::size_t classes = reader.net.classes.size();
    Region region{reader.xml.text(element, "name"),
                  {},
                  std::vector<bool>(classes),
                  std::vector<Count>(classes, 1),
                  std::vector<Count>(classes, 1)};
    const Id id = reader.regions.add(element, region.name);
    for (const Element member : element.children("regionNode")) {
        Node& node = reader.net.nodes[reader.nodes.named_by(member, "nodeName")];
        if (node.region != none) reader.unsupported(member, "a station in two regions");
        if (node.kind < Node::Kind::queue || node.kind > Node::Kind::class_switch)
            reader.unsupported(member, "a source, sink, fork or join in a region");
        node.region = id;
    }
    const auto class_of = [&](Element rule) { return reader.classes.named_by(rule, "jobClass"); };
    for (const Element rule : element.children("dropRules"))
        region.drops[class_of(rule)] = rule.attribute("dropThisClass").as_bool();
    for (const Element rule : element.children("classWeight"))
        region.weights[class_of(rule)] = count_attribute(reader.xml, rule, "weight", 0);
    for (const Element rule : element.children("classSize"))
        region.sizes[class_of(rule)] = count_attribute(reader.xml, rule, "size", 0);
    read_limits(reader, element, region);
    reader.net.regions.push_back(std::move(region));
}

void read_preload(Reader& reader, Element sim) {
    for (const Element station : sim.child("preload").children("stationPopulations")) {
        Node& node = reader.net.nodes[reader.nodes.named_by(station, "stationName")];
        for (const Element jobs : station.children("classPopulation")) {
            node.classes[reader.classes.named_by(jobs, "refClass")].initial_jobs =
                count_attribute(reader.xml, jobs, "population", 0, most_jobs);
        }
    }
}

// Closed jobs that the preload leaves out start at their reference station.
void complete_preload(Reader& reader, Element sim) {
    for (Id c = 0; c < reader.net.classes.size(); ++c) {
        JobClass& job_class = reader.net.classes[c];
        Count placed = 0;
        for (const Node& node : reader.net.nodes) placed += node.classes[c].initial_jobs;
        if (!job_class.is_closed || placed == job_class.population) continue;
        if (placed > job_class.population) {
            reader.xml.warn(sim.child("preload"),
                            fmt::format("the class '{}' has {} customers, but "
                                        "starts with {}, which is what counts",
                                        job_class.name, job_class.population, placed));
            job_class.population = placed;
        } else {
            reader.net.nodes[job_class.reference].classes[c].initial_jobs +=
                job_class.population - placed;
        }
    }
}

}  // namespace

Network read_archive(const Xml& xml) {
    const Element root = xml.root();
    const Element sim = std::string_view(root.name()) == "sim" ? root : root.child("sim");
    if (!sim) xml.refuse(root, "this is no JSIM model, which has the element <sim>");
    Reader reader(xml);
    allow_children(reader, sim,
                   {"userClass", "node", "measure", "connection", "blockingRegion", "preload"});
    reader.net.is_of_early_version = root.attribute("timestamp") && !sim.attribute("maxEvents");
    declare_nodes(reader, sim);
    read_classes(reader, sim);
    read_connections(reader, sim);
    Id id = 0;
    for (const Element element : sim.children("node")) read_node(reader, element, id++);
    for (const Element element : sim.children("blockingRegion")) read_region(reader, element);
    read_preload(reader, sim);
    complete_preload(reader, sim);
    read_study(reader, sim);
    return std::move(reader.net);
}

}  // namespace hislang::imports::jmt
