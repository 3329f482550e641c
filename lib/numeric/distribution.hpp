// What is known of the distribution of weighted values. Its size does not grow with their number,
// and distributions of several components or runs merge into that of all values together.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "lib/numeric/batch_means.hpp"

namespace hitwarp {

struct Moments {
    double weight = 0;
    double mean = 0;
    double squares = 0;  // of the distances from the mean
    double min = 0;
    double max = 0;

    void add(double value, double its_weight);
    void merge(const Moments& other);
};

struct Distribution {
    // Values that agree in sign, exponent and the first 8 bits. Its ends are the values seen, so
    // a quantile is off by 0.4% at most, and exact for whole numbers up to 512.
    struct Bucket {
        std::uint64_t key = 0;
        double weight = 0;
        double low = 0;
        double high = 0;
    };

    // A section is a stretch of a run, or some replications. It has a share of each bucket.
    struct Share {
        std::uint32_t key = 0;
        float weight = 0;
    };
    using Section = std::vector<Share>;

    // Keys are in the order of their values.
    static std::uint32_t key_of(double value);
    static Section merged(const Section& a, const Section& b);

    // Of something that was observed at the same time: each section joins its counterpart.
    void merge(const Distribution& other);
    // Of something independent: all of it joins one section.
    void merge_into_section(const Distribution& other, std::size_t section);

    // The smallest value that at least this fraction of the weight does not exceed.
    double quantile(double fraction) const;

    // For each section, its weight beyond that quantile and its whole weight.
    std::vector<Batch> tails(double fraction) const;

    // Woodruff's interval: that of the fraction, turned into values. This is its longer side.
    // NaN if it reaches beyond the values that were seen.
    double half_width(double fraction, double level) const;

    auto fields() { return std::tie(moments, buckets, intervals, sections); }

    Moments moments;
    std::vector<Bucket> buckets;    // by key; only if quantiles are wanted
    std::vector<double> intervals;  // the weights of those whose frequency is wanted
    std::vector<Section> sections;  // each by key

private:
    // A bucket, and how much of it lies below a quantile.
    struct Position {
        std::size_t bucket;
        double part;
    };

    Position position_of(double fraction) const;
    double error_of_interpolation(std::size_t bucket) const;
    void merge_totals(const Distribution& other);
};

}  // namespace hitwarp
