// The XML format. Elements and attributes that it does not know are refused, but for results.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/imports/lqn/lqn.hpp"
#include "hislang/imports/lqn/scanner.hpp"
#include "hislang/imports/lqn/writer.hpp"
#include "hislang/imports/reading/xml.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::lqn {
namespace {

class XmlReader {
public:
    XmlReader(Network& network, Input& input) : network_(network), input_(input), xml_(input) {}

    void read() {
        const Node root = xml_.root();
        if (!is(root, "lqn-model"))
            xml_.refuse(root, fmt::format("expected <lqn-model>, but found <{}>", root.name()));
        if (const Node program = root.child("lqx"))
            xml_.refuse(program, "LQX programs are not carried over");
        if (const Node loop = root.child("convergence-collection"))
            xml_.refuse(loop, "SPEX convergence loops are not carried over");
        for (const Node parameters : root.children("parameters")) read_parameters(parameters);
        for (const Node node :
             elements(root, {"solver-params", "processor", "parameters", "results-collection"})) {
            if (is(node, "solver-params")) read_solver(node);
            if (is(node, "processor")) read_processor(node);
            if (is(node, "results-collection"))
                xml_.warn(node,
                          "SPEX results are not carried over; every task, entry and processor is "
                          "measured");
        }
    }

private:
    using Node = Xml::Node;
    using Words = std::initializer_list<std::string_view>;

    static bool is(Node node, std::string_view name) { return node.name() == name; }

    std::vector<Node> elements(Node parent, Words known) const {
        std::vector<Node> found;
        for (const Node node : parent.children()) {
            const std::string_view name = node.name();
            if (node.type() != pugi::node_element || name.starts_with("result-")) continue;
            if (name == "service-time-distribution" || name == "queue-length-distribution") {
                xml_.warn(node, "histograms are not carried over; ask for ESTIMATOR FREQUENCY");
            } else if (std::ranges::count(known, name) == 0) {
                xml_.refuse(node,
                            fmt::format("<{}> in <{}> is not carried over", name, parent.name()));
            } else {
                found.push_back(node);
            }
        }
        return found;
    }

    void allow(Node node, Words known) const {
        for (const pugi::xml_attribute attribute : node.attributes()) {
            const std::string_view name = attribute.name();
            if (name == "name" || name == "comment" || std::ranges::count(known, name) > 0)
                continue;
            xml_.refuse(node, fmt::format("the attribute '{}' of <{}> is not carried over{}", name,
                                          node.name(),
                                          hitwarp::suggestion(name, {known.begin(), known.end()})));
        }
    }

    Name name_in(Node node, const char* attribute = "name") const {
        return {xml_.text(node, attribute), Xml::offset_of(node)};
    }

    Quantity quantity(Node node, const char* attribute, std::optional<double> fallback = {}) const {
        const std::string text(hitwarp::trim(node.attribute(attribute).value()));
        if (text == "inf" || text == "infinity" || text == "@infinity") return HUGE_VAL;
        if (!text.starts_with('$')) return xml_.real(node, attribute, fallback);
        const auto known = network_.variables.find(text);
        if (known == network_.variables.end())
            xml_.refuse(node, fmt::format("the parameter {} has no value", text));
        return known->second;
    }

    std::optional<Quantity> multiplicity(Node node) const {
        const Quantity count = quantity(node, "multiplicity", 1);
        const bool is_infinite = std::isinf(count.value) ||
                                 node.attribute("scheduling").value() == std::string_view("inf");
        return is_infinite ? std::nullopt : std::optional(count);
    }

    template <class Kind>
    Kind scheduling(Node node,
                    std::initializer_list<std::pair<std::string_view, Kind>> kinds) const {
        const std::string_view given = node.attribute("scheduling").as_string("fcfs");
        for (const auto& [name, kind] : kinds) {
            if (name == given) return kind;
        }
        xml_.refuse(node, fmt::format("the scheduling '{}' of a {} is not carried over", given,
                                      node.name()));
    }

