// A synchronization protocol, as filters on the operations of an LSM (after SPECTRUM).
// `Lsm::run` takes the protocol's own final class, so the filters in its loop are inlined.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include "oopdes/kernel/event.hpp"
#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

struct Mail;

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

// What one LSM knows when a run is over.
struct Conclusion {
    std::optional<Time> halted_at;  // by a simprocess, a fault or the limit on CPU time
    bool out_of_events = false;
    std::optional<Fault> fault;
    Counters counters;
    Time last_active = 0;

    auto fields() { return std::tie(halted_at, out_of_events, fault, counters, last_active); }

    // Adds what another LSM of the same run knows.
    void merge(const Conclusion& other);

    // Throws the fault, if there is one.
    Ending ending(const Limits& limits) const;
};

class Protocol {
public:
    virtual ~Protocol() = default;

    virtual void initialize() = 0;

    // Takes the event to run from the event list; null if none may run now.
    virtual Event* get_next_event() = 0;

    // Both steps at once for the event list's express event, if there is one and that is simple.
    virtual Event* get_express_event() { return nullptr; }

    // A hint that this simprocess will soon run.
    void prefetch(Id) const {}

    // Just before an event runs.
    virtual void advance_time(const Event& event) = 0;

    // An event leaves its unit. The protocol owns it from here.
    virtual void post_event(Event* event) = 0;

    // Events and non-event messages have come from other LSMs.
    virtual void post_message(Mail& mail) = 0;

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
};

}  // namespace oopdes::detail
