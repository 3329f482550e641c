// The later part of a long event list, unsorted, in buckets of equal width in time. This is a
// ladder queue (Tang, Goh and Thng) with one rung: when the buckets are used up, what lies beyond
// them is spread over new ones, whose width follows from the times themselves.
#pragma once

#include <cstddef>
#include <vector>

#include "oopdes/kernel/event.hpp"

namespace oopdes::detail {

struct Pending {
    Time time;  // a copy, so that most comparisons need not look at the event
    Event* event;
};

class Calendar {
public:
    std::size_t size() const { return size_; }

    // Whether the time is past all buckets that have been taken. Never for an empty calendar.
    bool covers(Time time) const { return position(time) >= first_position_; }

    void add(const Pending& entry);

    // Takes all of `entries`, and spreads them anew together with its own.
    void spread(std::vector<Pending>& entries);

    // Replaces `entries` by the earliest bucket that has any, or by all if few are left.
    void take_next(std::vector<Pending>& entries);

private:
    // Rounding cannot reorder two times, so it does not matter.
    double position(Time time) const { return (time - origin_) * buckets_per_time_; }
    void gather(std::vector<Pending>& entries);

    Time origin_ = 0;
    double buckets_per_time_ = 0;
    double first_position_ = forever;  // `next_` as a real number
    std::size_t next_ = 0;
    std::size_t size_ = 0;
    std::vector<std::vector<Pending>> buckets_;
    std::vector<Pending> beyond_;
};

}  // namespace oopdes::detail
