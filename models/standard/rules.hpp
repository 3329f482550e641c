// What the standard types refuse, and what fits a counter. The solvers go by the same rules.
#pragma once

#include <cstdint>
#include <span>

namespace hit::standard {

using Amounts = std::span<const std::int64_t>;

// Each of these returns its argument, and faults if that is negative.
std::int64_t checked_initial_value(std::int64_t value);
std::int64_t checked_tokens(std::int64_t count);
std::int64_t checked_capacity(std::int64_t capacity);

// Faults on overflow.
std::int64_t sum(std::int64_t a, std::int64_t b);

void check_release(std::int64_t count, std::int64_t allocated);

struct CounterState {
    Amounts minimum;
    Amounts maximum;
    Amounts values;

    void check() const;
    void check_change(Amounts amounts) const;
    bool fits(Amounts amounts) const;
};

}  // namespace hit::standard
