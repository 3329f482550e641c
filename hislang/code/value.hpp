// The data of an interpreted model. A number with a continuous distribution is never drawn: its
// law travels in its place, up to the hold or spend that uses it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace hislang::solve {

using Integer = std::int64_t;

struct Law {
    enum class Family : std::uint8_t {
        erlang,  // `shape` phases; 1 is exponential
        cox,     // `shape` is the coefficient of variation
        uniform,
        other,
        // Not even the mean is known, since the value comes from ...
        clock,
        function,
        member,
    };

    Family family = Family::other;
    bool is_reused = false;  // the same draw shows elsewhere too
    double mean = 0;
    double shape = 0;
    double low = 0;  // bounds of the values
    double high = 0;
    double variance = 0;  // for `other`

    bool has_mean() const { return family < Family::clock; }
    bool is_exponential() const { return family == Family::erlang && shape == 1; }
    // Why no number can stand for it.
    std::string mystery() const;
};

struct List;

// BOOLEAN is an integer, and a record is a list from 0. Asking a law for anything else refuses.
class Value {
public:
    Value() = default;
    Value(Integer value) : data_(value) {}
    Value(bool value) : data_(Integer{value}) {}
    Value(double value) : data_(value) {}
    Value(std::string text);
    Value(List list);
    Value(const Law& law);

    bool is_integer() const { return std::holds_alternative<Integer>(data_); }
    bool is_text() const { return std::holds_alternative<Text>(data_); }
    bool is_list() const { return std::holds_alternative<std::shared_ptr<List>>(data_); }
    const Law* law() const;

    Integer integer() const;
    double real() const;  // also of an integer
    const std::string& text() const;
    std::string& edit_text();
    const List& list() const;
    List& edit_list();

    double mean() const;  // of a number or a law
    bool is_zero() const { return !law() && real() == 0; }
    bool holds_draw() const;  // a law with a mean, at any depth
    void mark_reused();
    void forget_draws();  // for a component's variable, which every process could see

    // Equal values give equal bytes.
    void encode(std::string& bytes) const;
    static Value decode(std::string_view& bytes);

private:
    using Text = std::shared_ptr<std::string>;
    template <class T>
    const T& get() const;

    std::variant<Integer, double, Text, std::shared_ptr<List>, std::shared_ptr<const Law>> data_;
};

struct List {
    Integer first = 1;
    std::vector<Value> items{};

    Integer last() const { return first + (std::ssize(items) - 1); }
};

// A value that is taken with some probability.
struct Chance {
    double probability;
    Value value;
};

}  // namespace hislang::solve
