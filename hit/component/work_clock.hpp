// Tells when the strands in a service area finish spending, in O(log n) for each change.
//
// All of them go at the same speed, so one clock counts the work done per strand, and each strand
// ends at a fixed mark on it. At a constant speed that clock is model time itself.
#pragma once

#include <algorithm>
#include <cstdint>

#include "hit/component/control.hpp"
#include "hit/component/rounding.hpp"

namespace hit::detail {

class WorkClock {
public:
    // Null means speed 1 for everyone.
    void set_dispatch(const Dispatch* dispatch);

    // Call whenever the number in the service area changes.
    void set_serving(Integer serving, Time now) {
        if (varying_) change_speed(serving, now);
    }

    void add(StrandRef ref, Time now) {
        Strand& strand = ref.edit();
        if (varying_) advance(now);
        rounding_.count_start();
        strand.work = varying_ ? done_ + strand.work : constant_end(strand, now);
        marks_.push(mark_of(ref));
    }

    // Leaves the strand's remaining work in it.
    void remove(StrandRef ref, Time now);

    Time next_end() const {
        if (marks_.empty()) return oopdes::forever;
        return varying_ ? varying_end() : marks_.top().at;
    }

    // The usual case of `take_ended`, or else null.
    StrandRef take_if_alone(Time now) {
        if (varying_ || !marks_.is_single() || marks_.top().at > now) return {};
        const StrandRef strand = marks_.top().strand;
        marks_.pop();
        return strand;
    }

    // For when `next_end` is nearly now. Calls `finished(strand)` for those that end now but for
    // rounding, in the order of arrival.
    template <class Finished>
    void take_ended(Time now, Finished finished) {
        if (varying_) {
            gather_at_varying_speed(now);
        } else if (marks_.top().at <= now) {
            const Mark first = marks_.top();
            marks_.pop();
            if (marks_.empty() || marks_.top().at * nearly > now) return finished(first.strand);
            note_ended(first);
        }
        if (!varying_) gather_at_constant_speed(now);
        for (; !ended_.empty(); ended_.pop()) finished(ended_.top().strand);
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
        StrandRef strand;

        bool operator<(const Mark& other) const {
            if (at != other.at) return at < other.at;
            return process != other.process ? process < other.process : branch < other.branch;
        }
    };

    static Mark mark_of(StrandRef ref) { return {ref->work, ref->owner->number, ref->number, ref}; }
    void advance(Time now);
    void change_speed(Integer serving, Time now);
    Time varying_end() const;
    Time constant_end(const Strand& strand, Time now) const {
        const Time end = now + strand.work / speed_;
        return speed_ == 1 ? end : made_whole(end, strand, now);
    }
    Time made_whole(Time end, const Strand& strand, Time now) const;
    bool is_crumb(Time span, const Strand& strand, Time now) const;
    void note_ended(Mark mark);
    void gather_at_constant_speed(Time now);
    void gather_at_varying_speed(Time now);

    const Dispatch* varying_ = nullptr;
    double speed_ = 1;
    oopdes::ErasableHeap<Mark> marks_;
    oopdes::Heap<Mark> ended_;
    Rounding rounding_;

    // For a varying speed.
    double capacity_ = 0;
    double capacity_for_one_ = 1;
    double sharers_ = 1;
    double done_ = 0;
    Time since_ = 0;
};

}  // namespace hit::detail
