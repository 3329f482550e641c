// A simprocess exchanges time-stamped messages with others, and shares nothing else with them.
//
// Write it as if nothing ever rolled back: its members, its heap and its random stream are saved
// and restored for it. This class is the event view; `Process` is the process view.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "lib/codec.hpp"
#include "lib/function_ref.hpp"
#include "lib/memory/arena.hpp"
#include "lib/numeric/random.hpp"
#include "oopdes/kernel/event.hpp"

namespace oopdes {

class World;

namespace detail {

class Lsm;
class Standstill;

struct Checkpoint;

// Stands right before the whole object of a simprocess in memory. From the arena's state on, it is
// saved in one piece with that.
struct Slot {
    static constexpr std::size_t saved_bytes = hitwarp::Arena::state_bytes + 16;

    std::size_t size = 0;
    std::unique_ptr<hitwarp::Arena> annex;  // see World::annex
    hitwarp::Arena arena;
    Checkpoint* saved_under = nullptr;  // may have ended since
    std::uint64_t stamp = 0;            // see Store

    void* object() { return this + 1; }
    void* first_saved() { return static_cast<std::byte*>(object()) - saved_bytes; }
    static const Slot& around(void* first_saved) {
        return reinterpret_cast<Slot*>(static_cast<std::byte*>(first_saved) + saved_bytes)[-1];
    }
};

// Is given state as `visit(start, size, arena)`. The arena, which may be null, lies within it.
using StateVisitor = hitwarp::FunctionRef<void(void*, std::size_t, hitwarp::Arena*)>;

inline constinit thread_local int pulses_left = 0;
void attend_long_event();

}  // namespace detail

// Call in every loop that could be endless in a state that is later undone. It lets the LSM give
// up such an event, notice Ctrl-C, and report a loop that really has no end.
inline void pulse(int passes = 1) {
    detail::pulses_left -= passes;
    if (detail::pulses_left < 0) [[unlikely]]
        detail::attend_long_event();
}

// How a run came to its end.
struct Ending {
    Time time = 0;
    bool out_of_events = false;
};

class SimProcess {
public:
    // Kinds from here on are the kernel's.
    static constexpr Kind reserved_kinds = 0xFFF0;

    SimProcess(const SimProcess&) = delete;
    SimProcess& operator=(const SimProcess&) = delete;
    virtual ~SimProcess() = default;

    Id id() const { return id_; }
    World& world() const { return *world_; }
    const std::string& path() const;

    Time now() const { return now_; }
    hitwarp::Random& random() { return random_; }

    // The values are copied; see lib/codec.hpp for the types that can be sent.
    template <class... T>
    void send(Id to, Time delay, Kind kind = 0, const T&... values) {
        detail::Event* event =
            compose(to, time_after(delay), kind, hitwarp::encoded_size(values...));
        hitwarp::encode_to(event->payload(), values...);
        post(event);
    }

    // Two promises that let conservative protocols run ahead. Messages to other simprocesses will
    // have at least this delay; and none that is sent from now on will arrive before that time,
    // whatever this one receives. A message that breaks either is a fault, under any protocol.
    void declare_lookahead(Time delay);  // in the constructor
    void promise_nothing_before(Time arrival) {
        promise_ = arrival > promise_ ? arrival : promise_;
    }
    Time lookahead() const { return lookahead_; }
    Time promise() const { return promise_; }

    // A line of the model's output. It appears once this event is certain.
    static void write_line(std::string_view line);

    // Ends the run with this event.
    static void stop();

protected:
    // Simprocesses are made by `World::add`.
    SimProcess();

    // Runs at time 0, before any message arrives.
    virtual void start() {}

    virtual void handle(const Message& message) = 0;

    // Runs once after the last event. What it returns reaches the `Outcome`, from whichever node.
    virtual std::string report(const Ending&) { return {}; }

    // For the trace: what a message means, in a few words that name no address.
    virtual std::string describe(const Message& message) const;

    // For one that holds many small models: it writes its own trace, and says whose a fault is.
    virtual bool traces_itself() const { return false; }
    virtual std::string culprit() const { return path(); }

    // When the latest event that mattered took place.
    virtual Time last_active() const { return now_; }

    // Sending in two steps, for layers that fill the payload themselves.
    Time time_after(Time delay) const {
        const Time time = now_ + delay;
        if (!(delay >= 0 && time < forever)) [[unlikely]]
            reject_delay(delay);
        return time;
    }
    detail::Event* compose(Id to, Time time, Kind kind, std::size_t size);
    static void post(detail::Event* event);

private:
    friend class detail::Lsm;
    friend class detail::Standstill;
    template <class T>
    friend class Tickets;

    explicit SimProcess(World& world);

    // An own event with a record is soon to run, and both this and the record have been fetched.
    // What else it will touch may be prefetched now.
    virtual void look_ahead_of(const detail::Event&) const {}

    // An exception has ended its event, or a note that has followed that event.
    virtual void clean_up_after(const detail::Event&) {}

    // State beyond its slot and its records.
    virtual void visit_outlying_state(detail::StateVisitor) {}

    // Between two legs of a run, for each of its lent or listed records. If that ties it by address
    // to a simprocess from which it `parts`, the two must do without that from now on.
    virtual void untie_record(detail::MemoryBlock*, hitwarp::FunctionRef<bool(Id)> /*parts*/) {}

    detail::Slot& own_slot() {
        return *reinterpret_cast<detail::Slot*>(reinterpret_cast<std::byte*>(this) - from_slot_);
    }

    [[noreturn]] static void reject_delay(Time delay);

    // Other threads may read the constant members, so none shares a word with one that changes.
    Time now_ = 0;
    std::uint64_t sent_ = 0;  // at this instant
    alignas(8) Id id_;
    std::uint32_t from_slot_;
    hitwarp::Random random_;
    World* world_;
    Time lookahead_ = 0;
    Time promise_ = 0;
};

}  // namespace oopdes
