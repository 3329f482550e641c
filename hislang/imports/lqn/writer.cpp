#include "hislang/imports/lqn/writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/imports/lqn/entry_writer.hpp"
#include "hislang/imports/lqn/experiment.hpp"

namespace hislang::imports::lqn {
namespace {

class Writer {
public:
    Writer(Network& network, const Input& input)
        : network_(network),
          input_(input),
          layout_(network, input),
          stop_(choose_stop(network, input)) {}

    std::string write() {
        for (const Network::Parameter& parameter : network_.parameters)
            constant(parameter.name, "REAL", parameter.value.text());
        for (std::size_t task = 0; task < network_.tasks.size(); ++task) write_task(task);
        write_relay();
        write_model();
        write_experiment(layout_, stop_, types_);
        constant("precision", "REAL", "1");
        constant("longest", "REAL", number(stop_.longest));
        return heading().text() + types_.text();
    }

private:
    Script heading() const {
        Script script;
        script.comment(fmt::format("The layered queueing network of {}.", input_.file_name()));
        script.comment(network_.comment);
        if (!network_.pragmas.empty())
            script.comment(fmt::format("Its settings for other solvers: {}",
                                       fmt::join(network_.pragmas, ", ")));
        script.blank();
        script.comment(
            "The run ends once a mean is known to `precision` percent, or at the time `longest`.");
        script.open("CONSTANT");
        script.append(constants_);
        script.indent(-1);
        script.blank();
        if (has_shared_cores_) {
            script.comment("The total speed of a processor while 1, 2 ... jobs share its cores.");
            script.open("PROCEDURE speeds (cores : INTEGER; speed : REAL) RESULT ARRAY OF REAL;");
            script.line("VARIABLE total : ARRAY [1..cores] OF REAL; pass : INTEGER;");
            script.divide("BEGIN");
            script.line("FOR pass := 1 UNTIL cores LOOP total [pass] := pass * speed; END LOOP;");
            script.line("RESULT total;");
            script.close("END PROCEDURE;");
            script.blank();
        }
        return script;
    }

    std::string constant(const std::string& name, const char* type, const std::string& value) {
        constants_.line(fmt::format("{} : {} DEFAULT {};", name, type, value));
        return name;
    }

    void write_component(const std::string& head, const std::vector<std::string>& provided,
                         const Code& code) {
        types_.open(fmt::format("TYPE {};", head));
        types_.line(fmt::format("PROVIDE SERVICE {}; END PROVIDE;", fmt::join(provided, "; ")));
        for (const auto& [name, part] : code.used())
            types_.line(fmt::format("ENCLOSE {} : {}{};", name,
                                    part.replicas > 1 ? "ARRAY OF " : "", part.type));
        types_.append(code);
        types_.close(fmt::format("END TYPE {};", head.substr(0, head.find(' '))));
        types_.blank();
    }

    void write_task(std::size_t index) {
        const Task& task = network_.tasks[index];
        const TaskLayout& own = layout_.tasks[index];
        if (task.threads) constant(own.threads, "INTEGER", task.threads->whole());
        if (task.has_customers()) constant(own.think_time, "REAL", task.think_time.text());
        Code code;
        std::vector<std::string> services;
        for (const std::size_t entry : task.entries) {
            const EntryLayout& names = layout_.entries[entry];
            services.push_back(names.service);
            code.line(fmt::format("STREAM {} : COUNT; {}{}{} : EVENT;", names.throughput,
                                  names.service_time, names.first_phase.empty() ? "" : ", ",
                                  names.first_phase));
        }
        if (own.counts_cycles) {
            code.comment("A wait with its signal counts once, and so do the requests of one join.");
            code.line("STREAM throughput : COUNT;");
        }
        JoinCounts counts;
        for (const Graph::Node join : own.graph.joins_of(own.graph.end())) {
            if (!own.graph.precedence(join).quorum.is(0))
                input_.refuse(own.graph.precedence(join).at,
                              "a quorum of several entries is not carried over");
            code.line(fmt::format("VARIABLE {} : INTEGER;",
                                  counts[join] = network_.names.claim("arrived")));
        }
        if (!counts.empty()) {
            code.comment("The task is busy too while a request waits at a join.");
            code.line("STREAM utilization : STATE;");
            code.line("VARIABLE at_work : INTEGER;");
        }
        for (const std::size_t entry : task.entries) {
            code.blank();
            write_entry(layout_, entry, counts, input_, code);
        }
        write_component(
            own.part.type + (task.replicas.is(1) ? " COMPONENT" : " COMPONENT (replica : INTEGER)"),
            services, code);
    }

