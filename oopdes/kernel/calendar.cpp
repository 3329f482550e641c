#include "oopdes/kernel/calendar.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <utility>

namespace oopdes::detail {
namespace {

constexpr std::size_t few = 24;

// Small enough to sort within the cache; large enough that the ends of all buckets stay there too.
std::size_t usual_bucket(std::size_t events) {
    return std::max<std::size_t>(16, static_cast<std::size_t>(std::sqrt(events)));
}

// The median of a sample, among the times after `first`. So half of the events lie in the buckets,
// even if a few are very late or many tie.
Time typical_time(const std::vector<Pending>& entries, Time first) {
    std::array<Time, 63> sample{};
    std::size_t count = 0;
    for (std::size_t i = 0; i < sample.size(); ++i) {
        const Time time = entries[i * entries.size() / sample.size()].time;
        if (time > first) sample[count++] = time;
    }
    if (count == 0) return std::nextafter(first, forever);
    std::nth_element(sample.begin(), sample.begin() + count / 2, sample.begin() + count);
    return sample[count / 2];
}

}  // namespace

void Calendar::add_page(Bucket& bucket) {
    Page* page =
        spare_ ? std::exchange(spare_, spare_->older) : new (pages_.cut(sizeof(Page))) Page;
    page->older = bucket.page;
    bucket = {page, Page::size};
}

void Calendar::empty_into(std::vector<Pending>& entries, Bucket& bucket) {
    for (; bucket.page; bucket.room = 0) {
        Page* page = std::exchange(bucket.page, bucket.page->older);
        __builtin_prefetch(bucket.page);
        entries.insert(entries.end(), page->entries.begin() + bucket.room, page->entries.end());
        page->older = std::exchange(spare_, page);
    }
}

void Calendar::gather(std::vector<Pending>& entries) {
    for (; next_ < buckets_.size(); ++next_) empty_into(entries, buckets_[next_]);
    buckets_.clear();
    size_ = next_ = 0;
    first_position_ = forever;
    buckets_per_time_ = 0;
}

void Calendar::spread(std::vector<Pending>& entries) {
    gather(entries);
    origin_ = std::ranges::min(entries, {}, &Pending::time).time;
    const std::size_t half = entries.size() / usual_bucket(entries.size()) / 2 + 1;
    buckets_per_time_ =
        std::min(static_cast<double>(half) / (typical_time(entries, origin_) - origin_), 1e300);
    first_position_ = 0;
    buckets_.resize(16 * half + 1);
    beyond_ = static_cast<double>(16 * half);
    for (const Pending& entry : entries) add(entry);
    entries.clear();
    if (entries.capacity() > 4096) entries = std::vector<Pending>();
}

void Calendar::take_next(std::vector<Pending>& entries) {
    entries.clear();
    while (entries.empty() && size_ > few) {
        if (next_ + 1 == buckets_.size()) spread(entries);
        empty_into(entries, buckets_[next_++]);
        size_ -= entries.size();
        first_position_ = static_cast<double>(next_);
    }
    if (size_ <= few) gather(entries);
}

}  // namespace oopdes::detail
