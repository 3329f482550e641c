// A process is one execution of a service. This is how control procedures and services without a
// stack see it.
#pragma once

#include <bit>
#include <cstdint>

#include "lib/error.hpp"
#include "oopdes/coroutine/coroutine.hpp"
#include "oopdes/kernel/tickets.hpp"
#include "oopdes/state/records.hpp"

namespace hit {

using oopdes::Time;
using Integer = std::int64_t;

class Component;

namespace detail {

struct Access;
class ComponentControl;
class Interruptions;
class Strands;

// Names a provided service.
struct Address {
    // Set in `service` unless the provider is a component.
    static constexpr std::uint32_t elsewhere = 1U << 31;

    oopdes::Id component = oopdes::nobody;
    std::uint32_t service = elsewhere;
};

// A strand is `within` if another has started it and waits for it: it is a branch, or a service
// that its own component has called. It is controlled as its owner is.
enum class Area : std::uint8_t { uncontrolled, within, announced, entry, service, exit };

enum class Doing : std::uint8_t {
    ready,     // in the ready list, or running
    paused,    // could go on, but its process is not in the service area
    spending,  // works off `work`
    holding,
    calling,
    joining,   // waits for the strands that it has started
    watching,  // waits until a condition holds
};

enum class Runs : std::uint8_t {
    stepwise,  // a service that keeps its locals in its record, and returns whenever it waits
    on_entry,  // a service that is done once its work is
    service,   // on a stack, like the next two
    code,
    branch,
    tick,         // code that never waits, and plans its own next turn
    step_branch,  // a branch of a stepwise service
};

struct Blob {};

struct Body;
struct Strand;
using StrandRef = oopdes::Ref<Strand>;

// A call, from its announcement until it has returned. That is all that a plain server needs. One
// is made for every call, so a member that is always written before it is read has no initial
// value.
struct Job {
    // As the `caller`: one in the same unit, which has made this record and will get it back.
    static constexpr oopdes::Id near = oopdes::nobody - 1;

    // Set in `nesting` if it may be cancelled, and so may all that it starts or calls.
    static constexpr std::uint32_t cancellable = 1U << 31;
    // Likewise if its time is being split up, and if that of its caller is; see trails.hpp.
    static constexpr std::uint32_t traced = 1U << 30;
    static constexpr std::uint32_t owes_legs = 1U << 29;

    double amount;          // of the present spend
    double work;            // what is left of it; while it is served, the mark at which it ends
    oopdes::Ref<Job> next;  // in a queue
    Time announced;
    Time waited;
    std::uint64_t causes;  // a bit for each DUE TO that holds
    oopdes::Ticket ticket;
    oopdes::Id caller;  // nobody for a process that was created
    std::uint32_t nesting;

    std::uint32_t depth() const { return nesting & (owes_legs - 1); }
    bool is_traced() const { return (nesting & traced) != 0; }

    // For a near caller, the ticket is two addresses.
    void set_near_caller(StrandRef strand, Component& component) {
        caller = near;
        ticket = {std::bit_cast<std::uint64_t>(strand), std::bit_cast<std::uint64_t>(&component)};
    }
    StrandRef calling_strand() const { return std::bit_cast<StrandRef>(ticket.first); }
    Component& calling_component() const { return *std::bit_cast<Component*>(ticket.second); }
};

using JobRef = oopdes::Ref<Job>;

// A thread of control: a process, a branch of CONCURRENT, a BEGIN part or a pending CREATE.
// The arguments or a closure follow it, and then its locals or its coroutine.
struct Strand : Job {
    // Values of `step`, besides those with which a stepwise service goes on.
    static constexpr int ended = 0;  // also before it has begun
    static constexpr int waits_last = -1;
    static constexpr int cleans_up = -2;

    union {
        const Body* body;         // of a process
        void (*code)(StrandRef);  // of anything else
    };
    hitwarp::Place place;
    oopdes::Id home;
    oopdes::Id awaited;
    std::uint16_t awaited_service;
    std::int16_t step = ended;
    Runs runs;
    Doing doing;
    Area area;
    bool last_call_failed = false;
    oopdes::Ref<Blob> result;
    std::uint64_t number;  // in the order of arrival
    std::uint64_t begun;   // in the order of the first turns
    StrandRef next_ready;
    StrandRef previous;  // in a ProcessQueue
    Integer priority = 0;
    Time waiting_since;

    bool is_process() const { return area > Area::within; }
    bool has_stack() const { return runs >= Runs::service && runs <= Runs::branch; }
    bool is_cancellable() const { return (nesting & cancellable) != 0; }

    // While it waits, members that are idle then say for what. With `work`, this finds a hold or a
    // call again that is to be cancelled.
    std::uint64_t wait_number() const { return std::bit_cast<std::uint64_t>(next_ready); }
    void set_wait_number(std::uint64_t value) { next_ready = std::bit_cast<StrandRef>(value); }
    // If it is joining: how many it waits for, and for an owner the first of all that are within
    // it.
    oopdes::Id& children() { return awaited; }
    StrandRef first_within() const { return doing == Doing::joining ? next_ready : StrandRef(); }

