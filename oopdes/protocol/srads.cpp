// Reynolds's SRADS: an LSM passes a multiple of the polling interval only when all others have.
// Between two polls it goes on regardless, so a message may come late, by less than the interval.
#include <algorithm>
#include <cmath>
#include <map>

#include "oopdes/protocol/builtin.hpp"

namespace oopdes::detail {
namespace {

class Srads final : public Filter {
    enum class Kind : std::uint8_t { poll, proceed };

    void initialize() override {
        own_lsm().allow_slip();
        const Time lookahead = own_lsm().global_lookahead();
        interval_ = own_lsm().poll_interval().value_or(
            lookahead > 0 && lookahead < forever ? lookahead : 1);
    }

    // Polls with no event between them are left out. One is under way at a time.
    Key get_next_event(const Key& next) override {
        if (awaited_ == 0 && next.time > granted_ && next.time < forever) {
            double polls = std::ceil(next.time / interval_) - 1;
            if (polls * interval_ >= next.time) --polls;
            asked_ = std::max((polls + 1) * interval_, next.time);
            const Time passed = std::min(polls * interval_, std::nextafter(next.time, -forever));
            for (const std::uint32_t lsm : own_lsm().other_lsms()) send(lsm, Kind::poll, passed);
            awaited_ = own_lsm().other_lsms().size();
            if (awaited_ == 0) granted_ = asked_;
        }
        // An event that has come meanwhile must not wait for an answer that may wait for it.
        return std::max(Key::last_at(granted_), Key::last_at(own_lsm().gvt().time));
    }

    void advance_time(const Key& next) override {
        std::erase_if(polls_, [&](const auto& poll) {
            if (next.time > poll.second) send(poll.first, Kind::proceed);
            return next.time > poll.second;
        });
    }

    void post_message(std::uint32_t lsm, hitwarp::Reader message) override {
        if (message.read<Kind>() == Kind::poll) {
            polls_[lsm] = message.read<Time>();
        } else if (--awaited_ == 0) {
            granted_ = asked_;
        }
    }

    Time interval_ = 0;
    Time granted_ = 0;  // events up to this time may run
    Time asked_ = 0;
    std::size_t awaited_ = 0;
    std::map<std::uint32_t, Time> polls_;  // not yet answered
};

}  // namespace

std::unique_ptr<Filter> make_srads() {
    return std::make_unique<Srads>();
}

}  // namespace oopdes::detail
