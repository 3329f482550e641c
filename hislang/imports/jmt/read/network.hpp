// What a JSIM file says, checked and without its XML.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hislang::imports::jmt {

// A position in one of the network's lists.
using Id = std::size_t;
constexpr Id none = SIZE_MAX;

using Count = std::int64_t;
constexpr Count unlimited = -1;

// A distribution of times.
struct Law {
    enum class Kind : std::uint8_t { zero, fixed, erlang, call, phases, burst, by_load };
    Kind kind = Kind::zero;
    double mean = 0;
    bool is_mean_exact = true;

    std::string function;           // of a call
    std::vector<double> arguments;  // of a call; Erlang's phases; a burst's chance of A, if any

    // For each phase, the rates to the phases without an event, and then to those with one.
    std::vector<std::vector<double>> moves;
    bool remembers = false;  // a draw depends on the earlier ones

    std::vector<Law> parts;  // a burst's lengths A and B and values A and B; the ranges of load
    Count from = 0;          // of a range
    std::string formula;     // its mean, as HI-SLANG in `jobs`
};

struct Choice {
    Id node = none;
    double weight = 1;
    Id job_class = none;  // unless it stays
};

struct Routing {
    enum class Kind : std::uint8_t {
        chance,
        by_load,
        in_turn,
        shortest_queue,
        shortest_response,
        least_utilization,
        fastest_service,
        best_of_some,
    };
    Kind kind = Kind::chance;
    std::vector<Choice> choices;  // all that it can take; in turn, one whole round
    std::vector<std::pair<Count, std::vector<Choice>>> ranges;
    Count sample = 0;
    bool remembers = false;
};

// The tasks that a fork sends along one link.
struct Batch {
    Id node = none;
    Id job_class = none;
    double chance = 1;
    std::vector<std::pair<Count, double>> sizes;  // with their weights
};

enum class Order : std::uint8_t {
    fcfs,
    lcfs,
    random,
    shortest,
    longest,
    shortest_mean,
    longest_mean,
};
enum class WhenFull : std::uint8_t { drop, wait, block, retry };

// What one node does with one class.
struct Treatment {
    std::optional<Law> time;  // of service, or between arrivals
    Routing routing;
    Order order = Order::fcfs;
    WhenFull when_full = WhenFull::drop;
    Law retrial, switchover;
    std::optional<Law> patience;
    std::vector<std::pair<Count, double>> balking;  // from so many waiting, with this chance
    double weight = 1;
    Count servers_needed = 1;
    std::vector<double> becomes;  // a weight for each class

    std::vector<Batch> batches;
    std::vector<std::pair<Count, double>> links;  // how many of them a fork takes, if not all
    Count quorum = unlimited;
    std::vector<Count> guard;  // the tasks of each class that a join needs

    Count initial_jobs = 0;
};

// Servers of one type.
struct Pool {
    std::string name;
    Count servers = 0;
    std::vector<std::optional<Law>> times;  // for the classes that it serves
};

struct Node {
    enum class Kind : std::uint8_t { source, sink, queue, delay, router, class_switch, fork, join };
    enum class Sharing : std::uint8_t { no, equal, by_job, by_class };
    enum class Polling : std::uint8_t { no, exhaustive, gated, limited };
    enum class Picking : std::uint8_t { first, longest_idle, in_turn, narrowest, fastest, random };

    std::string name;
    std::size_t offset = 0;
    Kind kind = Kind::router;
    std::vector<Treatment> classes;
    std::vector<Id> outputs;
    Id region = none;

    Count capacity = unlimited;
    Count servers = 1;
    Count most_running = unlimited;  // jobs that share the servers, or that a fork has split
    bool has_priorities = false;
    bool preempts = false;
    Sharing sharing = Sharing::no;
    Polling polling = Polling::no;
    Count polling_limit = 0;
    std::vector<Pool> pools;  // none if all servers are alike, and a job takes one
    Picking picking = Picking::first;
};

struct JobClass {
    std::string name;
    bool is_closed = false;
    Count population = 0;
    Count priority = 0;
    Id reference = none;
};

struct Region {
    struct Limit {
        std::string name;
        Count most = 0;
        std::vector<Count> takes;  // for each class
    };
    std::string name;
    std::vector<Limit> limits;
    std::vector<bool> drops;
    std::vector<Count> weights, sizes;
};

enum class Quantity : std::uint8_t {
    customers,
    queue_time,
    response_time,
    residence_time,
    utilization,
    busy_servers,
    throughput,
    drop_rate,
    balking_rate,
    reneging_rate,
    retrial_rate,
    orbit_size,
    orbit_time,
    weight,
    memory,
    fork_customers,
    fork_time,
    unmeasured,
};

// With none of the three, it is the whole system.
struct Site {
    Id node = none;
    Id region = none;
    Id pool = none;
    bool operator==(const Site&) const = default;
};

struct Index {
    std::string type;
    Quantity quantity = Quantity::unmeasured;
    Site site;
    Id job_class = none;
};

// A what-if analysis. For all classes, the values of rates and times are factors.
struct Sweep {
    enum class Kind : std::uint8_t { no, arrivals, service, population, mix };
    Kind kind = Kind::no;
    Id job_class = none;
    Id node = none;
    std::vector<double> values;
};

struct Network {
    std::vector<JobClass> classes;
    std::vector<Node> nodes;
    std::vector<Region> regions;
    std::vector<Index> indices;
    Sweep sweep;

    double level = 99, precision = 3;  // in percent
    double most_samples = 1e6;
    double most_seconds = 60;
    std::optional<double> most_time;
    bool stops_by_precision = true;

    // Two rules have changed in JMT. Its files name no version, but early ones lack `maxEvents`.
    bool is_of_early_version = false;

    Count closed_jobs() const {
        Count jobs = 0;
        for (const JobClass& job_class : classes) jobs += job_class.population;
        return jobs;
    }
};

}  // namespace hislang::imports::jmt
