#include "hislang/imports/lqn/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/text/text.hpp"

namespace hislang::imports::lqn {
namespace {

class Directory {
public:
    template <class Item>
    Directory(const std::vector<Item>& items, std::string kind, const Input& input)
        : kind_(std::move(kind)), input_(input) {
        for (const Item& item : items) {
            if (!indices_.emplace(item.name.text, indices_.size()).second)
                input.refuse(item.name.at,
                             fmt::format("there is another {} '{}'", kind_, item.name.text));
        }
    }

    void find(Name& name) const {
        const auto found = indices_.find(name.text);
        if (found != indices_.end()) {
            name.index = found->second;
            return;
        }
        std::vector<std::string> known;
        known.reserve(indices_.size());
        for (const auto& [text, index] : indices_) known.push_back(text);
        input_.refuse(name.at, fmt::format("there is no {} '{}'{}", kind_, name.text,
                                           hitwarp::suggestion(name.text, known)));
    }

private:
    std::string kind_;
    const Input& input_;
    std::map<std::string, std::size_t> indices_;
};

class Resolver {
public:
    Resolver(Network& network, Input& input)
        : network_(network),
          input_(input),
          processors_(network.processors, "processor", input),
          tasks_(network.tasks, "task", input),
          entries_(network.entries, "entry", input) {}

    void resolve() {
        for (const Processor& processor : network_.processors) check(processor);
        for (Task& task : network_.tasks) resolve(task);
        for (Entry& entry : network_.entries) resolve(entry);
    }

private:
    void amount(const Quantity& quantity, const char* what, const Name& owner) const {
        if (quantity.value >= 0 && quantity.value < 1e100) return;
        input_.refuse(owner.at,
                      fmt::format("the {} of '{}' is {}", what, owner.text, quantity.value));
    }

    void count(const Quantity& quantity, double least, const char* what, const Name& owner) const {
        const double value = quantity.value;
        if (value >= least && value <= largest_count && value == std::floor(value)) return;
        input_.refuse(owner.at,
                      fmt::format("the {} of '{}' is {}, but must be a whole number from {} to {}",
                                  what, owner.text, value, least, largest_count));
    }

    // It decides the bounds of arrays, and which of their elements are called.
    void fixed_count(const Quantity& quantity, const char* what, const Name& owner) const {
        count(quantity, 1, what, owner);
        if (!quantity.code.empty())
            input_.refuse(owner.at,
                          fmt::format("the {} of '{}' cannot be a parameter", what, owner.text));
    }

    void check(const Processor& processor) const {
        if (processor.cores) count(*processor.cores, 1, "multiplicity", processor.name);
        fixed_count(processor.replicas, "replication", processor.name);
        amount(processor.quantum, "quantum", processor.name);
        amount(processor.speed, "speed", processor.name);
        if (processor.speed.value == 0)
            input_.refuse(processor.name.at, "a processor cannot have the speed 0");
    }

    void resolve(Call& call) const {
        entries_.find(call.entry);
        amount(call.mean, "number of calls", call.entry);
        if (network_.tasks[network_.entries[call.entry.index].task].has_customers())
            input_.refuse(call.entry.at,
                          fmt::format("'{}' is an entry of a reference task, and cannot be called",
                                      call.entry.text));
    }

    void resolve(Activity& activity) const {
        amount(activity.demand, "demand", activity.name);
        amount(activity.squared_cv, "coefficient of variation", activity.name);
        amount(activity.think_time, "think time", activity.name);
        std::erase_if(activity.calls, [](const Call& call) { return call.mean.is(0); });
        for (Call& call : activity.calls) {
            resolve(call);
            if (activity.is_deterministic)
                count(call.mean, 0, "number of deterministic calls", call.entry);
        }
        for (Name& entry : activity.replies) entries_.find(entry);
    }

    void resolve(Precedence& precedence, const Directory& activities) const {
        if (precedence.before.empty())
            input_.refuse(precedence.at, "this precedence follows no activity");
        for (Name& name : precedence.before) activities.find(name);
        if (precedence.after_loop) activities.find(*precedence.after_loop);
        double sum = 0;
        for (auto& [activity, weight] : precedence.after) {
            activities.find(activity);
            amount(weight, "probability or count", activity);
            sum += weight.value;
        }
        if (precedence.fork == Precedence::Fork::choice && std::abs(sum - 1) > 1e-3)
            input_.refuse(precedence.at,
                          fmt::format("the probabilities of this OR-fork add up to {:.6g}", sum));
        count(precedence.quorum, 0, "quorum", precedence.before[0]);
        if (precedence.quorum.value > static_cast<double>(precedence.before.size()))
            input_.refuse(precedence.at, "this quorum is more than the number of its branches");
    }