    void read_parameters(Node node) {
        for (const Node text : node.children()) {
            Scanner scanner(text.value(), Xml::offset_of(text), network_, input_);
            scanner.parameters();
            if (!scanner.is(Scanner::Token::Kind::end)) scanner.expected("a parameter");
        }
    }

    void read_solver(Node node) {
        network_.comment = node.attribute("comment").value();
        for (const Node pragma : elements(node, {"pragma"}))
            add_pragma(network_, xml_.text(pragma, "param"), pragma.attribute("value").value(),
                       Xml::offset_of(pragma), input_);
    }

    void read_processor(Node node) {
        using Order = Processor::Order;
        allow(node, {"scheduling", "multiplicity", "speed-factor", "quantum", "replication"});
        const auto order = scheduling<Order>(node, {{"fcfs", Order::fcfs},
                                                    {"inf", Order::fcfs},
                                                    {"rand", Order::random},
                                                    {"hol", Order::priority},
                                                    {"pp", Order::preemption},
                                                    {"pri", Order::preemption},
                                                    {"ps", Order::sharing}});
        network_.processors.push_back(
            {name_in(node), order, multiplicity(node), quantity(node, "speed-factor", 1),
             quantity(node, "quantum", 0), quantity(node, "replication", 1)});
        for (const Node task : elements(node, {"task"})) read_task(task, name_in(node));
    }

    void read_task(Node node, const Name& processor) {
        using Kind = Task::Kind;
        allow(node, {"scheduling", "multiplicity", "replication", "think-time", "priority",
                     "queue-length", "initially", "activity-graph"});
        const auto kind = scheduling<Kind>(node, {{"ref", Kind::reference},
                                                  {"burst", Kind::bursty},
                                                  {"uniform", Kind::uniform},
                                                  {"fcfs", Kind::fcfs},
                                                  {"inf", Kind::fcfs},
                                                  {"hol", Kind::priority},
                                                  {"pri", Kind::priority},
                                                  {"semaphore", Kind::semaphore}});
        Task& task = network_.tasks.emplace_back(Task{
            name_in(node), kind, processor, multiplicity(node), quantity(node, "replication", 1),
            quantity(node, "think-time", 0), quantity(node, "priority", 0),
            quantity(node, "queue-length", 0), quantity(node, "initially", 1).is(0)});
        const std::vector<Node> parts =
            elements(node, {"entry", "fan-in", "fan-out", "task-activities", "service"});
        for (const Node part : parts) {
            if (is(part, "entry")) read_entry(part, task);
            if (is(part, "fan-out"))
                task.fan_outs.emplace_back(name_in(part, "dest"), quantity(part, "value"));
        }
        for (const Node graph : node.children("task-activities")) read_graph(graph, task);
    }

    void read_entry(Node node, Task& task) {
        allow(node, {"type", "open-arrival-rate", "priority", "semaphore"});
        task.entries.push_back(network_.entries.size());
        Entry& entry =
            network_.entries.emplace_back(Entry{name_in(node), network_.tasks.size() - 1});
        entry.arrival_rate = quantity(node, "open-arrival-rate", 0);
        entry.priority = quantity(node, "priority", 0);
        const std::string role = hitwarp::lower_case(node.attribute("semaphore").value());
        entry.role = role == "wait"     ? Entry::Role::wait
                     : role == "signal" ? Entry::Role::signal
                                        : Entry::Role::ordinary;
        for (const Node part : elements(node, {"forwarding", "entry-phase-activities"})) {
            if (is(part, "forwarding")) {
                entry.forwardings.push_back({name_in(part, "dest"), quantity(part, "prob")});
                continue;
            }
            for (const Node phase : elements(part, {"activity"})) {
                const double number = xml_.real(phase, "phase");
                if (number != 1 && number != 2 && number != 3)
                    xml_.refuse(phase, "a phase is 1, 2 or 3");
                Activity& activity = entry.phases.at(static_cast<std::size_t>(number) - 1);
                if (!activity.name.text.empty())
                    xml_.refuse(phase, "the entry has this phase already");
                activity = activity_in(phase);
            }
        }
    }

