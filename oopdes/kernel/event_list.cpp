#include "oopdes/kernel/event_list.hpp"

#include <algorithm>

#include "lib/memory/arena.hpp"

namespace oopdes::detail {
namespace {

constexpr std::size_t smallest_heap_limit = 24;

constexpr auto is_later = [](const Pending& a, const Pending& b) {
    return a.time != b.time ? a.time > b.time : comes_before(*b.event, *a.event);
};

// Sorts latest first. A counting sort by time leaves little for the insertion sort to do.
void sort_into(const std::vector<Pending>& entries, Pending* sorted,
               std::vector<std::uint32_t>& bins) {
    const std::size_t count = entries.size();
    Time first = forever;
    Time last = -forever;
    for (const Pending& entry : entries) {
        first = std::min(first, entry.time);
        last = std::max(last, entry.time);
    }
    const double scale = std::min(static_cast<double>(2 * count) / (last - first), 1e300);
    const auto bin_of = [&](const Pending& entry) {
        return bins.begin() + static_cast<std::ptrdiff_t>((last - entry.time) * scale);
    };
    bins.assign(2 * count + 2, 0);
    std::uint32_t fullest = 0;
    for (const Pending& entry : entries) fullest = std::max(fullest, ++*bin_of(entry));
    std::uint32_t before = 0;
    for (std::uint32_t& bin : bins) before += std::exchange(bin, before);
    for (const Pending& entry : entries) sorted[(*bin_of(entry))++] = entry;
    if (fullest > 16) {
        std::sort(sorted, sorted + count, is_later);
        return;
    }
    for (Pending* next = sorted + 1; next < sorted + count; ++next) {
        for (Pending* at = next; is_later(*at, at[-1]); --at) std::swap(*at, at[-1]);
    }
}

}  // namespace

EventList::EventList() : front_(reach + 1, {forever, nullptr}), pushes_left_(smallest_heap_limit) {
    top_ = bottom();
    reserve_front(0);
}

std::size_t EventList::size() const {
    const auto in_front = static_cast<std::size_t>(top_ - front_.data() - reach);
    return in_front + heap_.size() + calendar_.size() + (express_ ? 1 : 0);
}

std::vector<Event*> EventList::take_all() {
    std::vector<Event*> all;
    all.reserve(size());
    for (; first(); remove_first()) all.push_back(first());
    return all;
}

// The first event against the next one in each of the places.
bool EventList::is_first_in_order() const {
    const Pending* next = express_ ? top_ : top_ - 1;
    const auto precedes = [&](const Event* other) {
        return !other || !comes_before(*other, *first());
    };
    return precedes(next->event) && (heap_.empty() || precedes(heap_[0].event)) &&
           has_more_ == (!heap_.empty() || calendar_.size() > 0);
}

void EventList::reserve_front(std::size_t entries) {
    const std::ptrdiff_t used = top_ - bottom();
    if (front_.size() < entries + 2 * reach + 2) {
        const hitwarp::OutsideArena outside;
        front_.resize(entries + entries / 2 + 4 * reach);
    }
    top_ = bottom() + used;
    crowded_ = bottom() + reach;
}

void EventList::settle_tie(Pending* entry) {
    for (; is_later(*entry, entry[-1]); --entry) std::swap(*entry, entry[-1]);
}

void EventList::push_to_long_list(Pending entry) {
    if (calendar_.covers(entry.time)) {
        calendar_.add(entry);
    } else if (top_[-reach].time > entry.time && top_ + 1 != std::to_address(front_.end())) {
        push_to_front(entry);
    } else {
        push_deep(entry);
    }
}

[[gnu::noinline]] void EventList::push_deep(Pending entry) {
    if (is_later(top_[-reach], entry)) {
        reserve_front(static_cast<std::size_t>(top_ - bottom()) + 1);
        push_to_front(entry);
        return;
    }
    const hitwarp::OutsideArena outside;
    heap_.push_back(entry);
    std::ranges::push_heap(heap_, is_later);
    has_more_ = true;
    if (--pushes_left_ < 0 && heap_.size() > std::max(smallest_heap_limit, calendar_.size() / 8))
        use_calendar();
}

// That may not help, as when most events tie. So the pushes between two tries pay for one.
void EventList::use_calendar() {
    heap_.insert(heap_.end(), bottom() + 1, top_ + 1);
    calendar_.spread(heap_);
    load_front();
    pushes_left_ *= 4;
}

void EventList::load_front() {
    const hitwarp::OutsideArena outside;
    calendar_.take_next(batch_);
    top_ = bottom();
    reserve_front(batch_.size());
    sort_into(batch_, top_ + 1, bins_);
    top_ += batch_.size();
    pushes_left_ = std::ssize(batch_);
    has_more_ = calendar_.size() > 0;
}

void EventList::refill_from_heap() {
    if (!is_later(*top_, heap_[0])) return;
    std::ranges::pop_heap(heap_, is_later);
    *++top_ = heap_.back();
    heap_.pop_back();
    has_more_ = !heap_.empty() || calendar_.size() > 0;
}

}  // namespace oopdes::detail
