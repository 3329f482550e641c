// What the atomics report at the end of a run, put together from all nodes. Sums are exact until
// they are read, so they do not depend on how the model is divided.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "lib/codec.hpp"

namespace devs {

class Totals {
public:
    void count(std::string_view name, std::int64_t amount) { entry(name).count += amount; }
    void add(std::string_view name, double amount);
    template <class T>
    void collect(std::string_view name, const T& value) {
        entry(name).values.push_back(hitwarp::encode(value));
    }

    // A name that nobody has used gives 0, or nothing.
    std::int64_t counted(std::string_view name) const { return find(name).count; }
    double sum(std::string_view name) const;
    template <class T>
    std::vector<T> collected(std::string_view name) const {
        std::vector<T> values;
        for (const std::string& bytes : find(name).values) {
            values.push_back(hitwarp::Reader(bytes).read<T>());
        }
        return values;
    }

    void merge(const Totals& later);
    auto fields() { return std::tie(entries_); }

private:
    struct Entry {
        std::string name;
        std::int64_t count = 0;
        std::vector<double> parts;  // they do not overlap, and grow in size
        std::vector<std::string> values;

        auto fields() { return std::tie(name, count, parts, values); }
    };

    Entry& entry(std::string_view name);
    const Entry& find(std::string_view name) const;

    std::vector<Entry> entries_;
};

}  // namespace devs
