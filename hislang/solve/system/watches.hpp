// The measures of an evaluation, and how each follows from totals over the steady state.
#pragma once

#include "hislang/solve/system/system.hpp"
#include "hit/measure/estimators.hpp"
#include "oopdes/run/session.hpp"

namespace hislang::solve {

struct Watch {
    enum class Source : std::uint8_t {
        throughput,
        turnaroundtime,
        waitingtime,
        population,
        occupation,
        utilization,
        cancelled,
        rejected,
        failures,
        // A component's own streams.
        event,
        state,
        count,
    };

    ComponentId component;
    Source source;
    std::size_t stream;
    std::uint64_t causes;  // the bit of its DUE TO, if any
    hit::Estimators estimators;
    oopdes::Measure labels;
    Place place;

    bool is_own() const { return source >= Source::event; }
    bool sees(ComponentId at, std::uint64_t given) const {
        return at == component && (given & causes) == causes;
    }
};

struct Watches {
    // A measure: one watch, or those of an array's elements, which follow each other.
    struct Group {
        Watch watch;
        std::size_t first;
        std::size_t count;
        bool is_array;
    };

    Watches(const System& system, const oopdes::Settings& settings);

    // The bits of the DUE TO clauses that name this service.
    std::uint64_t causes_of(const ComponentType& type, const std::string& service) const;

    std::vector<Watch> all;
    std::vector<Group> measures;
    std::vector<std::string> causes;

private:
    void add(const System& system, Watch watch, std::span<const System::Element> elements,
             bool is_array);
};

// Means over time, and amounts per unit of time, of what one watch sees.
struct Totals {
    double population = 0;
    double occupation = 0;
    double utilization = 0;
    // Processes that never leave are never observed, so Little's law is for the others.
    double passing = 0;
    double waiting = 0;  // of the passing ones
    double departures = 0;

    double level = 0;  // of a STATE stream, or the number of stopwatches that run
    double updates = 0;
    double sum = 0;

    // The weight of each value, where that is wanted and known.
    std::map<double, double> distribution;
};

// Those of a typical element.
Totals average_of(std::span<const Totals> elements);

// Estimators that need a distribution are NaN without one.
oopdes::Measure measure_of(const Watch& watch, const Totals& totals);

// Running sums that differ by rounding alone get one number.
class Levels {
public:
    Levels() { add(0, 0); }

    std::uint32_t add(std::uint32_t level, double change);
    double operator[](std::uint32_t level) const { return values_[level]; }

private:
    std::vector<double> values_;
    std::map<double, std::uint32_t> numbers_;
};

}  // namespace hislang::solve
