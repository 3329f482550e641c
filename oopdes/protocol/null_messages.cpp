// Chandy, Misra and Bryant: null messages tell each LSM how soon the others could reach it.
// Where they say too little, as with no lookahead, the global minimum takes over.
#include <algorithm>
#include <map>

#include "oopdes/protocol/builtin.hpp"

namespace oopdes::detail {
namespace {

class NullMessages : public Filter {
protected:
    virtual Time earliest_arrival(Time clock) const { return clock + own_lsm().lookahead(); }

private:
    void initialize() override {
        for (const std::uint32_t lsm : own_lsm().other_lsms()) heard_[lsm] = 0;
        if (own_lsm().global_lookahead() == 0) own_lsm().hasten_gvt();
    }

    Key safe() const {
        Time least = forever;
        for (const auto& [lsm, time] : heard_) least = std::min(least, time);
        return std::max(Key::first_at(least), own_lsm().safe_by_gvt());
    }

    Key get_next_event(const Key&) override { return safe(); }

    void advance_time(const Key& next) override {
        const Time clock = std::min(next.time, safe().time);
        const Time promise = earliest_arrival(clock);
        if (promise <= told_ || promise == clock) return;
        told_ = promise;
        for (const std::uint32_t lsm : own_lsm().other_lsms()) send(lsm, promise);
    }

    void post_message(std::uint32_t lsm, hitwarp::Reader message) override {
        heard_[lsm] = message.read<Time>();
    }

    std::map<std::uint32_t, Time> heard_;
    Time told_ = 0;
};

// Nicol and Reynolds: the same, with what the model itself knows about its next sends.
class Appointments final : public NullMessages {
    Time earliest_arrival(Time clock) const override { return own_lsm().next_appointment(clock); }
};

}  // namespace

std::unique_ptr<Filter> make_null_messages() {
    return std::make_unique<NullMessages>();
}

std::unique_ptr<Filter> make_appointments() {
    return std::make_unique<Appointments>();
}

}  // namespace oopdes::detail
