// Where the time of a process goes. A *traced* process keeps a trail: its legs, one for each
// component that it has been at through its calls. All that it calls is traced too, and hands its
// legs back at the end of its result.
//
// At a component, service is the time of the holds, and that of the work at the speed that one
// process alone would get. The rest is waiting. Of concurrent branches the last to end counts, and
// of a race the winner. A call that hands nothing back, since it has failed or was given up, counts
// as waiting at its provider.
#pragma once

#include <vector>

#include "hit/component/process.hpp"
#include "hit/measure/splitter.hpp"

namespace hit::detail {

struct Trail;

// In a component's ledger.
struct TrailOfStrand {
    std::uint64_t number = 0;
    oopdes::Ref<Trail> trail;

    explicit operator bool() const { return static_cast<bool>(trail); }
    std::uint64_t hash() const { return number; }
    bool same_key(const TrailOfStrand& other) const { return number == other.number; }
};

// A view of a component. All strands that are given to it are traced.
class Trails {
public:
    explicit Trails(Component& self) : self_(self) {}

    void begin_process(StrandRef process) const;
    void hold(StrandRef strand, Time delay);
    void spend(StrandRef strand, double amount);

    void begin_call(StrandRef caller);
    // Returns the result without the legs.
    hitwarp::Bytes take_return(StrandRef caller, hitwarp::Bytes result);
    void end_call_in_vain(StrandRef caller);

    // Before its parent counts it off.
    void end_within(StrandRef strand);
    void lose_race(StrandRef loser, StrandRef winner);

    // Adds the legs to the result of `job`, which returns for the process, if its caller wants
    // them.
    void hand_back(StrandRef process, StrandRef job);
    // The whole result of a plain server.
    static oopdes::Ref<Blob> legs_of_request(const Component& server, const Job& job, double speed);

    void leave(StrandRef process);
    void forget(StrandRef strand);

private:
    oopdes::Table<TrailOfStrand>& table();
    oopdes::Ref<Trail> trail_of(StrandRef strand);
    oopdes::Ref<Trail> take(StrandRef strand);
    std::vector<Leg> legs_of(StrandRef process);

    Component& self_;
};

}  // namespace hit::detail
