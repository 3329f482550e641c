// Pools what only the report shows: loads, histograms and batch means. Each replication counts
// alike, and one that cannot be laid over the first is left out.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "oopdes/report/bottlenecks.hpp"
#include "oopdes/report/results.hpp"

namespace oopdes::detail {

class DetailPool {
public:
    void add(const Result& replication);

    // Replaces the drawing and the details.
    void put_into(Result& pooled) const;

private:
    struct OfMeasure {
        void add(const MeasureDetail& detail);
        MeasureDetail pooled() const;

        std::string name;
        MeasureDetail first;
        std::vector<double> sums{};  // of each batch
        std::vector<double> counts{};
        std::size_t dropped = 0;
        std::size_t replications = 0;
        std::vector<std::vector<Measure::Frequency>> histograms{};
    };

    void add_drawing(const Drawing& drawing);

    bool has_begun_ = false;
    Drawing sum_{{}, {}, 0};
    std::map<std::string, std::size_t> sites_;   // by path
    std::map<std::size_t, OfMeasure> measures_;  // by position
};

}  // namespace oopdes::detail
