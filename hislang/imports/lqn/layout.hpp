// What each piece of a network becomes in HI-SLANG, and how a request gets to its entry.
//
// A task is a component whose places are its threads. Most calls go straight to it. Those that are
// asynchronous or forwarded, or must pass a gate first, go through a service of the part `network`,
// so that they take no thread on their way.
#pragma once

#include <set>

#include "hislang/imports/lqn/graph.hpp"

namespace hislang::imports::lqn {

struct Part {
    std::string name;
    std::string type;
    double replicas = 1;
};

// The code of a component, with the parts that it uses.
class Code : public Script {
public:
    // The part, or that element of it.
    std::string use(const Part& part, const std::string& index = "replica");
    const std::map<std::string, Part>& used() const { return used_; }

private:
    std::map<std::string, Part> used_;
};

struct TaskLayout {
    Graph graph;
    Part part;
    std::string threads{};  // constants
    std::string think_time{};
    std::optional<Part> gate{};  // the tokens of a semaphore, or threads that go by priority
    bool counts_cycles = false;  // of several requests each, as its throughput
    std::string pending{};       // a variable of the network, if its queue is limited
};

struct EntryLayout {
    std::string service;
    std::string throughput;  // streams
    std::string service_time;
    std::string first_phase{};
    std::string call{};  // services of the network, where they are needed
    std::string send{};
    bool is_awaited = false;  // by a synchronous caller
    // If it takes part in a join of entries: whether it may be accepted, and whether it has its
    // reply.
    std::optional<Part> open{};
    std::optional<Part> replied{};
};

class Layout {
public:
    Layout(Network& source, const Input& input);

    const Task& task_of(std::size_t entry) const {
        return network.tasks[network.entries[entry].task];
    }

    // The replicas of the callee that one of the caller uses, and one of them. `which` counts from
    // 0, and is empty for any.
    double fan_out(const Task& caller, std::size_t entry) const;
    std::string index_of(const Task& caller, std::size_t entry,
                         const std::string& which = {}) const;

    // One statement.
    void call(const Call& call, const std::string& index, const Quantity& priority,
              Code& code) const;
    // The way through the gates, in a service with these parameters.
    void deliver(std::size_t entry, Code& code) const;
    std::string parameters_of(std::size_t entry) const;

    Network& network;
    std::vector<Part> processors;
    std::vector<TaskLayout> tasks;
    std::vector<EntryLayout> entries;
    Part relay{"network", "messages"};

private:
    void add_entry(const Entry& entry);
    void add_gates(const Task& task, TaskLayout& layout);
    void note_call(const Call& call);
};

}  // namespace hislang::imports::lqn