    Activity activity_in(Node node) const {
        allow(node, {"phase", "bound-to-entry", "host-demand-mean", "host-demand-cvsq",
                     "think-time", "call-order", "max-service-time"});
        if (node.attribute("max-service-time"))
            xml_.warn(node,
                      "limits of service times are not carried over; ask for ESTIMATOR FREQUENCY");
        const std::string order =
            hitwarp::lower_case(node.attribute("call-order").as_string("stochastic"));
        if (order != "stochastic" && order != "deterministic")
            xml_.refuse(node, fmt::format("the call order '{}' is not carried over", order));
        Activity activity{name_in(node), quantity(node, "host-demand-mean", 0),
                          quantity(node, "host-demand-cvsq", 1), quantity(node, "think-time", 0),
                          order == "deterministic"};
        for (const Node call : elements(node, {"synch-call", "asynch-call"})) {
            allow(call, {"dest", "calls-mean"});
            activity.calls.push_back(
                {name_in(call, "dest"), quantity(call, "calls-mean"), is(call, "asynch-call")});
        }
        return activity;
    }

    void bind(const Task& task, const Name& entry, const Name& activity) {
        for (const std::size_t index : task.entries) {
            Entry& own = network_.entries[index];
            if (own.name.text != entry.text) continue;
            if (own.first_activity)
                input_.refuse(entry.at,
                              fmt::format("'{}' has a first activity already", entry.text));
            own.first_activity = activity;
            return;
        }
        input_.refuse(entry.at, fmt::format("'{}' has no entry '{}'", task.name.text, entry.text));
    }

    void read_graph(Node graph, Task& task) {
        for (const Node node : elements(graph, {"activity", "precedence", "reply-entry"})) {
            if (is(node, "precedence")) task.precedences.push_back(precedence_in(node));
            if (!is(node, "activity")) continue;
            task.activities.push_back(activity_in(node));
            if (node.attribute("bound-to-entry"))
                bind(task, name_in(node, "bound-to-entry"), name_in(node));
        }
        for (const Node entry : graph.children("reply-entry")) {
            for (const Node reply : elements(entry, {"reply-activity"})) {
                const std::string name = xml_.text(reply, "name");
                const auto found = std::ranges::find_if(
                    task.activities, [&](const Activity& one) { return one.name.text == name; });
                if (found == task.activities.end())
                    xml_.refuse(reply, fmt::format("there is no activity '{}'", name));
                found->replies.push_back(name_in(entry));
            }
        }
    }

    Precedence precedence_in(Node node) const {
        using Fork = Precedence::Fork;
        Precedence precedence{Xml::offset_of(node)};
        for (const Node list : elements(
                 node, {"pre", "pre-OR", "pre-AND", "post", "post-OR", "post-AND", "post-LOOP"})) {
            if (std::string_view(list.name()).starts_with("pre")) {
                precedence.waits_for_all = is(list, "pre-AND");
                precedence.quorum = quantity(list, "quorum", 0);
                for (const Node activity : elements(list, {"activity"}))
                    precedence.before.push_back(name_in(activity));
                continue;
            }
            precedence.fork = is(list, "post-OR")     ? Fork::choice
                              : is(list, "post-AND")  ? Fork::parallel
                              : is(list, "post-LOOP") ? Fork::loop
                                                      : Fork::sequence;
            if (list.attribute("end")) precedence.after_loop = name_in(list, "end");
            for (const Node activity : elements(list, {"activity"}))
                precedence.after.push_back(
                    {name_in(activity),
                     quantity(activity, precedence.fork == Fork::loop ? "count" : "prob", 1)});
            if (precedence.fork == Fork::sequence && precedence.after.size() > 1)
                xml_.refuse(list, "<post> takes one activity");
        }
        return precedence;
    }

    Network& network_;
    Input& input_;
    Xml xml_;
};

}  // namespace

std::string from_xml(Input& input) {
    Network network;
    XmlReader(network, input).read();
    return write(network, input);
}

}  // namespace hislang::imports::lqn
