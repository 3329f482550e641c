// What LSMs send each other, and the link over which they do it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "oopdes/kernel/event.hpp"
#include "oopdes/kernel/plan.hpp"
#include "oopdes/state/store.hpp"

namespace oopdes::detail {

// An event or anti-message between LSMs. Its payload follows, with no alignment.
struct Envelope {
    Key key;
    std::uint64_t serial;
    std::uint32_t size;
    Kind kind;
    std::uint8_t is_anti;
    std::uint8_t colour;  // see Gvt

    static Envelope of(const Event& event) {
        return {event.key, event.serial, event.size, event.kind, 0, 0};
    }
    static Envelope cancelling(const Event& event) {
        return {event.key, event.serial, 0, event.kind, 1, 0};
    }

    // The entry for the receiver's event list.
    Event* open(hitwarp::Bytes payload, Store& store) const {
        auto* event = static_cast<Event*>(store.create_untracked(
            sizeof(Event) + payload.size(), is_anti != 0 ? Role::anti : Role::foreign));
        event->size = size;
        event->kind = kind;
        event->key = key;
        event->serial = serial;
        std::ranges::copy(payload, event->payload());
        return event;
    }
};

struct Line {
    Key key;  // of the event that wrote it
    Channel channel = Channel::output;
    std::string text;

    auto fields() { return std::tie(key, channel, text); }
};

// What an LSM, or all of them together, can say about the state of the run.
struct Estimate {
    Key bound = no_key;          // nothing below it can change any more
    Key under_way = no_key;      // the first message that may arrive after this estimate does
    Key first_to_send = no_key;  // no event of an earlier time and depth sends to another LSM
    bool halts = false;          // the run ends at `bound`
    bool faults = false;         // and does so by a fault
    bool has_lines = false;      // output awaits its commit
    bool out_of_time = false;    // the limit on CPU time is reached
    bool wants_pause = false;
    Time reached = -forever;  // the latest event that cannot be undone
    float least_busy = 1;
    float most_busy = 0;
    std::uint64_t committed_events = 0;

    auto fields() {
        return std::tie(bound, under_way, first_to_send, halts, faults, has_lines, out_of_time,
                        wants_pause, reached, least_busy, most_busy, committed_events);
    }
    void merge(const Estimate& other);
};

enum class Topic : std::uint8_t {
    gvt,      // a step of a round
    filter,   // a protocol's own
    clock,    // a hint for the throttle, which the link keeps to itself
    promise,  // see Horizon
    lines,    // committed output on its way to LSM 0
    last = lines
};

// A non-event message.
struct ControlMessage {
    Topic topic;
    std::uint32_t from;
    std::string bytes;

    auto fields() { return std::tie(topic, from, bytes); }
};

struct Mail {
    std::string events;
    std::vector<ControlMessage> controls;
    Time earliest = forever;  // among the events

    bool empty() const { return events.empty() && controls.empty(); }
    void add(const Envelope& envelope, hitwarp::Bytes payload);
    void take_from(Mail& other);
    void add_encoded(hitwarp::Bytes encoded);
    auto fields() { return std::tie(earliest, controls, events); }
    void clear();

    // Calls `visit(envelope, payload)`. False if the bytes do not divide into whole events.
    template <class Visit>
    bool for_each_event(Visit visit) const {
        hitwarp::Bytes left = std::as_bytes(std::span(events));
        while (left.size() >= sizeof(Envelope)) {
            Envelope envelope;
            std::memcpy(&envelope, left.data(), sizeof envelope);
            left = left.subspan(sizeof envelope);
            if (envelope.size > left.size()) return false;
            visit(envelope, left.first(envelope.size));
            left = left.subspan(envelope.size);
        }
        return left.empty();
    }
};

// One LSM's view of all others. Mail from one LSM to another arrives in order, sooner or later.
class Link {
public:
    virtual ~Link() = default;

    // Leaves `mail` empty.
    virtual void send(std::uint32_t to, Mail& mail) = 0;

    // Adds to `mail`. Throws if the run cannot go on.
    virtual void receive(Mail& mail) = 0;

    // Hints for the throttle: the time of this LSM's next event, and that of the slowest other
    // one. Minus infinity means that it is not known.
    virtual void tell_clock(Time own) = 0;
    virtual Time slowest_clock() const = 0;

    // Both wait for mail, or for the slowest clock to reach `clock`. The first takes some
    // microseconds and returns whether that happened. The second gives up the processor.
    virtual bool wait_briefly(Time clock) = 0;
    virtual void sleep(Time clock) = 0;

    // Lets another LSM run, if the system has put it on this one's core.
    virtual void give_way() {}

    // Whether some LSMs are in other processes, which makes messages slow.
    virtual bool is_remote() const = 0;

    // A steady clock.
    virtual double seconds() = 0;

    // One that runs only while this thread has a processor. It is slower to read.
    virtual double processor_seconds() = 0;
};

// Collects an LSM's outgoing mail between flushes.
class Outbox {
public:
    explicit Outbox(Link& link) : link_(link) {}

    Mail& to(std::uint32_t lsm) {
        Mail& mail = mail_[lsm];
        if (mail.empty()) filled_.emplace_back(lsm, &mail);
        return mail;
    }

    void add(std::uint32_t lsm, ControlMessage control) {
        to(lsm).controls.push_back(std::move(control));
        ++non_event_messages_;
    }
    std::uint64_t non_event_messages() const { return non_event_messages_; }

    void flush() {
        for (const auto& [lsm, mail] : filled_) link_.send(lsm, *mail);
        filled_.clear();
    }

private:
    std::map<std::uint32_t, Mail> mail_;
    std::vector<std::pair<std::uint32_t, Mail*>> filled_;
    Link& link_;
    std::uint64_t non_event_messages_ = 0;
};

}  // namespace oopdes::detail
