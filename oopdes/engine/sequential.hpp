// One LSM that runs every event in order. Nothing is saved, and everything is committed at once.
#pragma once

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/kernel/time_budget.hpp"

namespace oopdes::detail {

class Sequential final : public Driver {
public:
    Sequential(Lsm& lsm, const Limits& limits, Observer& observer)
        : lsm_(lsm),
          events_(lsm.events),
          observer_(observer),
          until_(limits.until),
          budget_(limits) {}

    void initialize() override {}

    // After a halt nothing may run, and `until_` says so.
    Event* get_next_event() { return events_.take_first_before(until_); }
    bool may_pass_notes() const { return until_ > -forever; }

    void advance_time(const Event&) {}
    void post_event(Event* event) override { lsm_.events.push(event); }

    void write(Channel channel, std::string_view line) override { observer_.write(channel, line); }
    void halt(std::optional<Fault> fault) override;
    bool is_overtaken() override;
    void abandon(const Key&) override {}

    bool step() override;
    Conclusion conclusion() const override;

    // What `step` does between events.
    bool goes_on();

private:
    Lsm& lsm_;
    EventList& events_;
    Observer& observer_;
    Time until_;
    TimeBudget budget_;
    Conclusion conclusion_;
};

}  // namespace oopdes::detail
