// A layered queueing network, as either format gives it. Each `at` is an offset in the file.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "hislang/imports/lqn/quantity.hpp"
#include "hislang/imports/reading/input.hpp"
#include "hislang/imports/writing/script.hpp"

namespace hislang::imports::lqn {

inline constexpr std::size_t most_entries = 10'000;
inline constexpr std::size_t most_activities = 2000;  // of one task
inline constexpr double largest_count = 1e7;          // of threads, calls or replicas

struct Name {
    std::string text;
    std::size_t at = 0;
    std::size_t index = 0;  // of what it names, once the network is resolved
};

struct Call {
    Name entry;
    Quantity mean;  // of a forwarding: its probability
    bool is_asynchronous = false;
};

// Or a phase.
struct Activity {
    Name name;
    Quantity demand{};
    Quantity squared_cv = 1;
    Quantity think_time{};
    bool is_deterministic = false;  // in the number and order of its calls
    std::vector<Call> calls{};
    std::vector<Name> replies{};  // entries

    bool is_empty() const { return demand.is(0) && think_time.is(0) && calls.empty(); }
};

struct Precedence {
    enum class Fork : std::uint8_t { sequence, choice, parallel, loop };
    struct Successor {
        Name activity;
        Quantity weight;  // a probability, or the mean number of passes
    };

    std::size_t at = 0;
    std::vector<Name> before{};
    bool waits_for_all = false;
    Quantity quorum{};  // 0 for all
    Fork fork = Fork::sequence;
    std::vector<Successor> after{};
    std::optional<Name> after_loop{};
};

struct Entry {
    enum class Role : std::uint8_t { ordinary, wait, signal };

    Name name;
    std::size_t task = 0;
    std::array<Activity, 3> phases{};
    std::optional<Name> first_activity{};  // in place of phases
    std::vector<Call> forwardings{};
    Quantity arrival_rate{};
    Quantity priority{};
    Role role = Role::ordinary;
};

struct Task {
    // The first three have customers, and differ in how their work is distributed.
    enum class Kind : std::uint8_t { reference, bursty, uniform, fcfs, priority, semaphore };

    Name name;
    Kind kind = Kind::fcfs;
    Name processor{};
    std::optional<Quantity> threads = 1;  // none for infinitely many
    Quantity replicas = 1;
    Quantity think_time{};
    Quantity priority{};
    Quantity queue_length{};  // 0 for no limit
    bool starts_empty = false;
    std::vector<std::size_t> entries{};
    std::vector<Activity> activities{};
    std::vector<Precedence> precedences{};
    std::vector<std::pair<Name, Quantity>> fan_outs{};  // by task

    bool has_customers() const { return kind <= Kind::uniform; }
};

struct Processor {
    enum class Order : std::uint8_t { fcfs, random, priority, preemption, sharing };

    Name name;
    Order order = Order::fcfs;
    std::optional<Quantity> cores = 1;  // none for infinitely many
    Quantity speed = 1;
    Quantity quantum{};
    Quantity replicas = 1;

    bool has_priorities() const {
        return cores && (order == Order::priority || order == Order::preemption);
    }
};

struct Network {
    struct Parameter {
        std::string name;  // in HI-SLANG
        Quantity value;
    };

    // It keeps back the names that the writer needs.
    Network();

    std::string comment;
    std::vector<std::string> pragmas;  // those that say how to solve it
    Names names;
    std::vector<Parameter> parameters;
    std::map<std::string, Quantity> variables;  // by their names in the file
    std::vector<Processor> processors;
    std::vector<Task> tasks;
    std::vector<Entry> entries;
};

// One that would change the model is refused, or gets a warning.
void add_pragma(Network& network, const std::string& name, const std::string& value, std::size_t at,
                Input& input);

// Finds what each name means, and refuses what makes no sense.
void resolve(Network& network, Input& input);

}  // namespace hislang::imports::lqn
