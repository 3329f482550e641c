#include "hislang/imports/lqn/experiment.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lib/text/text.hpp"

namespace hislang::imports::lqn {
namespace {

// Roughly, for each entry: with no waiting, and each activity of its task once.
std::vector<double> times_of(const Network& network) {
    constexpr int most_layers = 30;
    std::vector<double> times(network.entries.size());
    const auto time_of = [&](const Task& task, const Activity& activity) {
        double time = activity.think_time.value +
                      activity.demand.value / network.processors[task.processor.index].speed.value;
        for (const Call& call : activity.calls)
            time += call.is_asynchronous ? 0 : call.mean.value * times[call.entry.index];
        return time;
    };
    for (int layer = 0; layer < most_layers; ++layer) {
        for (const Task& task : network.tasks) {
            double graph = 0;
            for (const Activity& activity : task.activities) graph += time_of(task, activity);
            for (const std::size_t index : task.entries) {
                const Entry& entry = network.entries[index];
                double time =
                    entry.first_activity ? graph / static_cast<double>(task.entries.size()) : 0;
                for (const Activity& phase : entry.phases) time += time_of(task, phase);
                for (const Call& forwarding : entry.forwardings)
                    time += forwarding.mean.value * times[forwarding.entry.index];
                times[index] = std::min(time, 1e100);
            }
        }
    }
    return times;
}

std::string object_of(const Part& part) {
    return fmt::format("EVALUATIONOBJECT {0} VIA m.{0}{1};", part.name,
                       part.replicas > 1 ? "[*]" : "");
}

}  // namespace

// The slowest source of requests, unless it is so slow that waiting for it would take for ever.
Stop choose_stop(const Network& network, const Input& input) {
    const std::vector<double> times = times_of(network);
    std::vector<double> rates;
    for (const Task& task : network.tasks) {
        double cycle = task.think_time.value;
        double& rate = rates.emplace_back();
        for (const std::size_t entry : task.entries) {
            cycle += times[entry] / static_cast<double>(task.entries.size());
            rate += network.entries[entry].arrival_rate.value;
        }
        if (task.has_customers() && cycle < 1e-100)
            input.refuse(task.name.at,
                         fmt::format("the cycle of '{}' takes no time", task.name.text));
        if (task.has_customers()) rate = task.threads->value / cycle;
    }
    const double fastest = rates.empty() ? 0 : std::ranges::max(rates);
    if (fastest < 1e-100)
        input.refuse(0, "the model has neither customers of a reference task nor open arrivals");
    Stop stop{0, hitwarp::round_to_digits(2e7 / fastest, 1)};
    for (std::size_t task = 0; task < rates.size(); ++task) {
        if (rates[task] >= fastest / 20 &&
            (rates[stop.task] < fastest / 20 || rates[task] < rates[stop.task]))
            stop.task = task;
    }
    return stop;
}

void write_experiment(const Layout& layout, const Stop& stop, Script& script) {
    script.line("EXPERIMENT steady_state METHOD SIMULATIVE;");
    script.open("BEGIN");
    script.open("EVALUATE MODEL m : lqn;");
    for (const TaskLayout& task : layout.tasks) script.line(object_of(task.part));
    for (const Part& processor : layout.processors) script.line(object_of(processor));
    const Part& watched = layout.tasks[stop.task].part;
    if (watched.replicas > 1)
        script.line(fmt::format("EVALUATIONOBJECT first_replica VIA m.{}[1];", watched.name));
    script.divide("BEGIN");
    for (std::size_t task = 0; task < layout.tasks.size(); ++task) {
        const std::string& object = layout.tasks[task].part.name;
        script.line(fmt::format("MEASURE THROUGHPUT, UTILIZATION AT {};", object));
        for (const std::size_t index : layout.network.tasks[task].entries) {
            const EntryLayout& entry = layout.entries[index];
            script.line(fmt::format("MEASURE {}, {}{}{} AT {};", entry.throughput,
                                    entry.service_time, entry.first_phase.empty() ? "" : ", ",
                                    entry.first_phase, object));
        }
    }
    for (const Part& processor : layout.processors)
        script.line(fmt::format("MEASURE UTILIZATION AT {};", processor.name));
    script.line(fmt::format(
        "CONTROL START AUTO STOP CONFIDENCE LEVEL 95 WIDTH precision MEASURE {} AT {} OR MODELTIME "
        "longest;",
        layout.network.tasks[stop.task].has_customers() ? "THROUGHPUT" : "TURNAROUNDTIME",
        watched.replicas > 1 ? "first_replica" : watched.name));
    script.close("END EVALUATE;");
    script.close("END EXPERIMENT;");
}

}  // namespace hislang::imports::lqn
