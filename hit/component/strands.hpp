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
        if (process.runs == Runs::service) new (&edit_stack_of(ref)) StackState{{}, ref, {}, {}};
    }

    // Adds a branch to the running strand, and makes it ready.
    void fork(Code code, const void* branch, std::uint64_t number);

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
        return StrandRef::make(size, whole_words(size) + locals, oopdes::detail::Role::listed);
    }

    bool run_on_stack(StrandRef ref, Component& home);
    void take_turn(StrandRef ref, Component& home);
    void end(StrandRef ref);

    StrandRef running_;
    StrandQueue ready_;
    std::uint64_t begun_ = 0;
};

inline constinit thread_local Strands strands;

inline bool Strands::run(StrandRef ref, Component& home) {
    Strand& strand = ref.edit();
    HITWARP_DEBUG(!running_);
    if (strand.area == Area::entry) [[unlikely]] {
        strand.doing = Doing::paused;
        return false;
    }
    if (strand.runs == Runs::stepwise) [[likely]] {
        if (strand.step == Strand::waits_last) return true;
        if (strand.step == Strand::ended) strand.begun = ++begun_;
        running_ = ref;
        hitwarp::current_place = strand.place;
        const int step =
            (home.*strand.body->steps)(reinterpret_cast<std::byte*>(&strand + 1), strand.step);
        strand.step = static_cast<std::int16_t>(step);
        running_ = {};
        return step == Strand::ended;
    }
    if (strand.runs == Runs::tick) {
        strand.code(ref);
        return false;
    }
    return strand.runs == Runs::on_entry || run_on_stack(ref, home);
}

}  // namespace hit::detail
