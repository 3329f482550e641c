// A distribution while it is being observed.
#pragma once

#include <cstdint>

#include "hit/measure/estimators.hpp"
#include "lib/numeric/distribution.hpp"
#include "oopdes/state/records.hpp"

namespace hit::detail {

class Sketch {
public:
    void add(double value, double weight, const Estimators& wanted);

    // What has come since the last call is a section.
    void close_section();
    // Their number must be even.
    void merge_sections_in_pairs();

    // Sections stay, but empty.
    void clear();

    // The rest of a section joins the one before, unless it counts as one.
    hitwarp::Distribution distribution(bool is_rest_a_section) const;

private:
    using Share = hitwarp::Distribution::Share;

    struct Bucket : hitwarp::Distribution::Bucket {
        double closed = 0;  // the weight that is in sections

        explicit operator bool() const { return weight > 0; }
        std::uint64_t hash() const { return key; }
        bool same_key(const Bucket& other) const { return key == other.key; }
    };

    // `Array` takes only whole words.
    struct alignas(8) StoredShare : Share {};
    using Section = oopdes::Array<StoredShare>;

    static Section stored(const hitwarp::Distribution::Section& section);
    static hitwarp::Distribution::Section loaded(const Section& section);

    void add_to_bucket(double value, double weight);
    hitwarp::Distribution::Section open_section() const;

    hitwarp::Moments moments_;
    oopdes::Table<Bucket> buckets_;
    oopdes::Array<double> interval_weights_;
    oopdes::Array<Section> sections_;
};

}  // namespace hit::detail