    // Within another. `next` and `previous` link all of one owner, and the first has the last.
    StrandRef owner() const { return std::bit_cast<StrandRef>(ticket.first); }
    StrandRef parent() const { return std::bit_cast<StrandRef>(ticket.second); }
};

// What is seldom true of a strand. These lie in the header of its record.
struct Flag {
    static constexpr unsigned doomed = 1 << 0;     // it is to stop at its next turn
    static constexpr unsigned stopped = 1 << 1;    // it has, and only cleans up
    static constexpr unsigned has_grant = 1 << 2;  // one that it has not seen yet, in `work`
    static constexpr unsigned has_cleanup = 1 << 3;
    static constexpr unsigned skips_cleanup = 1 << 4;
    static constexpr unsigned watches = 1 << 5;
    // For a process.
    static constexpr unsigned cancelled = 1 << 6;
    static constexpr unsigned failing = 1 << 7;
    static constexpr unsigned ended = 1 << 8;  // but its schedule has not let it go
    static constexpr unsigned kept = 1 << 9;   // in the entry area, and not with the schedule
    static constexpr unsigned replied = 1 << 10;
    static constexpr unsigned on_roll = 1 << 11;  // of those that a crash would fail
    static constexpr unsigned traced = 1 << 12;
};

inline bool has(StrandRef strand, unsigned flags) {
    return (strand.block()->kind & flags) != 0;
}
inline void set_flags(StrandRef strand, unsigned flags) {
    strand.edit();
    strand.block()->kind = static_cast<std::uint16_t>(strand.block()->kind | flags);
}
inline void clear_flags(StrandRef strand, unsigned flags) {
    strand.edit();
    strand.block()->kind = static_cast<std::uint16_t>(strand.block()->kind & ~flags);
}

constexpr std::size_t whole_words(std::size_t bytes) {
    return (bytes + 7) & ~std::size_t{7};
}

inline const oopdes::Coroutine& stack_of(StrandRef strand) {
    HITWARP_DEBUG(strand->has_stack());
    const hitwarp::Bytes extra = strand.extra();
    return *reinterpret_cast<const oopdes::Coroutine*>(extra.data() + whole_words(extra.size()));
}
inline oopdes::Coroutine& edit_stack_of(StrandRef strand) {
    strand.edit();
    return const_cast<oopdes::Coroutine&>(stack_of(strand));
}

inline StrandRef owner_of(StrandRef strand) {
    return strand->area == Area::within ? strand->owner() : strand;
}
// Leads from an owner through all strands within it, in the order in which they were started.
inline StrandRef next_branch_of(StrandRef strand) {
    return strand->area == Area::within ? strand->next.as<Strand>() : strand->first_within();
}

}  // namespace detail

// A handle, valid until the process has left its component.
class Process {
public:
    Process() = default;

    // Counts up in the order of announcement within the component.
    std::uint64_t arrival() const { return ref_->number; }
    Time announced() const { return ref_->announced; }

    // The size of its present `spend`, or of the work that it was admitted with.
    double amount() const { return ref_->amount; }

    // Smaller is more urgent. Change it only before the process is admitted.
    Integer priority() const { return ref_->priority; }
    void set_priority(Integer priority) const { ref_.edit().priority = priority; }

    // The encoded arguments of its call.
    hitwarp::Reader arguments() const { return hitwarp::Reader(ref_.extra()); }

    explicit operator bool() const { return static_cast<bool>(ref_); }
    bool operator==(const Process&) const = default;

private:
    friend class Component;
    friend class Areas;
    friend struct detail::Access;
    friend class detail::ComponentControl;
    friend class detail::Interruptions;
    friend class detail::Strands;
    friend class ProcessQueue;

    explicit Process(detail::StrandRef ref) : ref_(ref) {}

    detail::StrandRef ref_;
};

// Every operation takes constant time. A process can be in one such queue at a time.
class ProcessQueue {
public:
    bool empty() const { return !first_; }
    Process front() const { return Process(first_); }

    // Null after the last.
    static Process after(Process process) {
        return Process(process.ref_->next.as<detail::Strand>());
    }

    void push_back(Process process) {
        detail::Strand& strand = process.ref_.edit();
        strand.next = {};
        strand.previous = last_;
        link(last_, process.ref_);
        last_ = process.ref_;
    }

    Process pop_front() {
        const Process process = front();
        remove(process);
        return process;
    }

    void remove(Process process) {
        const detail::StrandRef next = after(process).ref_;
        const detail::StrandRef previous = process.ref_->previous;
        link(previous, next);
        (next ? next.edit().previous : last_) = previous;
    }

private:
    void link(detail::StrandRef before, detail::StrandRef after) {
        if (before) {
            before.edit().next = after.as<detail::Job>();
        } else {
            first_ = after;
        }
    }

    detail::StrandRef first_;
    detail::StrandRef last_;
};

}  // namespace hit
