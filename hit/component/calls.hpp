// A component's calls of services and its returns from them.
//
// Within a unit the caller makes the record of the new process itself, and sends it in a note. The
// same record comes back as the return. To any other provider the call goes as bytes, with a
// ticket. So does a traced call, and one that can be cancelled: its cancel may cross its return,
// and a ticket stays harmless after that where an address would not.
#pragma once

#include <cstring>
#include <initializer_list>

#include "hit/component/messages.hpp"
#include "hit/component/strands.hpp"

namespace hit::detail {

struct Ledger;

// A call that is waiting for its arguments before it can leave its unit.
inline constinit thread_local oopdes::detail::Event* unsent_call = nullptr;

class Calls {
public:
    static constexpr std::uint32_t deepest = 100'000;

    // The side of the running strand. `begin` returns the place for the arguments, and `end`
    // follows it. The last does both for the usual arguments.
    static std::byte* begin(Address to, std::size_t size);
    static void end() {
        if (unsent_call) [[unlikely]]
            send_far();
    }
    static void make(Address to, double amount);

    // Both give the strand its result, and return it. It is null if it has given up.
    static StrandRef receive_return(JobRef job);
    StrandRef receive_return(Component& receiver, const oopdes::Message& message);
    StrandRef redeem(Component& receiver, const oopdes::Message& message);  // without a result

    // For a strand that is calling. Unless the call is kept, its provider is told to cancel it.
    void give_up(Component& sender, StrandRef caller, bool keeps);

    // The provider's side. The first two are for a call from afar.
    static StrandRef receive_call(const oopdes::Message& message, const Body& body,
                                  oopdes::Id provider);
    static void read_call(const oopdes::Message& message, Job& job);
    static void send_return(Component& provider, JobRef job, oopdes::Ref<Blob> result);

    // Turns a call from within a unit into one from afar, if it `parts` from its caller.
    static void untie(JobRef job, hitwarp::FunctionRef<bool(oopdes::Id)> parts);

    // Whether its return says how to undo it.
    static bool is_grant(JobRef job);

    static void send_failure(Component& provider, JobRef job);

    // The first is for each call from afar. The second gives the one that a cancel means, or null.
    void note_open(JobRef job);
    JobRef find_open(const oopdes::Message& cancel);
    void forget_caller(JobRef job);

    // Without delay, and the far way.
    static void send(Component& sender, oopdes::Id to, oopdes::Kind kind,
                     std::initializer_list<hitwarp::Bytes> parts);

    Ledger& ledger();

    static void prefetch_caller(const Job& job);

    // Arguments are mostly a number or two, for which calling memcpy would cost more than the copy.
    static void copy(std::byte* to, hitwarp::Bytes from) {
        if (from.size() == 8) {
            std::memcpy(to, from.data(), 8);
        } else if (!from.empty()) {
            std::memcpy(to, from.data(), from.size());
        }
    }

private:
    static Component* near_provider(Address to);
    static const Strand& begin_wait(Address to);
    static Job& request(Component& server, Address to, double amount);
    static void make_in_general(Address to, double amount);
    static std::byte* begin_far(Address to, std::size_t size);
    StrandRef caller_of(const oopdes::Message& message);
    static void send_far();
    static void return_far(Component& provider, JobRef job, oopdes::Ref<Blob> result);
    void close(JobRef job);
    static void post(const Component& sender, oopdes::detail::Event* event);

    oopdes::Ref<Ledger> ledger_;  // null until it is needed
};

}  // namespace hit::detail
