// What a component keeps once it calls beyond its unit, or has to do with what can be cancelled.
#pragma once

#include "hit/component/deadlines.hpp"
#include "hit/component/trails.hpp"

namespace hit::detail {

// A call that the component is serving, and that its caller may cancel.
struct OpenCall {
    oopdes::Ticket ticket;
    std::uint64_t caller = 0;
    JobRef job;

    static OpenCall of(JobRef job) { return {job->ticket, job->caller, job}; }

    explicit operator bool() const { return static_cast<bool>(job); }
    std::uint64_t hash() const {
        return ticket.first + (ticket.second ^ caller << 16) * 0x9E3779B1;
    }
    bool same_key(const OpenCall& other) const {
        return ticket.first == other.ticket.first && ticket.second == other.ticket.second &&
               caller == other.caller;
    }
};

struct Ledger {
    oopdes::Tickets<Strand> tickets;
    oopdes::Table<OpenCall> open_calls;
    oopdes::Ref<Deadlines> deadlines;
    oopdes::Table<TrailOfStrand> trails;
    bool has_given_up = false;  // on a call, so that a return may find nobody
};

}  // namespace hit::detail
