#include "hislang/imports/lqn/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace hislang::imports::lqn {

std::string Code::use(const Part& part, const std::string& index) {
    used_.emplace(part.name, part);
    return part.replicas > 1 ? fmt::format("{} [{}]", part.name, index) : part.name;
}

Layout::Layout(Network& source, const Input& input) : network(source) {
    Names& names = network.names;
    for (const Processor& processor : network.processors) {
        processors.push_back({names.claim("processor_" + processor.name.text),
                              processor.has_priorities() ? "prioserver" : "server",
                              processor.replicas.value});
    }
    for (const Task& task : network.tasks) {
        tasks.push_back({Graph(task, input),
                         {names.claim("task_" + task.name.text),
                          names.claim(task.name.text + "_task"), task.replicas.value}});
    }
    for (const Entry& entry : network.entries) add_entry(entry);
    for (std::size_t i = 0; i < tasks.size(); ++i) add_gates(network.tasks[i], tasks[i]);
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const Entry& entry = network.entries[i];
        for (const Activity& phase : entry.phases)
            std::ranges::for_each(phase.calls, [&](const Call& call) { note_call(call); });
        for (const Call& forwarding : entry.forwardings) note_call(forwarding);
        const TaskLayout& task = tasks[entry.task];
        if (!entry.arrival_rate.is(0) && (task.gate || entries[i].open || !task.pending.empty()))
            note_call({{"", 0, i}, 1, true});
    }
    for (const Task& task : network.tasks) {
        for (const Activity& activity : task.activities)
            std::ranges::for_each(activity.calls, [&](const Call& call) { note_call(call); });
    }
}

void Layout::add_entry(const Entry& entry) {
    Names& names = network.names;
    EntryLayout& layout = entries.emplace_back(
        EntryLayout{names.claim(entry.name.text), names.claim(entry.name.text + "_throughput"),
                    names.claim(entry.name.text + "_service_time")});
    const bool has_later_phase = !entry.phases[1].is_empty() || !entry.phases[2].is_empty();
    if (has_later_phase && !network.tasks[entry.task].has_customers())
        layout.first_phase = names.claim(entry.name.text + "_first_phase");
}

void Layout::add_gates(const Task& task, TaskLayout& layout) {
    Names& names = network.names;
    const std::string& name = task.name.text;
    const bool is_semaphore = task.kind == Task::Kind::semaphore;
    if (task.threads)
        layout.threads = names.claim(name + (task.has_customers() ? "_customers"
                                             : is_semaphore       ? "_tokens"
                                                                  : "_threads"));
    if (task.has_customers()) layout.think_time = names.claim(name + "_think_time");
    if (is_semaphore || (task.kind == Task::Kind::priority && task.threads))
        layout.gate = {names.claim(name + "_gate"), is_semaphore ? "semaphor" : "counter",
                       task.replicas.value};
    if (!task.queue_length.is(0)) layout.pending = names.claim(name + "_pending");
    const std::vector<Graph::Node> joins = layout.graph.joins_of(layout.graph.end());
    layout.counts_cycles = is_semaphore || !joins.empty();
    for (const std::size_t index : task.entries) {
        const Entry& entry = network.entries[index];
        const auto is_reached = [&](Graph::Node join) {
            return layout.graph.leads(entry.first_activity->index, join);
        };
        if (!entry.first_activity || std::ranges::none_of(joins, is_reached)) continue;
        entries[index].open = {names.claim(entry.name.text + "_open"), "semaphor",
                               task.replicas.value};
        const auto replies = [&](const Activity& activity) {
            return std::ranges::count(activity.replies, index, &Name::index) > 0;
        };
        if (std::ranges::any_of(task.activities, replies))
            entries[index].replied = {names.claim(entry.name.text + "_replied"), "semaphor",
                                      task.replicas.value};
    }
}

void Layout::note_call(const Call& call) {
    const Entry& entry = network.entries[call.entry.index];
    EntryLayout& layout = entries[call.entry.index];
    layout.is_awaited = layout.is_awaited || !call.is_asynchronous;
    const bool is_direct = entry.forwardings.empty() && !layout.open &&
                           (!tasks[entry.task].gate || entry.role == Entry::Role::signal);
    std::string& service = call.is_asynchronous ? layout.send : layout.call;
    if (service.empty() && (call.is_asynchronous || !is_direct))
        service = network.names.claim((call.is_asynchronous ? "send_" : "call_") + entry.name.text);
}

double Layout::fan_out(const Task& caller, std::size_t entry) const {
    for (const auto& [callee, count] : caller.fan_outs) {
        if (callee.index == network.entries[entry].task) return count.value;
    }
    return 1;
}

// The replicas of a caller take those of the callee in turn, each as many as its fan-out.
std::string Layout::index_of(const Task& caller, std::size_t entry,
                             const std::string& which) const {
    const double replicas = task_of(entry).replicas.value;
    const double fan = fan_out(caller, entry);
    if (fan == 1 && caller.replicas.value <= replicas)
        return caller.replicas.is(1) ? "1" : "replica";
    if (which.empty() && fan == replicas) return fmt::format("randint (1, {})", fan);
    std::vector<std::string> terms;
    if (!caller.replicas.is(1))
        terms.push_back(fan == 1 ? "replica - 1" : fmt::format("(replica - 1) * {}", fan));
    if (fan > 1) terms.push_back(which.empty() ? fmt::format("randint (0, {})", fan - 1) : which);
    return fmt::format("({}) MOD {} + 1", fmt::join(terms, " + "), replicas);
}

// A greater priority is more urgent in LQN, and a smaller one in HI-SLANG.
void Layout::call(const Call& call, const std::string& index, const Quantity& priority,
                  Code& code) const {
    const Entry& entry = network.entries[call.entry.index];
    const EntryLayout& layout = entries[call.entry.index];
    const TaskLayout& task = tasks[entry.task];
    const std::string& service = call.is_asynchronous ? layout.send : layout.call;
    if (service.empty())
        return code.line(fmt::format("{}.{};", code.use(task.part, index), layout.service));
    std::vector<std::string> arguments;
    if (task.part.replicas > 1) arguments.push_back(index);
    if (task.gate && task.gate->type == "counter")
        arguments.push_back(combined(0, "-", priority + entry.priority).whole());
    code.line(
        fmt::format("{}.{}{};", code.use(relay), service,
                    arguments.empty() ? "" : fmt::format(" ({})", fmt::join(arguments, ", "))));
}

std::string Layout::parameters_of(std::size_t entry) const {
    const TaskLayout& task = tasks[network.entries[entry].task];
    std::vector<std::string> names;
    if (task.part.replicas > 1) names.emplace_back("replica");
    if (task.gate && task.gate->type == "counter") names.emplace_back("urgency");
    return names.empty() ? "" : fmt::format(" ({} : INTEGER)", fmt::join(names, ", "));
}

void Layout::deliver(std::size_t entry, Code& code) const {
    const EntryLayout& layout = entries[entry];
    const TaskLayout& task = tasks[network.entries[entry].task];
    if (layout.open) code.line(code.use(*layout.open) + ".p;");
    if (task.gate && network.entries[entry].role != Entry::Role::signal)
        code.line(code.use(*task.gate) +
                  (task.gate->type == "counter" ? ".change ([-1], urgency);" : ".p;"));
    code.line(fmt::format("{}.{};", code.use(task.part), layout.service));
    if (layout.replied) code.line(code.use(*layout.replied) + ".p;");
}

}  // namespace hislang::imports::lqn
