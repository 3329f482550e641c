// All that makes a process depart from its straight way through a component: races, cancels,
// failures, refusals, early replies and waits for a condition.
//
// To stop a strand is to end its wait and mark it. It stops at its next turn, which comes once all
// strands within it have ended.
#pragma once

#include <string>

#include "hit/component/component.hpp"

namespace hit::detail {

class Deadlines;

// A view of one component, within one of its events.
class Interruptions {
public:
    explicit Interruptions(Component& component) : self_(component), control_(component.control_) {}

    // That of the running code. `action` is for the fault if there is no such code.
    static Interruptions here(const char* action);

    // What running code asks for. After the first four it must wait, unless they return false.
    void begin_hold(Time end);
    void fail();
    bool crash();
    bool keeps_waiting(bool condition);
    std::byte* call_here(Address service, std::size_t size);
    void win_race(bool keeps_calls);
    void reply(hitwarp::Bytes result);
    void set_places(Integer places) { control_.set_places(places, Areas(self_)); }
    void set_speed(double factor) { control_.set_speed(factor, self_.now()); }

    // What the component asks for. If the first two return true, the process is gone.
    bool turns_away(StrandRef process);
    bool sees_off(StrandRef process);
    void enrol(StrandRef process);
    void try_watchers();
    bool passes_idle_deadline();
    void take(const oopdes::Message& message);
    static std::string describe(oopdes::Kind kind);
    [[noreturn]] static void reject_unadjustable();

private:
    void stop_process(StrandRef process, unsigned why);
    void stop(StrandRef strand, bool keeps_calls);
    void end_wait(StrandRef strand, bool keeps_calls);
    void stop_watching(StrandRef strand);

    Deadlines& deadlines();
    void set_timer();
    void take_deadline();
    void take_cancel(const oopdes::Message& message);
    void take_back(hitwarp::Bytes grant);
    void take_grant(const oopdes::Message& message);
    void take_adjustment(const oopdes::Message& message);

    Component& self_;
    ComponentControl& control_;
};

}  // namespace hit::detail
