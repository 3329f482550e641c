// What a program reports. A `Result` depends on the model and the seed alone.
#pragma once

#include <cstdint>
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

// An estimate is NaN where there was nothing to estimate it from, and absent if not asked for.
struct Measure {
    struct Quantile {
        double p;
        double value;
    };
    struct Frequency {
        double from;
        double to;
        double share;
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

    auto fields() {
        return std::tie(object, stream, due_to, mean, level, half_width, variance, stddev, min, max,
                        quantiles, frequency);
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

    auto fields() { return std::tie(measure, start, width, means, dropped, histogram); }
};

}  // namespace detail

struct Result {
    std::vector<Named> parameters;
    Time model_time = 0;
    std::vector<Measure> measures;
    std::vector<Named> values;
    std::vector<Grid> spaces;
    std::size_t replications = 0;  // if it is pooled from them

    // Only for a report: the model in Graphviz's language, and more about the measures.
    std::string drawing{};
    std::vector<detail::MeasureDetail> details{};

    auto fields() {
        return std::tie(parameters, model_time, measures, values, spaces, replications, drawing,
                        details);
    }
};

}  // namespace oopdes
