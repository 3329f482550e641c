// Tells instants that differ by rounding alone from those that really differ.
//
// Work of 0.2 from time 0.1 ends at 0.3, although the sum of the two doubles is a little more. If
// that crumb counted, an arrival at 0.3 would preempt a job that is done.
#pragma once

#include <cstdint>

#include "oopdes/kernel/key.hpp"

namespace hit::detail {

// No time is taken for an earlier one that is less than this share of it. A quick first test.
inline constexpr double nearly = 1 - 0x1p-32;

// Counts the steps of a component's arithmetic, and so bounds the error that they have added up to.
class Rounding {
public:
    void count_start() { ++steps_; }
    void count_change() { ++steps_, ++changes_; }
    std::uint64_t steps() const { return steps_; }
    void note_idle() { changes_ = 0; }

    // How far the end of an activity of that duration may be from its true time `end`.
    oopdes::Time slack(oopdes::Time end, oopdes::Time duration, double sharers = 1) const;

private:
    std::uint64_t steps_ = 0;
    std::uint64_t changes_ = 0;  // preemptions and changes of speed, since the component was empty
};

// Whether `amount` is a number that someone wrote down, such as 0.2, 1/3 or 1.5e-7. Work of a
// random amount ends at the time of another event by chance only, and then the order is real.
// `error` is how far it may be off, as a share of it.
bool is_round(double amount, double error = 0x1p-50);

}  // namespace hit::detail
