#include "hit/component/strands.hpp"

#include <algorithm>
#include <cstring>

#include "hit/component/trails.hpp"

namespace hit::detail {
namespace {

void run_code(void*) {
    const StrandRef strand = strands.running();
    strand->code(strand);
}

StrandRef holder_of(StrandRef strand) {
    return strand->runs == Runs::step_branch
               ? *reinterpret_cast<const StrandRef*>(strand.extra().data())
               : strand;
}

bool cleans_up(StrandRef strand) {
    return has(strand, Flag::has_cleanup) && !has(strand, Flag::skips_cleanup);
}

}  // namespace

StrandRef Strands::make_uncontrolled(Runs runs, Code code, oopdes::Id home, std::size_t size) {
    const StrandRef ref = make(size, runs >= Runs::tick ? 0 : sizeof(oopdes::Coroutine));
    Strand& strand = ref.edit_again();
    strand.amount = 0;
    strand.causes = 0;
    strand.caller = oopdes::nobody;
    strand.nesting = 0;
    strand.code = code;
    strand.place = hitwarp::current_place;
    strand.home = home;
    strand.runs = runs;
    strand.doing = Doing::paused;
    strand.area = Area::uncontrolled;
    strand.number = 0;
    if (strand.has_stack()) new (&edit_stack_of(ref)) oopdes::Coroutine();
    return ref;
}

void Strands::adopt(StrandRef child, std::uint64_t number) {
    Strand& parent = running_.edit_again();
    if (parent.doing != Doing::joining) {
        begin_wait(Doing::joining);
        parent.children() = 0;
        parent.next_ready = {};
    }
    ++parent.children();
    const StrandRef owner = owner_of(running_);
    Strand& strand = child.edit_again();
    strand.area = Area::within;
    strand.doing = Doing::ready;
    strand.number = number;
    strand.nesting = parent.nesting;
    strand.causes = parent.causes;
    strand.ticket = {std::bit_cast<std::uint64_t>(owner), std::bit_cast<std::uint64_t>(running_)};
    strand.next = {};
    if (const StrandRef first = owner->first_within()) {
        strand.previous = std::exchange(first.edit().previous, child);
        strand.previous.edit().next = child.as<Job>();
    } else {
        owner.edit().next_ready = strand.previous = child;
    }
}

std::byte* Strands::fork(Code code, std::size_t size, std::uint64_t number, bool is_cancellable) {
    const StrandRef ref = make_uncontrolled(Runs::branch, code, running_->home, size);
    adopt(ref, number);
    if (is_cancellable) ref.edit_again().nesting |= Job::cancellable;
    ready_.push(ref);
    return ref.edit_extra();
}

// The strand that has the locals comes before those bytes.
std::byte* Strands::fork_step(int step, std::size_t size, std::uint64_t number) {
    const StrandRef ref =
        make_uncontrolled(Runs::step_branch, nullptr, running_->home, sizeof running_ + size);
    adopt(ref, number);
    Strand& strand = ref.edit_again();
    strand.body = running_->body;
    strand.step = static_cast<std::int16_t>(step);
    strand.begun = oopdes::detail::current_store->next_serial();
    strand.nesting |= Job::cancellable;
    new (&strand + 1) StrandRef(holder_of(running_));
    ready_.push(ref);
    return ref.edit_extra() + sizeof running_;
}

std::byte* Strands::bytes_of_step_branch(int above) const {
    StrandRef branch = running_;
    for (; above > 0; --above) branch = branch->parent();
    return branch.edit_extra() + sizeof branch;
}

// It runs next, as the callee of a function would.
std::byte* Strands::call_here(const Body& body, std::size_t size, std::uint64_t number) {
    const StrandRef ref = make_process(body, running_->home, size, 0);
    begin_process(ref, number, 0);
    adopt(ref, number);
    Strand& strand = ref.edit_again();
    ++strand.nesting;
    strand.caller = oopdes::nobody;
    strand.place = hitwarp::current_place;
    strand.last_call_failed = running_->last_call_failed;
    ready_.push_front(ref);
    return ref.edit_extra();
}

std::byte* Strands::make_result(StrandRef strand, std::size_t size) {
    if (strand->result) strand->result.free();
    const auto result = oopdes::Ref<Blob>::make(size);
    strand.edit().result = result;
    return result.edit_extra();
}

// To stop takes no place, unless there is something to clean up.
[[gnu::noinline]] bool Strands::run_in_general(StrandRef ref, Component& home) {
    const bool stops = has(ref, Flag::doomed);
    if (owner_of(ref)->area == Area::entry && (!stops || cleans_up(ref))) {
        ref.edit_again().doing = Doing::paused;
        return false;
    }
    if (has(ref, Flag::has_grant)) std::bit_cast<oopdes::Ref<Blob>>(ref->work).free();
    clear_flags(ref, Flag::doomed | Flag::has_grant);
    if (stops) set_flags(ref, Flag::stopped);
    const bool has_ended =
        has(ref, Flag::ended) || ref->runs == Runs::on_entry ||
        (ref->has_stack() ? run_on_stack(ref, home, stops) : run_stepwise(ref, home, stops));
    if (!has_ended) return false;
    ref.edit_again().doing = Doing::ready;
    // A process stays on, until it has left the component.
    if (ref->is_process()) return true;
    if (ref->is_traced()) [[unlikely]]
        Trails(home).end_within(ref);
    if (ref->area == Area::within) end_within(ref);
    if (ref->result) ref->result.free();
    ref.free();
    return false;
}

inline bool Strands::run_stepwise(StrandRef ref, Component& home, bool stops) {
    if (stops && !cleans_up(ref)) return true;
    if (stops) ref.edit_again().step = Strand::cleans_up;
    return take_step(ref, holder_of(ref).edit(), home);
}

// A branch uses the locals of the strands above it, so those are on the stack during its turn.
inline bool Strands::run_on_stack(StrandRef ref, Component& home, bool stops) {
    if (stops && !stack_of(ref).suspended()) return true;
    running_ = ref;
    hitwarp::current_place = ref->place;
    for (StrandRef below = ref; below->runs == Runs::branch; below = below->parent())
        stack_of(below->parent()).load();
    take_turn(ref, home, stops);
    for (StrandRef below = ref; below->runs == Runs::branch; below = below->parent())
        edit_stack_of(below->parent()).store();
    running_ = {};
    return !stack_of(ref).suspended();
}

inline void Strands::take_turn(StrandRef ref, Component& home, bool stops) {
    oopdes::Coroutine& coroutine = edit_stack_of(ref);
    if (stops) return coroutine.unwind();
    if (coroutine.suspended()) return coroutine.resume();
    Strand& strand = ref.edit_again();
    strand.begun = oopdes::detail::current_store->next_serial();
    if (strand.runs == Runs::service) {
        coroutine.start(strand.body->entry, strand.body->closure_for(home), nullptr, strand.home);
    } else {
        coroutine.start(oopdes::Coroutine::entry<run_code>, nullptr,
                        strand.runs == Runs::branch ? &stack_of(strand.parent()) : nullptr,
                        strand.home);
    }
}

void Strands::end_within(StrandRef ref) {
    Strand& strand = ref.edit_again();
    const StrandRef first = strand.owner()->first_within();
    const StrandRef next = next_branch_of(ref);
    (next ? next : first).edit().previous = strand.previous;
    if (ref == first) {
        strand.owner().edit().next_ready = next;
    } else {
        strand.previous.edit().next = strand.next;
    }
    Strand& parent = strand.parent().edit();
    if (strand.runs == Runs::branch || strand.runs == Runs::step_branch) {
        if (--parent.children() == 0) make_ready(strand.parent());
        return;
    }
    std::swap(parent.result, strand.result);
    parent.last_call_failed = strand.last_call_failed;
    parent.doing = Doing::ready;
    ready_.push_front(strand.parent());
}

std::vector<StrandRef> Strands::calling_in(oopdes::Id home) {
    using oopdes::detail::MemoryBlock;
    const auto home_of = [](MemoryBlock* block) { return StrandRef::of(block)->home; };
    std::vector<StrandRef> calling;
    for (MemoryBlock* block : oopdes::detail::current_store->listed(home, home_of)) {
        if (StrandRef::of(block)->doing == Doing::calling) calling.push_back(StrandRef::of(block));
    }
    std::ranges::sort(calling, std::greater(), [](StrandRef strand) { return strand->begun; });
    return calling;
}

}  // namespace hit::detail
