// A separable (product-form) queueing network with open and closed classes, and its means.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace hit::solve {

inline constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

// A place where jobs can slow each other down.
struct Station {
    std::int64_t places = unlimited;
    std::vector<double> speeds{1};  // while 1, 2 ... are served; the last one beyond
    bool is_shared = false;         // or else each job has that speed

    // The work done per unit of time with that many present.
    double rate(std::int64_t present) const;
    // The same for a long queue; infinite if everyone has a speed of their own.
    double top_rate() const;
};

struct Visit {
    std::size_t station;
    double demand;
};

// A closed class gives its work and delay per cycle, an open one per unit of time.
struct JobClass {
    std::int64_t jobs = 0;  // 0 if it is open
    double delay = 0;
    std::vector<Visit> visits{};  // in rising order of the stations
};

// The open classes must demand less of each station than its top rate.
struct Network {
    std::vector<Station> stations;
    std::vector<JobClass> classes;
};

// The time that one unit of demand takes, and the part of it spent without a place.
struct Stretch {
    double present = 0;
    double waiting = 0;
};

struct ClassMeans {
    double throughput = 1;  // cycles per unit of time; 1 for an open class
    std::vector<Stretch> visits;
};

struct Means {
    std::vector<ClassMeans> classes;
    bool is_exact = true;
};

// Beyond these sizes, classes that share stations are solved approximately.
struct ExactLimits {
    double populations = 4e6;  // the product of (jobs + 1) over classes that differ
    double operations = 1e9;
};

Means solve(const Network& network, const ExactLimits& limits = {});

// The probability that no job is at a part of the network. `rest` holds the classes with the same
// visits, but without the demand and delay of that part. May clear `means.is_exact`.
double chance_of_none(const Network& network, const std::vector<JobClass>& rest, Means& means,
                      const ExactLimits& limits = {});

}  // namespace hit::solve
