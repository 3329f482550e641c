// The later part of a long event list, unsorted, in buckets of equal width in time. This is a
// ladder queue (Tang, Goh and Thng) with one rung: when the buckets are used up, what lies beyond
// them is spread over new ones, whose width follows from the times themselves.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "lib/memory/slabs.hpp"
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

    void add(const Pending& entry) {
        const auto at = static_cast<std::ptrdiff_t>(std::min(position(entry.time), beyond_));
        Bucket& bucket = buckets_.begin()[at];
        if (bucket.room == 0) [[unlikely]]
            add_page(bucket);
        bucket.page->entries[--bucket.room] = entry;
        ++size_;
    }

    // Takes all of `entries`, and spreads them anew together with its own.
    void spread(std::vector<Pending>& entries);

    // Replaces `entries` by the earliest bucket that has any, or by all if few are left.
    void take_next(std::vector<Pending>& entries);

private:
    // Filled from the end. Pages are used again while they are still in the cache.
    struct Page {
        static constexpr std::size_t size = 31;

        std::array<Pending, size> entries;
        alignas(16) Page* older;
    };
    struct Bucket {
        Page* page = nullptr;
        std::size_t room = 0;
    };

    // Rounding cannot reorder two times, so it does not matter.
    double position(Time time) const { return (time - origin_) * buckets_per_time_; }
    void add_page(Bucket& bucket);
    void empty_into(std::vector<Pending>& entries, Bucket& bucket);
    void gather(std::vector<Pending>& entries);

    Time origin_ = 0;
    double buckets_per_time_ = 0;
    double first_position_ = forever;  // `next_` as a real number
    std::size_t next_ = 0;
    std::size_t size_ = 0;
    double beyond_ = 0;  // the position of the last bucket, which takes all that is later
    std::vector<Bucket> buckets_;
    Page* spare_ = nullptr;
    hitwarp::Slabs pages_;
};

}  // namespace oopdes::detail