    void resolve(Task& task) const {
        processors_.find(task.processor);
        if (task.threads)
            count(*task.threads, task.has_customers() ? 0 : 1, "multiplicity", task.name);
        if (!task.threads && (task.has_customers() || task.kind == Task::Kind::semaphore))
            input_.refuse(task.name.at, fmt::format("'{}' cannot be infinite", task.name.text));
        fixed_count(task.replicas, "replication", task.name);
        amount(task.think_time, "think time", task.name);
        count(task.priority, -largest_count, "priority", task.name);
        count(task.queue_length, 0, "queue length", task.name);
        if (!task.has_customers() && !task.think_time.is(0))
            input_.refuse(
                task.name.at,
                fmt::format("'{}' has a think time, but is no reference task", task.name.text));
        if (task.entries.empty())
            input_.refuse(task.name.at, fmt::format("'{}' has no entry", task.name.text));
        if (std::fmod(task.replicas.value,
                      network_.processors[task.processor.index].replicas.value) != 0)
            input_.refuse(
                task.name.at,
                fmt::format("the replicas of '{}' cannot be dealt evenly to those of its processor",
                            task.name.text));
        for (auto& [callee, fan_out] : task.fan_outs) {
            tasks_.find(callee);
            fixed_count(fan_out, "fan-out to", callee);
        }
        if (task.activities.size() > most_activities)
            input_.refuse(task.name.at,
                          fmt::format("a task may have {} activities at most", most_activities));
        const Directory activities(task.activities, "activity", input_);
        for (Activity& activity : task.activities) resolve(activity);
        for (Precedence& precedence : task.precedences) resolve(precedence, activities);
        for (const std::size_t entry : task.entries) {
            if (auto& first = network_.entries[entry].first_activity) activities.find(*first);
        }
    }

    void resolve(Entry& entry) const {
        const Task& task = network_.tasks[entry.task];
        const auto refuse = [&](const char* problem) {
            input_.refuse(entry.name.at,
                          fmt::format("the entry '{}' {}", entry.name.text, problem));
        };
        for (Activity& phase : entry.phases) {
            if (phase.name.text.empty()) phase.name = entry.name;
            resolve(phase);
            if (entry.first_activity && !phase.is_empty()) refuse("has both phases and activities");
        }
        double sum = 0;
        std::erase_if(entry.forwardings, [](const Call& call) { return call.mean.is(0); });
        for (Call& forwarding : entry.forwardings) {
            resolve(forwarding);
            sum += forwarding.mean.value;
        }
        if (sum > 1 + 1e-9) refuse("forwards with a probability above 1");
        amount(entry.arrival_rate, "arrival rate", entry.name);
        count(entry.priority, -largest_count, "priority", entry.name);
        if (task.has_customers() && (!entry.arrival_rate.is(0) || sum > 0))
            refuse("is of a reference task, and can have neither arrivals nor forwarding");
        if ((task.kind == Task::Kind::semaphore) != (entry.role != Entry::Role::ordinary))
            refuse("must wait or signal if its task is a semaphore, and only then");
    }

    Network& network_;
    Input& input_;
    Directory processors_;
    Directory tasks_;
    Directory entries_;
};

}  // namespace

void add_pragma(Network& network, const std::string& name, const std::string& value, std::size_t at,
                Input& input) {
    constexpr std::array changing{
        "force-infinite", "processor-scheduling", "task-scheduling",  "queue-size",
        "quorum-reply",   "quorum-delayed-calls", "scheduling-model", "reschedule-on-async-send"};
    if (std::ranges::count(changing, name) > 0)
        input.warn(
            at, fmt::format("the pragma {} is not carried over, so the model runs as it is written",
                            name));
    network.pragmas.push_back(value.empty() ? name : name + "=" + value);
}

void resolve(Network& network, Input& input) {
    if (network.entries.size() > most_entries)
        input.refuse(network.entries[most_entries].name.at,
                     fmt::format("a model may have {} entries at most", most_entries));
    Resolver(network, input).resolve();
}

}  // namespace hislang::imports::lqn
