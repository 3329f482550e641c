// The built-in protocols. They use the public interface alone.
#include <algorithm>
#include <cmath>
#include <map>

#include "oopdes/protocol/catalogue.hpp"

namespace oopdes::detail {
namespace {

// Jefferson: run ahead, and roll back when that was wrong.
class TimeWarp final : public Filter {
    void initialize() override { site().keep_history(); }

    Key get_next_event(const Key&) override {
        return Key::last_at(site().optimism_horizon(Site::From::slowest_clock));
    }
};

// Sokol's moving time window: the same, but never further than a window past GVT.
class MovingTimeWindow final : public Filter {
    void initialize() override { site().keep_history(); }

    Key get_next_event(const Key&) override {
        return Key::last_at(site().optimism_horizon(Site::From::gvt));
    }
};

// All LSMs run what nothing can precede any more, and then agree on the next window. With no
// lookahead a window is one depth of one instant, which is the cycle of parallel DEVS.
class Window final : public Filter {
    void initialize() override { site().hasten_gvt(); }

    Key get_next_event(const Key&) override { return site().safe_by_gvt(); }
};

// Chandy, Misra and Bryant: null messages tell each LSM how soon the others could reach it.
// Where they say too little, as with no lookahead, the global minimum takes over.
class NullMessages : public Filter {
protected:
    virtual Time earliest_arrival(Time clock) const { return clock + site().lookahead(); }

private:
    void initialize() override {
        for (const std::uint32_t lsm : site().other_lsms()) heard_[lsm] = 0;
        if (site().global_lookahead() == 0) site().hasten_gvt();
    }

    Key safe() const {
        Time least = forever;
        for (const auto& [lsm, time] : heard_) least = std::min(least, time);
        return std::max(Key::first_at(least), site().safe_by_gvt());
    }

    Key get_next_event(const Key&) override { return safe(); }

    void advance_time(const Key& next) override {
        const Time clock = std::min(next.time, safe().time);
        const Time promise = earliest_arrival(clock);
        if (promise <= told_ || promise == clock) return;
        told_ = promise;
        for (const std::uint32_t lsm : site().other_lsms()) send(lsm, promise);
    }

    void post_message(std::uint32_t lsm, hitwarp::Reader message) override {
        heard_[lsm] = message.read<Time>();
    }

    std::map<std::uint32_t, Time> heard_;
    Time told_ = 0;
};

// Nicol and Reynolds: the same, with what the model itself knows about its next sends.
class Appointments final : public NullMessages {
    Time earliest_arrival(Time clock) const override { return site().next_appointment(clock); }
};

// Reynolds's SRADS: an LSM passes a multiple of the polling interval only when all others have.
// Between two polls it goes on regardless, so a message may come late, by less than the interval.
class Srads final : public Filter {
    enum class Kind : std::uint8_t { poll, proceed };

    void initialize() override {
        site().allow_slip();
        const Time lookahead = site().global_lookahead();
        interval_ =
            site().poll_interval().value_or(lookahead > 0 && lookahead < forever ? lookahead : 1);
    }

    // Polls with no event between them are left out. One is under way at a time.
    Key get_next_event(const Key& next) override {
        if (awaited_ == 0 && next.time > granted_ && next.time < forever) {
            double polls = std::ceil(next.time / interval_) - 1;
            if (polls * interval_ >= next.time) --polls;
            asked_ = std::max((polls + 1) * interval_, next.time);
            const Time passed = std::min(polls * interval_, std::nextafter(next.time, -forever));
            for (const std::uint32_t lsm : site().other_lsms()) send(lsm, Kind::poll, passed);
            awaited_ = site().other_lsms().size();
            if (awaited_ == 0) granted_ = asked_;
        }
        // An event that has come meanwhile must not wait for an answer that may wait for it.
        return std::max(Key::last_at(granted_), Key::last_at(site().gvt().time));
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

template <class T>
void add(const char* name) {
    add_protocol(name, [] { return std::make_unique<T>(); });
}

}  // namespace

void add_builtin_protocols() {
    add<TimeWarp>("timewarp");
    add<MovingTimeWindow>("mtw");
    add<NullMessages>("cmb");
    add<Appointments>("appointments");
    add<Window>("window");
    add<Srads>("srads");
}

}  // namespace oopdes::detail
