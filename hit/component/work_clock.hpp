// Tells when the strands in a service area finish spending, in O(log n) for each change.
//
// All of them go at the same speed, so one clock counts the work done per strand, and each strand
// ends at a fixed mark on it. At a constant speed that clock is model time itself.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "hit/component/control.hpp"
#include "hit/component/rounding.hpp"

namespace hit::detail {

inline void check_amount(double amount) {
    if (amount >= 0 && amount < oopdes::forever) return;
    hitwarp::fault(
        amount < 0 ? "the amount of work {} is negative" : "the amount of work {} is not finite",
        amount);
}

class WorkClock {
public:
    // Null means speed 1 for everyone.
    void set_dispatch(const Dispatch* dispatch);

    // Call whenever the number in the service area changes.
    void set_serving(Integer serving, Time now) {
        if (varying_) change_speed(serving, now);
    }

    // Of two that end together, the one with the lower numbers goes first.
    struct Order {
        std::uint64_t process;
        std::uint64_t branch;
    };

    void add(WorkRef ref, Order order, Time now) {
        Work& work = ref.edit();
        if (varying_) advance(now);
        rounding_.count_start();
        work.work = varying_ ? done_ + work.work : constant_end(work, now);
        marks_.push({work.work, order.process, order.branch, ref});
    }
    void add(StrandRef strand, Time now) {
        add(std::bit_cast<WorkRef>(strand), {strand->owner->number, strand->number}, now);
    }

    // Leaves the strand's remaining work in it.
    void remove(StrandRef ref, Time now);

    void prefetch() const { marks_.prefetch(); }
    WorkRef next_to_end() const { return marks_.empty() ? WorkRef() : marks_.top().work; }
    Time next_end() const {
        if (marks_.empty()) return oopdes::forever;
        return varying_ ? varying_end() : marks_.top().at;
    }

    // The usual case of `take_ended`, or else null.
    WorkRef take_if_alone(Time now) {
        if (varying_ || !marks_.is_single() || marks_.top().at > now) return {};
        const WorkRef work = marks_.top().work;
        marks_.pop();
        return work;
    }

    // For when `next_end` is nearly now. Calls `finished(work)` for those that end now but for
    // rounding, in the order of arrival.
    template <class Finished>
    void take_ended(Time now, Finished finished) {
        if (const WorkRef only = gather_ended(now))
            finished(only);
        else
            for (; !ended_.empty(); ended_.pop()) finished(ended_.top().work);
    }

    const Rounding& rounding() const { return rounding_; }
    void note_idle() { rounding_.note_idle(); }

    // The speeds given out, relative to that of one process alone.
    double utilization(Integer serving) const {
        return varying_ ? capacity_ / capacity_for_one_ : static_cast<double>(serving);
    }

private:
    struct Mark {
        double at;
        std::uint64_t process;
        std::uint64_t branch;
        WorkRef work;

        bool operator<(const Mark& other) const {
            if (at != other.at) return at < other.at;
            return process != other.process ? process < other.process : branch < other.branch;
        }
    };

    void advance(Time now);
    void change_speed(Integer serving, Time now);
    Time varying_end() const;
    Time constant_end(const Work& work, Time now) const {
        return speed_ == 1 ? now + work.work : made_whole(now + work.work / speed_, work, now);
    }
    Time made_whole(Time end, const Work& work, Time now) const;
    bool is_crumb(Time span, const Work& work, Time now) const;
    bool ends_too(const Mark& mark, Time now) const;
    WorkRef gather_ended(Time now);

    const Dispatch* varying_ = nullptr;
    double speed_ = 1;  // if it varies: the one that all share, or else 0
    Rounding rounding_;
    oopdes::ErasableHeap<Mark> marks_;

    // For a varying speed.
    double capacity_ = 0;
    double capacity_for_one_ = 1;
    double sharers_ = 1;
    double done_ = 0;
    Time since_ = 0;

    oopdes::Heap<Mark> ended_;
};

}  // namespace hit::detail
