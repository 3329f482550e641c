#include "models/standard/rules.hpp"

#include <string>
#include <vector>

#include "lib/error.hpp"

namespace hit::standard {
namespace {

std::int64_t not_negative(const char* what, std::int64_t count) {
    if (count < 0) hitwarp::fault(std::string(what) + " " + std::to_string(count) + " is negative");
    return count;
}

}  // namespace

std::int64_t checked_initial_value(std::int64_t value) {
    return not_negative("the semaphore's initial value", value);
}

std::int64_t checked_tokens(std::int64_t count) {
    return not_negative("the number of tokens", count);
}

std::int64_t checked_capacity(std::int64_t capacity) {
    return not_negative("the capacity", capacity);
}

std::int64_t sum(std::int64_t a, std::int64_t b) {
    std::int64_t result = 0;
    if (__builtin_add_overflow(a, b, &result)) hitwarp::fault("integer overflow");
    return result;
}

void check_release(std::int64_t count, std::int64_t allocated) {
    if (checked_tokens(count) <= allocated) return;
    hitwarp::fault("cannot release {} tokens: only {} are allocated", static_cast<double>(count),
                   static_cast<double>(allocated));
}

void CounterState::check() const {
    if (minimum.size() != values.size() || maximum.size() != values.size())
        hitwarp::fault("a counter's minimum, maximum and initial values differ in length");
    if (!fits(std::vector<std::int64_t>(values.size())))
        hitwarp::fault("a counter's initial values are outside its bounds");
}

void CounterState::check_change(Amounts amounts) const {
    if (amounts.size() == values.size()) return;
    hitwarp::fault("the change has {} amounts, but the counter has {} dimensions",
                   static_cast<double>(amounts.size()), static_cast<double>(values.size()));
}

bool CounterState::fits(Amounts amounts) const {
    for (std::size_t i = 0; i < values.size(); ++i) {
        std::int64_t value = 0;
        if (__builtin_add_overflow(values[i], amounts[i], &value)) return false;
        if (value < minimum[i] || value > maximum[i]) return false;
    }
    return true;
}

}  // namespace hit::standard