    // The caller waits on while its request is passed along.
    void write_call(std::size_t index, Code& code) const {
        const Entry& entry = network_.entries[index];
        const Task& task = layout_.task_of(index);
        layout_.deliver(index, code);
        if (entry.forwardings.empty()) return;
        code.open("BRANCH");
        for (const Call& forwarding : entry.forwardings) {
            code.open(fmt::format("PROB {} :", forwarding.mean.text()));
            layout_.call(forwarding, layout_.index_of(task, forwarding.entry.index), task.priority,
                         code);
            code.indent(-1);
        }
        code.close("END BRANCH;");
    }

    void write_send(std::size_t index, Code& code) const {
        const Task& task = layout_.task_of(index);
        std::string pending = layout_.tasks[network_.entries[index].task].pending;
        code.line("reply;");
        if (pending.empty()) return layout_.deliver(index, code);
        if (!task.replicas.is(1)) pending += " [replica]";
        code.comment("A message that finds the queue full is lost.");
        code.open(fmt::format("IF {} < {} THEN", pending, task.queue_length.whole()));
        code.line(fmt::format("{0} := {0} + 1;", pending));
        layout_.deliver(index, code);
        code.line(fmt::format("{0} := {0} - 1;", pending));
        code.close("END IF;");
    }

    void write_relay() {
        Code code;
        for (const TaskLayout& task : layout_.tasks) {
            if (task.pending.empty()) continue;
            code.line(fmt::format("VARIABLE {} : {}INTEGER;", task.pending,
                                  task.part.replicas > 1
                                      ? fmt::format("ARRAY [1..{}] OF ", task.part.replicas)
                                      : ""));
        }
        std::vector<std::string> services;
        for (std::size_t entry = 0; entry < network_.entries.size(); ++entry) {
            for (const std::string* name :
                 {&layout_.entries[entry].call, &layout_.entries[entry].send}) {
                if (name->empty()) continue;
                services.push_back(*name + layout_.parameters_of(entry));
                code.blank();
                code.line(fmt::format("TYPE {} SERVICE{};", *name, layout_.parameters_of(entry)));
                code.open("BEGIN");
                name == &layout_.entries[entry].call ? write_call(entry, code)
                                                     : write_send(entry, code);
                code.close(fmt::format("END TYPE {};", *name));
            }
        }
        has_relay_ = !services.empty();
        if (!has_relay_) return;
        types_.comment(
            "Requests that are asynchronous or forwarded, or wait at a gate. They take no thread "
            "here.");
        write_component(layout_.relay.type + " COMPONENT", services, code);
    }

    // Turns are followed one by one only if they are long enough to matter.
    bool takes_turns(std::size_t index) const {
        const Processor& processor = network_.processors[index];
        double longest = 0;
        const auto note = [&](const Activity& activity) {
            double slices = 1;
            for (const Call& call : activity.calls) slices += call.mean.value;
            longest = std::max(longest, activity.demand.value / slices / processor.speed.value);
        };
        for (const Task& task : network_.tasks) {
            if (task.processor.index != index) continue;
            std::ranges::for_each(task.activities, note);
            for (const std::size_t entry : task.entries)
                std::ranges::for_each(network_.entries[entry].phases, note);
        }
        return processor.cores->is(1) && processor.quantum.value > longest / 20;
    }

    std::string control_of(std::size_t index) {
        const Processor& processor = network_.processors[index];
        const auto own = [&](const char* ending) {
            return network_.names.claim(processor.name.text + ending);
        };
        if (!processor.cores && processor.speed.is(1)) return {};
        const std::string speed = constant(own("_speed"), "REAL", processor.speed.text());
        std::string dispatch = fmt::format("LET dispatch := equal ({})", speed);
        if (!processor.cores) return dispatch;
        const bool shares = processor.order == Processor::Order::sharing;
        if (shares && takes_turns(index))
            return fmt::format("LET schedule := roundrobin ({}), {}",
                               constant(own("_quantum"), "REAL", processor.quantum.text()),
                               dispatch);
        const std::string cores = constant(own("_cores"), "INTEGER", processor.cores->whole());
        has_shared_cores_ = has_shared_cores_ || shares;
        if (shares) return fmt::format("LET dispatch := sdshared (speeds ({}, {}))", cores, speed);
        constexpr std::array schedules{"fcfs", "random", "prionp", "priopres"};
        return fmt::format("LET schedule := {} ({}), {}",
                           schedules.at(static_cast<std::size_t>(processor.order)), cores,
                           dispatch);
    }

    void part(const Part& one, const std::string& arguments) {
        types_.line(
            fmt::format("{} : {}{}{};", one.name,
                        one.replicas > 1 ? fmt::format("ARRAY [1..{}] OF ", one.replicas) : "",
                        one.type, arguments.empty() ? "" : " (" + arguments + ")"));
    }

