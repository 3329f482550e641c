// Numbers from independent replications. NaN stands for none.
#pragma once

#include <cmath>
#include <vector>

namespace oopdes::detail {

class Average {
public:
    void add(double value) {
        if (std::isnan(value)) return;
        if (count_++ == 0) first_ = value;
        distance_ += value == first_ ? 0 : value - first_;
    }

    // Equal values give that very value.
    double mean() const { return count_ == 0 ? NAN : first_ + distance_ / count_; }
    double count() const { return count_; }

private:
    double first_ = 0;
    double distance_ = 0;
    double count_ = 0;
};

class Sample {
public:
    // In the order of the replications, which may have gaps.
    void add(std::size_t replication, double value);

    double mean() const { return average_.mean(); }
    double count() const { return average_.count(); }
    double squares() const;  // of the distances from the mean
    double half_width(double level) const;
    bool is_lopsided() const;

    // The differences within the replications that both have.
    Sample less(const Sample& other) const;

private:
    Average average_;
    std::vector<double> values_;  // by replication
};

}  // namespace oopdes::detail
