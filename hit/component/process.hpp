// A process is one execution of a service. This is how control procedures and services without a
// stack see it.
#pragma once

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
class Strands;

// Names a provided service.
struct Address {
    oopdes::Id component = oopdes::nobody;
    std::uint32_t service = 0;
};

enum class Area : std::uint8_t { uncontrolled, announced, entry, service, exit };

enum class Doing : std::uint8_t {
    ready,     // in the ready list, or running
    paused,    // could go on, but its process is not in the service area
    spending,  // works off `work`
    holding,
    calling,
    joining,  // waits for its branches
};

enum class Runs : std::uint8_t {
    service,   // on a stack
    brief,     // a service that waits only as its last act, and so needs no stack
    tail,      // the same, once it waits
    on_entry,  // a service that is done once its work is
    code,      // on a stack
    step,      // code that never waits, and plans its own next turn
};

struct Blob {};

struct Work {
    double amount = 0;  // of the present spend
    double work;        // what is left of it; while it is being served, the mark at which it ends
};

// Any record that begins with a `Work`.
using WorkRef = oopdes::Ref<Work>;

struct Body;

// A thread of control: a process, a branch of CONCURRENT, a BEGIN part or a pending CREATE.
// The arguments, or a closure, follow it. One is made for every call, so a member that is always
// written before it is read has no initial value.
struct Strand : Work {
    using Ref = oopdes::Ref<Strand>;

    Ref owner;        // the process that this is a branch of, or else itself
    Ref parent;       // the strand that started this branch
    Ref next_branch;  // all branches of a process hang from it
    Ref next_ready;
    Ref older;  // among the strands that have begun their code and wait in it
    Ref newer;
    oopdes::Coroutine coroutine;
    oopdes::Ref<Blob> result;
    union {
        Body* body;         // of a process
        void (*code)(Ref);  // of anything else
    };
    std::uint64_t number;  // in the order of arrival
    hitwarp::Place place;
    Address awaited;
    std::uint32_t branches = 0;
    Runs runs;
    Doing doing = Doing::paused;

    // The rest is for processes only.
    Area area = Area::uncontrolled;
    std::uint16_t service;
    Ref next;  // in a ProcessQueue
    Ref previous;
    oopdes::Id caller = oopdes::nobody;
    std::uint32_t nesting = 0;
    oopdes::Ticket ticket;
    std::uint64_t causes = 0;  // a bit for each DUE TO that holds
    Integer priority = 0;
    Time announced;
    Time waiting_since;
    Time waited = 0;

    bool is_process() const { return runs <= Runs::on_entry; }
};

using StrandRef = Strand::Ref;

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
    static Process after(Process process) { return Process(process.ref_->next); }

    void push_back(Process process) {
        detail::Strand& strand = process.ref_.edit();
        strand.next = {};
        strand.previous = last_;
        (last_ ? last_.edit().next : first_) = process.ref_;
        last_ = process.ref_;
    }

    Process pop_front() {
        const Process process = front();
        remove(process);
        return process;
    }

    void remove(Process process) {
        const detail::Strand& strand = *process.ref_;
        (strand.previous ? strand.previous.edit().next : first_) = strand.next;
        (strand.next ? strand.next.edit().previous : last_) = strand.previous;
    }

private:
    detail::StrandRef first_;
    detail::StrandRef last_;
};

}  // namespace hit
