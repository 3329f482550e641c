// Tells when the jobs in a service area finish spending, in O(log n) for each change.
#pragma once

#include <cstdint>

#include "hit/component/pace.hpp"

namespace hit::detail {

inline void check_amount(double amount) {
    if (amount >= 0 && amount < oopdes::forever) return;
    hitwarp::fault(
        amount < 0 ? "the amount of work {} is negative" : "the amount of work {} is not finite",
        amount);
}

// Where a job ends. Of two that end together, the one of lower `Order` goes first.
template <class Order>
struct Mark {
    double at;
    Order order;
    JobRef job;

    bool operator<(const Mark& other) const {
        return at != other.at ? at < other.at : order < other.order;
    }
};

// `Heap` is one of those in records.hpp.
template <class Order, template <class> class Heap>
class WorkClock {
public:
    // Call whenever the number in the service area changes.
    void set_serving(Integer serving, Time now) {
        if (!pace.varies()) return;
        pace.advance(now, marks_.empty());
        pace.set_serving(serving);
    }

    // The job has been edited in this event.
    void add(JobRef ref, Order order, Time now) {
        Job& job = ref.edit_again();
        if (pace.varies()) pace.advance(now, marks_.empty());
        pace.rounding.count_start();
        job.work = pace.mark_for(job, now);
        marks_.push({job.work, order, ref});
    }

    // Leaves the job's remaining work in it.
    void remove(JobRef ref, Order order, Time now) {
        if (pace.varies()) pace.advance(now, marks_.empty());
        pace.rounding.count_change();
        marks_.erase({ref->work, order, {}});
        ref.edit().work = pace.work_until(ref->work, now);
    }

    // The same for a heap that cannot erase by a key. It searches all jobs.
    void drop(JobRef ref, Time now) {
        if (pace.varies()) pace.advance(now, marks_.empty());
        pace.rounding.count_change();
        marks_.erase_where([&](const Mark<Order>& mark) { return mark.job == ref; });
    }

    // To one whose speed varies. Marks that are times become amounts of work.
    void change_dispatch(const Dispatch& dispatch, Integer serving, Time now) {
        oopdes::Array<Mark<Order>> left;
        for (; !pace.varies() && !marks_.empty(); marks_.pop()) {
            const auto [at, order, job] = marks_.top();
            left.push_back({job.edit().work = pace.work_until(at, now), order, job});
        }
        pace.advance(now, marks_.empty());
        pace.set_varying_dispatch(dispatch);
        pace.set_serving(serving);
        for (const Mark<Order>& mark : left.values()) marks_.push(mark);
        left.free();
    }

    void prefetch() const { marks_.prefetch(); }
    JobRef next_to_end() const { return marks_.empty() ? JobRef() : marks_.top().job; }
    Time next_end() const {
        return marks_.empty() ? oopdes::forever : pace.time_of(marks_.top().at, *marks_.top().job);
    }

    // For when `end`, the latest value of `next_end`, is nearly now. Takes out the jobs that end
    // now but for rounding. One that is alone in that is returned; else `several` gets each, in
    // order.
    template <class Several>
    JobRef take_ended(Time end, Time now, Several several) {
        const JobRef first = marks_.top().job;
        if (end > now && !pace.is_crumb(end - now, *first, now)) [[unlikely]]
            return {};
        if (pace.varies()) pace.reach(marks_.top().at, now);
        const Order order = marks_.top().order;
        marks_.pop();
        if (!next_ends_too(now)) [[likely]]
            return first;
        take_all_ended(first, order, now, several);
        return {};
    }

    Pace pace;

private:
    bool next_ends_too(Time now) const {
        return !marks_.empty() && pace.ends_too(marks_.top().at, *marks_.top().job, now);
    }

    template <class Several>
    [[gnu::noinline]] void take_all_ended(JobRef first, Order order, Time now, Several several) {
        oopdes::Heap<Mark<Order>> ended;
        ended.push({0, order, first});
        for (; next_ends_too(now); marks_.pop())
            ended.push({0, marks_.top().order, marks_.top().job});
        for (; !ended.empty(); ended.pop()) several(ended.top().job);
        ended.free();
    }

    Heap<Mark<Order>> marks_;
};

// The timers of a component. One that has become too early finds nothing to do, and sets the next.
struct Timer {
    Time work_ends_at = oopdes::forever;
    Time rings_at = oopdes::forever;  // the earliest known to be on its way

    // Once work has been stopped or hastened, a timer may ring after the model's end. Such a one
    // must not advance the meter.
    bool may_ring_in_vain = false;
    bool is_idle() const { return may_ring_in_vain && work_ends_at == oopdes::forever; }

    // Allowing for rounding.
    bool may_work_end(Time now) const { return work_ends_at * nearly <= now; }

    void note_ring(Time now) {
        if (rings_at <= now) rings_at = oopdes::forever;
    }

    // True if one must be sent for that time.
    bool set(Time time) {
        if (time >= rings_at) return false;
        rings_at = time;
        return true;
    }
};

}  // namespace hit::detail
