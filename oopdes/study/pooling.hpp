// Replications as one result. Each counts alike, and one that has observed nothing is left out.
// Of each, only the means are kept.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "oopdes/report/details.hpp"
#include "oopdes/report/evidence.hpp"
#include "oopdes/study/sample.hpp"

namespace oopdes::detail {

class MeasurePool {
public:
    explicit MeasurePool(const Measure& first);

    bool is_for(const Measure& other) const;
    const Measure& first() const { return first_; }
    void add(std::size_t replication, const Measure& measure);
    Measure pooled(std::size_t replications, const MeasurePool* baseline) const;

    // Why its intervals may not hold; empty if they should.
    std::string doubt(const Measure& pooled) const;

private:
    void pool_spread(Measure& measure) const;

    Measure first_;
    Sample means_;
    Average variances_;
    double min_ = NAN;
    double max_ = NAN;
    std::vector<Average> quantiles_;  // for measures that come without evidence
    std::vector<Average> shares_;
    Evidence evidence_;
    std::vector<MeasurePool> windows_;
};

// The results at one place of a series, for one point.
class ResultPool {
public:
    void add(std::size_t replication, const Result& result);
    bool empty() const { return count_ == 0; }

    // With a baseline, each measure has its difference from that one's.
    Result pooled(const ResultPool* baseline = nullptr) const;
    std::vector<std::string> warnings(const Result& pooled) const;

private:
    struct Values {
        Sample numbers;
        std::vector<Value> others;
        bool differ = false;
    };

    void begin(const Result& first);
    const MeasurePool* counterpart(std::size_t place, const Measure& measure) const;
    void add_value(std::size_t replication, std::size_t place, const Result& result);
    void add_space(std::size_t place, const Grid& grid);
    void pool_value(Named& named, std::size_t place, const ResultPool* baseline,
                    std::vector<Measure>& measures) const;

    Result first_;
    std::size_t count_ = 0;
    Average model_time_;
    DetailPool details_;
    std::vector<MeasurePool> measures_;
    std::vector<Values> values_;
    std::vector<std::vector<Average>> cells_;  // of each space, layer after layer
};

}  // namespace oopdes::detail
