// What a program reports. A `Result` depends on the model and the seed alone.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "oopdes/kernel/key.hpp"

namespace oopdes {

// A parameter, or a value that a model reports.
struct Value {
    enum class Type : std::uint8_t { integer, real, boolean, text, list, record };

    Value() : type(Type::list) {}
    Value(std::int64_t value) : type(Type::integer), integer(value) {}
    Value(double value) : type(Type::real), real(value) {}
    Value(bool value) : type(Type::boolean), integer(value ? 1 : 0) {}
    Value(std::string value) : type(Type::text), text(std::move(value)) {}
    Value(const char* value) : Value(std::string(value)) {}

    Type type;
    std::int64_t integer = 0;
    double real = 0;
    std::string text;
    std::vector<Value> items;
    std::vector<std::string> names;  // of a record's items

    auto fields() { return std::tie(type, integer, real, text, items, names); }
};

struct Named {
    std::string name;
    Value value;

    auto fields() { return std::tie(name, value); }
};

// Where a response time goes, on average and for the slowest 1% of the processes.
struct Breakdown {
    struct Part {
        std::string component;
        double waiting = 0;
        double service = 0;
        double slowest_waiting = 0;
        double slowest_service = 0;

        auto fields() {
            return std::tie(component, waiting, service, slowest_waiting, slowest_service);
        }
    };

    double mean = 0;
    double slowest_mean = 0;
    std::vector<Part> parts;
    bool is_for_report = false;  // and for nothing else

    auto fields() { return std::tie(mean, slowest_mean, parts, is_for_report); }
};

// An estimate is NaN where there was nothing to estimate it from, and absent if not asked for.
struct Measure {
    struct Quantile {
        double p = 0;
        double value = 0;
        double half_width = std::numeric_limits<double>::quiet_NaN();

        // It unpacks as `auto [p, value]`.
        template <std::size_t i>
        const double& get() const& {
            return i == 0 ? p : value;
        }
        template <std::size_t i>
        double& get() & {
            return i == 0 ? p : value;
        }
        template <std::size_t i>
        double get() && {
            return i == 0 ? p : value;
        }
        auto fields() { return std::tie(p, value, half_width); }
    };
    struct Frequency {
        double from;
        double to;
        double share;
    };
    // This mean less that of the baseline.
    struct Difference {
        double mean;
        double half_width;
    };

    std::string object;
    std::string stream;
    std::string due_to;
    double mean = 0;
    double level = 95;
    double half_width = 0;
    std::optional<double> variance;
    std::optional<double> stddev;
    std::optional<double> min;
    std::optional<double> max;
    std::vector<Quantile> quantiles;
    std::vector<Frequency> frequency;

    std::size_t elements = 0;      // if it is pooled from an array
    std::size_t replications = 0;  // those that have observed something, if others have not
    std::optional<Difference> difference{};
    std::optional<Breakdown> breakdown{};
    std::vector<Measure> series{};  // its windows, which have no names
    Time from = 0;                  // of a window
    Time to = 0;
    std::string evidence{};  // for the library, to pool it with others

    auto fields() {
        return std::tie(object, stream, due_to, mean, level, half_width, variance, stddev, min, max,
                        quantiles, frequency, elements, replications, difference, breakdown, series,
                        from, to, evidence);
    }
};

// Values on a grid of any number of dimensions, such as those of a cell space.
struct Grid {
    struct Layer {
        std::string port;            // empty for the unnamed one, which is first
        std::vector<double> values;  // with the last coordinate fastest; NaN if undefined

        auto fields() { return std::tie(port, values); }
    };

    std::string name;
    std::vector<std::int64_t> shape;
    std::size_t width = 1;  // numbers for each cell
    std::vector<Layer> layers;

    auto fields() { return std::tie(name, shape, width, layers); }
};

namespace detail {

// What the report shows of a measure besides its estimates.
struct MeasureDetail {
    std::size_t measure = 0;
    Time start = 0;
    Time width = 0;  // of a batch
    std::vector<double> means;
    std::size_t dropped = 0;  // batches of warm-up
    std::vector<Measure::Frequency> histogram;
    std::size_t means_replications = 1;  // that they are pooled from
    std::size_t histogram_replications = 1;

    auto fields() {
        return std::tie(measure, start, width, means, dropped, histogram, means_replications,
                        histogram_replications);
    }
};

}  // namespace detail

struct Result {
    std::vector<Named> parameters;
    Time model_time = 0;
    std::vector<Measure> measures;
    std::vector<Named> values;
    std::vector<Grid> spaces;
    std::size_t replications = 0;  // if it is pooled from them

    // Only for a report: the bytes of a `Drawing`, and more about the measures.
    std::string drawing{};
    std::vector<detail::MeasureDetail> details{};

    // With --each: its number, from 1, and the seed that repeats it.
    std::size_t replication = 0;
    std::uint64_t seed = 0;
    std::string verdict{};  // in a search: "met", "missed" or "undecided"

    auto fields() {
        return std::tie(parameters, model_time, measures, values, spaces, replications, drawing,
                        details, replication, seed, verdict);
    }
};

}  // namespace oopdes

template <>
struct std::tuple_size<oopdes::Measure::Quantile> : std::integral_constant<std::size_t, 2> {};

template <std::size_t i>
struct std::tuple_element<i, oopdes::Measure::Quantile> : std::type_identity<double> {};
