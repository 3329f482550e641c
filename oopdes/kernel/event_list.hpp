// The pending events of one LSM, smallest key first.
//
// Most events of a process model are calls and returns with no delay, each causing the next. One
// of those waits beside the heap, and is taken from there when it is the smallest of all.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "oopdes/kernel/event.hpp"

namespace oopdes::detail {

class EventList {
public:
    std::size_t size() const { return size_ + (express_ ? 1 : 0); }

    // Null if there is none.
    Event* first() const {
        if (size_ == 0) return express_;
        return express_ && is_before({express_->key.time, express_}, heap_[0]) ? express_
                                                                               : heap_[0].event;
    }

    bool is_express(const Event* event) const { return event == express_ && event; }

    // `event` is what `first` returned.
    void remove_first(const Event* event) {
        if (event == express_) {
            express_ = nullptr;
        } else {
            remove_top();
        }
    }

    void push(Event* event) {
        if (size_ == heap_.size()) [[unlikely]]
            grow();
        rise(size_++, {event->key.time, event});
    }

    // For an event at the present time.
    void push_immediate(Event* event) {
        if (express_) {
            push(event);
        } else {
            express_ = event;
        }
    }

private:
    struct Entry {
        Time time;  // a copy, so that most comparisons stay within the heap's array
        Event* event;
    };

    static bool is_before(const Entry& a, const Entry& b) {
        if (a.time == b.time) [[unlikely]]
            return breaks_tie(a.event, b.event);
        return a.time < b.time;
    }

    void rise(std::size_t hole, Entry entry) {
        Entry* heap = heap_.data();
        while (hole > 0 && is_before(entry, heap[(hole - 1) / 2])) {
            heap[hole] = heap[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        heap[hole] = entry;
    }

    // The hole sinks to the bottom without a branch to mispredict; the last entry rarely rises far.
    void remove_top() {
        Entry* heap = heap_.data();
        const std::size_t size = --size_;
        std::size_t hole = 0;
        for (std::size_t child = 1; child < size; child = 2 * hole + 1) {
            child += static_cast<std::size_t>(is_before(heap[child + 1], heap[child]));
            heap[hole] = heap[child];
            hole = child;
        }
        if (hole != size) rise(hole, heap[size]);
    }

    [[gnu::pure]] static bool breaks_tie(const Event* a, const Event* b);
    void grow();

    Event* express_ = nullptr;
    std::size_t size_ = 0;
    std::vector<Entry> heap_;
};

}  // namespace oopdes::detail
