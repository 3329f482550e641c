// The model time before which nothing can reach an LSM any more, so that it need keep no history
// there. Jefferson and Barnes call this unified virtual time. It follows from the lookahead: each
// LSM promises the others how soon it could reach them, as with null messages.
//
// A stop does not keep to the lookahead, so this is only for a model that has promised to have
// none.
#pragma once

#include <algorithm>
#include <map>

#include "oopdes/kernel/world.hpp"
#include "oopdes/parallel/mail.hpp"

namespace oopdes::detail {

class Horizon {
public:
    // All tell all, so more LSMs than this go by GVT alone.
    static constexpr std::size_t most_for_promises = 8;

    Horizon(std::uint32_t lsm, Outbox& outbox) : lsm_(lsm), outbox_(outbox) {}

    void open(Time lookahead, const std::vector<std::uint32_t>& lsms, bool is_remote) {
        lookahead_ = lookahead;
        if (lookahead == 0 || is_remote || lsms.size() > most_for_promises) return;
        for (const std::uint32_t lsm : lsms) {
            if (lsm != lsm_) heard_[lsm] = 0;
        }
    }

    Time time() const { return time_; }

    // No message that is yet to come lies before `safe`.
    void on_gvt(const Key& safe) {
        if (lookahead_ > 0) time_ = std::max(time_, safe.time);
    }

    void receive(const ControlMessage& promise) {
        heard_[promise.from] = hitwarp::Reader(promise.bytes).read<Time>();
        Time least = forever;
        for (const auto& [lsm, time] : heard_) least = std::min(least, time);
        time_ = std::max(time_, least);
    }

    // After events have run. `next` is the time of the first that is pending.
    void promise(Time next) {
        const Time arrival = std::min(next, time_) + lookahead_;
        if (heard_.empty() || arrival <= told_) return;
        told_ = arrival;
        for (const auto& [lsm, time] : heard_)
            outbox_.add(lsm, {Topic::promise, lsm_, hitwarp::encode(arrival)});
    }

private:
    std::uint32_t lsm_;
    Outbox& outbox_;
    Time lookahead_ = 0;
    Time time_ = 0;
    Time told_ = 0;
    std::map<std::uint32_t, Time> heard_;
};

}  // namespace oopdes::detail
