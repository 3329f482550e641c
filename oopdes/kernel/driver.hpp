// What drives the loop of an LSM: alone, in a parallel run, to verify rollback, or in a dry run.
// `Lsm::run` takes the final class, so the calls in its loop are inlined.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include "oopdes/kernel/event.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

// An error in an event. It counts only if the event is committed.
struct Fault {
    hitwarp::Status status = hitwarp::Status::model;
    std::string message;
    hitwarp::Place place;

    auto fields() { return std::tie(status, message, place); }
};

inline constexpr std::string_view unrepeatable =
    "an event did something else when it ran again: the model keeps state outside the "
    "simulation, such as a global or static variable";

// What one LSM knows when a run, or a leg of it, is over.
struct Conclusion {
    std::optional<Time> halted_at;  // by a simprocess, a fault or the limit on CPU time
    std::optional<Time> paused_at;  // all events before it have run, and no others
    bool out_of_events = false;
    std::optional<Fault> fault;
    Counters counters;
    Time last_active = 0;
    bool is_exact = true;
    bool lacks_lookahead = false;
    Profile profile;

    auto fields() {
        return std::tie(halted_at, paused_at, out_of_events, fault, counters, last_active, is_exact,
                        lacks_lookahead, profile);
    }

    // Adds what another LSM of the same run knows.
    void merge(const Conclusion& other);

    // Throws the fault, if there is one.
    Ending ending(const Limits& limits) const;
};

class Driver {
public:
    virtual ~Driver() = default;

    virtual void initialize() = 0;

    // For `Lsm::run`, the final class has two more members:
    //   Event* get_next_event()     takes the event to run from the list; null if none may run now
    //   advance_time(const Event&)  just before it runs
    // It may also hide the following.

    // Does both steps at once for the list's express event, if there is one and that is simple.
    static Event* get_express_event() { return nullptr; }
    // That simprocess will soon run.
    void prefetch(Id) const {}

    // Whether the notes that the running event has sent may run at once; if not, they are listed
    // as events. If they do, the driver hears of each receiver, and once of the last that has run.
    static bool may_pass_notes() { return false; }
    static bool may_pass_note(SimProcess& /*receiver*/, Time /*now*/) { return true; }
    void before_note(SimProcess&) {}
    void after_notes() {}
    // In its place, if that one has failed or been broken off.
    virtual void after_broken_notes() {}

    // An event leaves its unit. The driver owns it from here.
    virtual void post_event(Event* event) = 0;

    // The running event has output, or is to be the last.
    virtual void write(Channel channel, std::string_view line) = 0;
    virtual void halt(std::optional<Fault> fault) = 0;

    // Asked now and then during a long event. After a yes the event is broken off, and
    // `abandon` must undo it.
    virtual bool is_overtaken() = 0;
    virtual void abandon(const Key& key) = 0;

    // Does a short piece of the run, or waits for a while. False once the run is over.
    virtual bool step() = 0;
    virtual Conclusion conclusion() const = 0;

    // The share of its recent time that the LSM has spent on events that stay, and the model time
    // before which all that it has run will.
    virtual double busy() const { return 1; }
    virtual Time certain_until() const { return forever; }

    // After a leg that no halt has ended: leaves just the pending events in the list, and no past.
    virtual void clear_up() {}
};

}  // namespace oopdes::detail
