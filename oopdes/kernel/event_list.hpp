// The pending events of one LSM, smallest key first. They lie in four places:
//
//   express   a message without delay that is certain to be next
//   front     a sorted array, which is the whole list of a small model
//   heap      what would have to go deep into the front; it bounds the cost of any pattern
//   calendar  the later events of a large model
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "lib/invariant.hpp"
#include "oopdes/kernel/calendar.hpp"

namespace oopdes::detail {

class EventList {
public:
    EventList();
    EventList(const EventList&) = delete;
    EventList& operator=(const EventList&) = delete;

    std::size_t size() const;

    // Null if there is none.
    Event* first() const { return express_ ? express_ : top_->event; }

    bool has_any_until(Time time) const { return express_ || top_->time <= time; }
    bool is_long() const { return has_more_; }

    // A guess at the event that many places after the first, up to `reach`; or null.
    const Event* upcoming(std::ptrdiff_t places) const { return top_[-places].event; }

    void remove_first() {
        HITWARP_DEBUG(first() && is_first_in_order());
        if (std::exchange(express_, nullptr)) return;
        --top_;
        if (has_more_) refill();
    }

    // Null if there is none.
    Event* take_first_before(Time end) {
        HITWARP_DEBUG(!first() || is_first_in_order());
        if (express_) return express_->key.time < end ? std::exchange(express_, nullptr) : nullptr;
        if (top_->time >= end) return nullptr;
        Event* const event = (top_--)->event;
        if (has_more_) refill();
        return event;
    }

    // The first event if it is the express one, which is then removed.
    Event* take_express() {
        HITWARP_DEBUG(!express_ || is_first_in_order());
        return std::exchange(express_, nullptr);
    }

    // In order.
    std::vector<Event*> take_all();

    // For any event.
    void push(Event* event) {
        if (express_) push_sent(std::exchange(express_, nullptr));
        push_sent(event);
    }

    // These two are for what the running event sends: with a delay, and without.
    void push_sent(Event* event) {
        const Pending entry{event->key.time, event};
        if (has_more_ || top_ >= crowded_) {
            push_to_long_list(entry);
        } else {
            push_to_front(entry);
        }
    }
    void push_immediate(Event* event) {
        if (!express_ && event->key.time < top_->time) {
            express_ = event;
        } else {
            push_sent(event);
        }
    }

    static constexpr std::ptrdiff_t reach = 24;

private:
    // Member by member, since a wide load would wait for the narrow stores of a moment ago.
    void push_to_front(Pending entry) {
        Pending* hole = ++top_;
        for (; hole[-1].time < entry.time; --hole) {
            hole->time = hole[-1].time;
            hole->event = hole[-1].event;
        }
        hole->time = entry.time;
        hole->event = entry.event;
        if (hole[-1].time == entry.time) [[unlikely]]
            settle_tie(hole);
    }

    bool is_first_in_order() const;
    static void settle_tie(Pending* entry);
    void push_to_long_list(Pending entry);
    void refill() {
        if (!heap_.empty()) {
            refill_from_heap();
        } else if (!top_->event) {
            load_front();
        }
    }
    void refill_from_heap();
    void push_deep(Pending entry);
    void load_front();
    void reserve_front(std::size_t entries);
    void use_calendar();
    Pending* bottom() { return front_.data() + reach; }

    Event* express_ = nullptr;
    Pending* top_ = nullptr;      // the earliest; before all in the heap and the calendar
    Pending* crowded_ = nullptr;  // from here up, an insertion could be long
    bool has_more_ = false;       // in the heap or the calendar

    std::vector<Pending> front_;  // latest first, after sentinels up to `bottom`
    std::vector<Pending> heap_;
    std::ptrdiff_t pushes_left_;  // to the heap, until the calendar is tried again
    Calendar calendar_;
    std::vector<Pending> batch_;
    std::vector<std::uint32_t> bins_;
};

}  // namespace oopdes::detail
