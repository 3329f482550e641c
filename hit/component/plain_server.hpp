// A short way through a `Server` that takes all comers and serves them in order or all at once.
// Its processes run no code, so each needs a small record and no strand. It sends the very messages
// that component control would, and a test holds the two against each other.
#pragma once

#include "hit/component/work_clock.hpp"

namespace hit::detail {

class PlainServer {
public:
    // Nothing is plain until it has been given its places.
    explicit operator bool() const { return places_ > 0; }
    void open(Integer places, std::uint64_t causes);

    static void handle(Component& server, const oopdes::Message& message);

    // Prefetches what the next end of work will touch. Each step needs what the one before fetched.
    static void look_ahead(const Component& server, int step);

private:
    struct Request : Work {
        oopdes::Ref<Request> next;
        oopdes::Ticket ticket;
        std::uint64_t causes;
        Time announced;
        Time waited;
        oopdes::Id caller;
        bool has_near_caller;  // then the ticket is the address of its strand
    };
    using RequestRef = oopdes::Ref<Request>;

    struct Queue {
        void push(RequestRef request);

        RequestRef first;
        RequestRef last;
    };

    class Turn;

    Queue waiting_;
    std::uint32_t places_ = 0;
    bool has_causes_ = false;  // of its own service
};

}  // namespace hit::detail
