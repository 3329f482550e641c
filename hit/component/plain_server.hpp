// A short way through a `Server` that takes all comers, serves them in order or all at once, and
// has one speed. Its processes run no code, so each is a `Job` and no more. It sends the very
// messages that component control would, and a test holds the two against each other.
#pragma once

#include "hit/component/component.hpp"

namespace hit::detail {

// For the one class whose only service is a request for work. Those derived from it may have more.
template <class T>
inline constexpr bool is_plain_server = false;

class PlainServer : public Component {
private:
    friend class hit::Component;
    friend class Calls;
    friend struct Access;

    struct Queue {
        void push(JobRef job);
        JobRef pop() { return std::exchange(first, first->next); }
        void remove(JobRef job);

        JobRef first;
        JobRef last;
    };

    template <bool Varies>
    class Turn;

    // False if the procedure needs component control, which is then set up.
    bool adopts(const ControlProcedure& procedure);
    void close_short_way();
    // As `ComponentControl::places`.
    Integer places() const {
        return clock_.pace.is_shared() ? 1 : places_ == no_limit ? 0 : places_;
    }

    static void take_call(oopdes::SimProcess& receiver, oopdes::detail::MemoryBlock* job);
    void take(JobRef job, const hitwarp::Place& place);
    void take_timer();
    void advance_meter();
    void take_far_call(const oopdes::Message& message);
    void take_interruption(const oopdes::Message& message);
    void prefetch_departure() const;

    static constexpr Time not_served = -1;  // as `waited`, for a job that may be cancelled
    static constexpr std::uint32_t no_limit = Growth::largest_population + 1;

    std::uint32_t places_ = no_limit;
    bool has_causes_ = false;  // of its own service
    Timer timer_;
    Queue waiting_;
    Queue ended_;  // within an event: jobs that have no work left
    WorkClock<std::uint64_t, oopdes::Heap> clock_;
};

}  // namespace hit::detail
