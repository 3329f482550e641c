// The threads of control within a component: which of them are ready, which one runs, and how each
// gets its turn. They take turns, so only one runs at a time, up to its next wait. None is ready or
// running between events, so a thread needs one `Strands` for all its components.
#pragma once

#include <cstdint>
#include <utility>

#include "hit/component/interface.hpp"

namespace hit::detail {

// Strands in order, linked by `next_ready`. Each must have been edited in this event.
class StrandQueue {
public:
    bool empty() const { return !first_; }
    void push(StrandRef strand) {
        strand.edit_again().next_ready = {};
        (first_ ? last_.edit_again().next_ready : first_) = strand;
        last_ = strand;
    }
    void push_front(StrandRef strand) {
        if (!first_) last_ = strand;
        strand.edit_again().next_ready = std::exchange(first_, strand);
    }
    StrandRef pop() { return std::exchange(first_, first_->next_ready); }

private:
    StrandRef first_;
    StrandRef last_;
};

class Strands {
public:
    using Code = void (*)(StrandRef);

    // Each makes a record with `size` bytes after it, for the arguments or a closure. Of a process
    // the maker sets the caller, the nesting and the place.
    static StrandRef make_process(const Body& body, oopdes::Id home, std::size_t size,
                                  std::uint64_t causes) {
        const StrandRef ref = make(size, body.locals);
        Strand& process = ref.edit_again();
        process.body = &body;
        process.causes = causes | body.causes;
        process.home = home;
        process.runs = body.runs;
        process.doing = Doing::paused;
        process.area = Area::announced;
        return ref;
    }
    static StrandRef make_uncontrolled(Runs runs, Code code, oopdes::Id home, std::size_t size);

    // Call when a process is announced.
    static void begin_process(StrandRef ref, std::uint64_t number, Time now) {
        Strand& process = ref.edit();
        process.number = number;
        process.announced = process.waiting_since = now;
        process.amount = process.waited = 0;
        if (process.runs == Runs::service) new (&edit_stack_of(ref)) oopdes::Coroutine();
    }

    // Each starts a strand within the running one, which must then wait if it `is_joining`, and
    // returns the place for `size` bytes. The second goes on at that step of the running service.
    std::byte* fork(Code code, std::size_t size, std::uint64_t number, bool is_cancellable);
    std::byte* fork_step(int step, std::size_t size, std::uint64_t number);
    std::byte* call_here(const Body& body, std::size_t size, std::uint64_t number);
    bool is_joining() const { return running_->doing == Doing::joining; }

    // The bytes that were given to such a branch: to the running one, or so many levels above it.
    std::byte* bytes_of_step_branch(int above) const;

    // Returns the place for the encoded result of a process, or of a call that a strand has made.
    static std::byte* make_result(StrandRef strand, std::size_t size);

    bool has_ready() const { return !ready_.empty(); }
    void make_ready(StrandRef ref) {
        Strand& strand = ref.edit();
        HITWARP_DEBUG(strand.doing != Doing::ready);
        strand.doing = Doing::ready;
        ready_.push(ref);
    }
    StrandRef take_ready() { return ready_.pop(); }

    // Gives the strand its turn. True if it is a process, and has come to its end.
    bool run(StrandRef ref, Component& home);

    StrandRef running() const { return running_; }

    // The running strand then suspends itself, or returns if it is stepwise.
    void begin_wait(Doing doing) const {
        Strand& strand = running_.edit_again();
        strand.doing = doing;
        strand.place = hitwarp::current_place;
    }

    // After an event that has ended in an exception.
    void clear() {
        running_ = {};
        ready_ = created = {};
    }

    // After the run: those of a component that wait for a return, the latest to begin first.
    static std::vector<StrandRef> calling_in(oopdes::Id home);

    // Processes that the running event has created, in a component that accepts all.
    StrandQueue created;

private:
    static StrandRef make(std::size_t size, std::size_t locals) {
        const auto ref =
            StrandRef::make(size, whole_words(size) + locals, oopdes::detail::Role::listed);
        ref.block()->kind = 0;
        return ref;
    }

    void adopt(StrandRef child, std::uint64_t number);
    bool take_step(StrandRef ref, Strand& holder, Component& home);
    bool run_in_general(StrandRef ref, Component& home);
    bool run_stepwise(StrandRef ref, Component& home, bool stops);
    bool run_on_stack(StrandRef ref, Component& home, bool stops);
    void take_turn(StrandRef ref, Component& home, bool stops);
    void end_within(StrandRef ref);

    StrandRef running_;
    StrandQueue ready_;
};

inline constinit thread_local Strands strands;

// `holder` has the arguments and locals. True if the strand has ended.
[[gnu::always_inline]] inline bool Strands::take_step(StrandRef ref, Strand& holder,
                                                      Component& home) {
    Strand& strand = ref.edit_again();
    if (strand.step == Strand::waits_last) return true;
    if (strand.step == Strand::ended) strand.begun = oopdes::detail::current_store->next_serial();
    running_ = ref;
    hitwarp::current_place = strand.place;
    const int step =
        (home.*strand.body->steps)(reinterpret_cast<std::byte*>(&holder + 1), strand.step);
    strand.step = static_cast<std::int16_t>(step);
    running_ = {};
    return step == Strand::ended;
}

inline bool Strands::run(StrandRef ref, Component& home) {
    Strand& strand = ref.edit();
    HITWARP_DEBUG(!running_);
    if (strand.area == Area::service && !has(ref, Flag::doomed | Flag::has_grant | Flag::ended))
        [[likely]] {
        if (strand.runs == Runs::stepwise) [[likely]]
            return take_step(ref, strand, home);
        if (strand.runs == Runs::on_entry) return true;
    } else if (strand.runs == Runs::tick) {
        strand.code(ref);
        return false;
    }
    return run_in_general(ref, home);
}

}  // namespace hit::detail
