// Empirical distributions in few numbers, and how much the times of one request go together.
#pragma once

#include <array>

#include "hislang/imports/traces/request.hpp"

namespace hislang::imports::traces {

struct Observation {
    double value;
    const Call* call;
    std::uint32_t kind;  // of its request
};

// The values are sorted into classes, each of which is represented by its mean. The classes are
// equally wide on the scale of a standard normal variable, so they are finest in the tail.
struct Table {
    static constexpr int classes = 16;
    static constexpr int per_unit = 3;
    static constexpr int below_zero = 5;

    std::vector<double> values;   // one for each class, or just one if they are equal
    std::vector<double> factors;  // for each kind of request, if that matters
};

// Makes tables, and gathers what they leave out.
class Tabulator {
public:
    // A difference between kinds that is below `negligible` gets no factors.
    Tabulator(std::size_t kinds, double negligible) : kinds_(kinds), negligible_(negligible) {}

    Table of_times(const std::vector<Observation>& times);
    Table of_counts(const std::vector<Observation>& counts) const;

    // The correlation between the normal variables of one request that gives the observed
    // covariance of times in sequence. Those side by side do not add up to a latency.
    double correlation(const std::vector<Request>& requests) const;

private:
    static constexpr std::size_t orders = 6;

    // A time's deviation from its mean, then the Hermite coefficients of its table.
    using Terms = std::array<double, 1 + orders>;

    Table tabulate(const std::vector<Observation>& all, double negligible) const;
    Terms sum_within(const Request& request, const Call& call, Terms& products) const;

    struct Sums {
        Terms terms{};
        Terms squares{};
    };
    std::unordered_map<const Call*, Sums> sums_;
    std::size_t kinds_;
    double negligible_;
};

}  // namespace hislang::imports::traces