    void write_parts() {
        types_.open("COMPONENT");
        for (std::size_t i = 0; i < layout_.processors.size(); ++i)
            part(layout_.processors[i], control_of(i));
        for (std::size_t i = 0; i < layout_.tasks.size(); ++i) {
            const Task& task = network_.tasks[i];
            const TaskLayout& own = layout_.tasks[i];
            std::vector<std::string> arguments;
            if (!task.replicas.is(1)) arguments.emplace_back("index");
            if (task.threads && !task.has_customers() && !own.gate)
                arguments.push_back(fmt::format("LET schedule := fcfs ({})", own.threads));
            part(own.part, fmt::to_string(fmt::join(arguments, ", ")));
            if (!own.gate) continue;
            part(*own.gate, task.kind != Task::Kind::semaphore
                                ? fmt::format("[0], [{0}], [{0}]", own.threads)
                            : task.starts_empty ? "0"
                                                : own.threads);
        }
        for (const EntryLayout& entry : layout_.entries) {
            if (entry.open) part(*entry.open, "1");
            if (entry.replied) part(*entry.replied, "0");
        }
        if (has_relay_) part(layout_.relay, "");
        types_.indent(-1);
    }

    void write_customers(std::size_t index, Code& code, Script& start) {
        const Task& task = network_.tasks[index];
        const TaskLayout& own = layout_.tasks[index];
        const std::string name = network_.names.claim(task.name.text + "_customer");
        code.blank();
        code.line(fmt::format("TYPE {} SERVICE{};", name,
                              task.replicas.is(1) ? "" : " (replica : INTEGER)"));
        code.open("BEGIN");
        code.open("LOOP");
        code.line(fmt::format("IF {0} > 0 THEN hold ({0} * negexp (1)); END IF;", own.think_time));
        write_choice(
            task.entries.size(), static_cast<double>(task.entries.size()),
            [](std::size_t) { return Quantity(1); },
            [&](std::size_t i) { layout_.deliver(task.entries[i], code); }, code);
        code.close("END LOOP;");
        code.close(fmt::format("END TYPE {};", name));
        if (task.replicas.is(1))
            return start.line(fmt::format("CREATE {} PROCESS {};", own.threads, name));
        const std::string starter = network_.names.claim("start_" + task.name.text);
        code.blank();
        code.open(fmt::format("TYPE {} SERVICE;", starter));
        code.line("VARIABLE replica : INTEGER;");
        code.divide("BEGIN");
        code.line(
            fmt::format("FOR replica := 1 UNTIL {} LOOP CREATE {} PROCESS {} (replica); END LOOP;",
                        task.replicas.whole(), own.threads, name));
        code.close(fmt::format("END TYPE {};", starter));
        start.line(fmt::format("CREATE 1 PROCESS {};", starter));
    }

    // Each replica has that rate.
    void write_arrivals(std::size_t index, Code& code, Script& start) {
        const Entry& entry = network_.entries[index];
        const TaskLayout& task = layout_.tasks[entry.task];
        const std::string name = network_.names.claim(entry.name.text + "_arrival");
        const std::string rate = constant(network_.names.claim(entry.name.text + "_arrival_rate"),
                                          "REAL", entry.arrival_rate.text());
        const std::string any = fmt::format("randint (1, {})", task.part.replicas);
        code.blank();
        code.line(fmt::format("TYPE {} SERVICE;", name));
        code.open("BEGIN");
        if (task.gate || layout_.entries[index].open || !task.pending.empty()) {
            layout_.call({{"", 0, index}, 1, true}, any, 0, code);
        } else {
            code.line(
                fmt::format("{}.{};", code.use(task.part, any), layout_.entries[index].service));
        }
        code.close(fmt::format("END TYPE {};", name));
        start.line(fmt::format("IF {} > 0 THEN CREATE 1 PROCESS {} EVERY negexp ({}); END IF;",
                               rate, name, (Quantity(0, rate) * task.part.replicas).text()));
    }

    void write_model() {
        types_.open("TYPE lqn MODEL;");
        write_parts();
        Code code;
        Script start;
        for (std::size_t task = 0; task < network_.tasks.size(); ++task) {
            if (network_.tasks[task].has_customers()) write_customers(task, code, start);
        }
        for (std::size_t entry = 0; entry < network_.entries.size(); ++entry) {
            if (!network_.entries[entry].arrival_rate.is(0)) write_arrivals(entry, code, start);
        }
        types_.blank();
        types_.append(code);
        types_.divide("BEGIN");
        types_.append(start);
        types_.close("END TYPE lqn;");
        types_.blank();
    }

    Network& network_;
    const Input& input_;
    Layout layout_;
    Stop stop_;
    Script constants_;
    Script types_;
    bool has_relay_ = false;
    bool has_shared_cores_ = false;
};

}  // namespace

Network::Network() {
    for (const char* word : {"lqn", "network", "messages", "began", "replica", "urgency", "pass",
                             "at_join", "at_work", "precision", "longest", "speeds", "steady_state",
                             "first_replica", "throughput", "utilization", "turnaroundtime"})
        names.claim(word);
}

std::string write(Network& network, Input& input) {
    resolve(network, input);
    return Writer(network, input).write();
}

}  // namespace hislang::imports::lqn
