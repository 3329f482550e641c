// The holds of a component that can be cancelled. An event cannot be taken back, so these have none
// of their own. They share timers, of which one that has become too early finds nothing to do.
#pragma once

#include "hit/component/process.hpp"

namespace hit::detail {

class Deadlines {
public:
    void add(StrandRef ref, Time end) {
        Strand& strand = ref.edit_again();
        strand.work = end;
        strand.set_wait_number(++numbered_);
        holds_.push({end, numbered_, ref});
    }
    void remove(StrandRef strand) { holds_.erase({strand->work, strand->wait_number(), {}}); }

    // Returns the number of the latest hold that the timer can end.
    std::uint64_t note_ring() {
        timers_.truncate(timers_.size() - 1);
        return numbered_;
    }

    bool has_ended(Time now) const { return !holds_.empty() && holds_.top().end <= now; }

    // Null if there is none.
    StrandRef take_ended(Time now, std::uint64_t latest) {
        if (!has_ended(now) || holds_.top().number > latest) return {};
        const StrandRef strand = holds_.top().strand;
        holds_.pop();
        return strand;
    }

    // The time for which a timer must be sent, or `forever`. If ever earlier holds have piled up
    // timers, one halfway there serves many more.
    Time set_timer(Time now) {
        constexpr std::size_t many = 16;
        if (holds_.empty()) return oopdes::forever;
        const Time end = holds_.top().end;
        if (!timers_.empty() && timers_[timers_.size() - 1] <= end) return oopdes::forever;
        const Time halfway = end - (end - now) / 2;
        timers_.push_back(timers_.size() < many || halfway <= now ? end : halfway);
        return timers_[timers_.size() - 1];
    }

private:
    struct Hold {
        Time end;
        std::uint64_t number;
        StrandRef strand;

        bool operator<(const Hold& other) const {
            return end != other.end ? end < other.end : number < other.number;
        }
    };

    oopdes::ErasableHeap<Hold> holds_;
    oopdes::Array<Time> timers_;  // those on their way, the earliest last
    std::uint64_t numbered_ = 0;
};

}  // namespace hit::detail
