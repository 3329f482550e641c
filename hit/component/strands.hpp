// The threads of control within one component: which of them are ready, which one runs, and how
// each gets its turn. They take turns, so only one runs at a time, up to its next wait.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "hit/component/blueprint.hpp"

namespace hit::detail {

class Strands {
public:
    using Code = void (*)(StrandRef);

    // Call once the blueprint is complete.
    void learn_services(const Blueprint& blueprint);

    // Each makes a record with `size` bytes after it, for the arguments or a closure.
    StrandRef make_process(const Blueprint& blueprint, std::uint32_t service, std::size_t size,
                           Time now) {
        const StrandRef ref = StrandRef::make(size);
        const bool is_known = service < bodies_.size() && bodies_[service];
        Strand& process = ref.edit_again();
        process.body = is_known ? bodies_[service] : blueprint.services[service].body;
        process.owner = ref;
        process.runs = process.body->runs;
        process.number = ++numbered_;
        process.service = static_cast<std::uint16_t>(service);
        process.causes = is_known ? 0 : blueprint.services[service].causes;
        process.area = Area::announced;
        process.announced = process.waiting_since = now;
        return ref;
    }
    static StrandRef make_uncontrolled(Code code, std::size_t size);

    // Adds a branch to the running strand, and makes it ready.
    void fork(Code code, const void* branch);

    // Returns the place for the encoded result of a process, or of a call that a strand has made.
    static std::byte* make_result(StrandRef strand, std::size_t size);

    bool has_ready() const { return static_cast<bool>(first_ready_); }
    void make_ready(StrandRef ref) {
        Strand& strand = ref.edit();
        HITWARP_DEBUG(strand.doing != Doing::ready);
        strand.doing = Doing::ready;
        strand.next_ready = {};
        (first_ready_ ? last_ready_.edit().next_ready : first_ready_) = ref;
        last_ready_ = ref;
    }
    StrandRef take_ready() { return std::exchange(first_ready_, first_ready_->next_ready); }

    // Gives the strand its turn. True if it is a process, and has come to its end.
    bool run(StrandRef ref);

    // Prefetches what a waiting strand needs for its turn, in two steps.
    static void look_ahead(StrandRef strand, int step) {
        if (step == 0) strand.prefetch();
        if (step == 1) strand->coroutine.prefetch();
    }

    StrandRef running() const { return running_; }

    // The running strand then suspends itself, or returns if it is brief.
    void begin_wait(Doing doing) const {
        Strand& strand = running_.edit_again();
        strand.doing = doing;
        strand.place = hitwarp::current_place;
    }

    // The first of those that have begun their code and wait in it. The rest follow by `older`.
    StrandRef newest_begun() const { return newest_begun_; }

private:
    void run_on_stack(StrandRef ref);
    void run_briefly(StrandRef ref);
    void run_branch(StrandRef ref);
    void start_coroutine(StrandRef ref);
    void end(StrandRef ref);

    void note_begun(StrandRef ref) {
        Strand& strand = ref.edit_again();
        strand.older = std::exchange(newest_begun_, ref);
        if (strand.older) strand.older.edit().newer = ref;
    }
    void note_ended(StrandRef ref) {
        const Strand& strand = *ref;
        (strand.newer ? strand.newer.edit().older : newest_begun_) = strand.older;
        if (strand.older) strand.older.edit().newer = strand.newer;
    }

    StrandRef running_;
    StrandRef first_ready_;
    StrandRef last_ready_;
    StrandRef newest_begun_;
    std::uint64_t numbered_ = 0;
    // The first few that no DUE TO names. The blueprint is two more misses of the cache away.
    std::array<Body*, 4> bodies_{};
};

inline bool Strands::run(StrandRef ref) {
    Strand& strand = ref.edit();
    HITWARP_DEBUG(!running_);
    if (strand.owner->area == Area::entry) {
        strand.doing = Doing::paused;
        return false;
    }
    if (strand.runs == Runs::step) {
        strand.code(ref);
        return false;
    }
    if (strand.runs == Runs::service || strand.runs == Runs::code) {
        run_on_stack(ref);
        if (strand.coroutine.suspended()) return false;
        const bool is_process = strand.is_process();
        end(ref);
        return is_process;
    }
    if (strand.runs == Runs::brief) {
        run_briefly(ref);
        return strand.runs != Runs::tail;
    }
    if (strand.runs == Runs::tail) note_ended(ref);
    return true;
}

inline void Strands::run_briefly(StrandRef ref) {
    Strand& strand = ref.edit_again();
    running_ = ref;
    hitwarp::current_place = strand.place;
    strand.body->run_without_stack(Process(ref));
    running_ = {};
    if (strand.doing == Doing::ready) return;
    strand.runs = Runs::tail;
    note_begun(ref);
}

inline void Strands::run_on_stack(StrandRef ref) {
    Strand& strand = ref.edit_again();
    running_ = ref;
    hitwarp::current_place = strand.place;
    if (strand.parent) [[unlikely]] {
        run_branch(ref);
    } else if (strand.coroutine.suspended()) {
        strand.coroutine.resume();
    } else {
        start_coroutine(ref);
    }
    running_ = {};
}

}  // namespace hit::detail
