// What a measure is estimated from. Unlike the estimates, it can be pooled: over the elements of an
// array, and over replications.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lib/numeric/distribution.hpp"
#include "oopdes/report/results.hpp"

namespace oopdes::detail {

// Processes in classes of nearly equal response time, and where that time went.
struct Split {
    struct Spent {
        double waiting = 0;
        double service = 0;
    };
    struct Class {
        double count = 0;
        double total = 0;
        std::map<std::string, Spent> parts;

        auto fields() { return std::tie(count, total, parts); }
    };

    // In the order of the times, which differ by 3% at most within a class.
    static std::uint32_t class_of(Time response) {
        return hitwarp::Distribution::key_of(response) >> 3;
    }

    void merge(const Split& other);
    Breakdown breakdown() const;

    auto fields() { return std::tie(classes, is_for_report); }

    std::map<std::uint32_t, Class> classes;
    bool is_for_report = false;
};

struct Evidence {
    static Evidence in(const Measure& measure);

    // Of another element of the same run.
    void merge(const Evidence& other);

    auto fields() {
        return std::tie(batches, distribution, split, present, is_steady, has_doubtful_warm_up);
    }

    std::vector<hitwarp::Batch> batches;
    std::optional<hitwarp::Distribution> distribution;
    std::optional<Split> split;
    double present = 0;  // processes at the end
    bool is_steady = true;
    bool has_doubtful_warm_up = false;
};

// Fills in the quantiles that the measure lists.
void estimate_quantiles(const hitwarp::Distribution& distribution, Measure& measure);

// Whether it should have an interval, but so few sections reach beyond it that none is honest.
bool is_doubtful(const hitwarp::Distribution& distribution, const Measure::Quantile& quantile);

// "turnaroundtime at m due to top.job"
std::string name_of(const Measure& measure);

}  // namespace oopdes::detail
