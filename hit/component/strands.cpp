#include "hit/component/strands.hpp"

#include <algorithm>
#include <cstring>

namespace hit::detail {
namespace {

void run_code(void*) {
    const StrandRef strand = strands.running();
    strand->code(strand);
}

}  // namespace

StrandRef Strands::make_uncontrolled(Runs runs, Code code, oopdes::Id home, std::size_t size) {
    const StrandRef ref = make(size, runs == Runs::tick ? 0 : sizeof(StackState));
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
    if (strand.has_stack()) new (&edit_stack_of(ref)) StackState{{}, ref, {}, {}};
    return ref;
}

void Strands::fork(Code code, const void* branch, std::uint64_t number) {
    const StrandRef parent = running_;
    const StrandRef ref = make_uncontrolled(Runs::branch, code, parent->home, sizeof branch);
    std::memcpy(ref.edit_extra(), static_cast<const void*>(&branch), sizeof branch);
    Strand& strand = ref.edit();
    strand.causes = parent->causes;
    strand.nesting = parent->nesting;
    strand.number = number;
    edit_stack_of(ref).owner = owner_of(parent);
    edit_stack_of(ref).parent = parent;
    StrandRef last = parent;
    while (const StrandRef next = next_branch_of(last)) last = next;
    edit_stack_of(last).next_branch = ref;
    ++edit_stack_of(parent).branches;
    make_ready(ref);
}

std::byte* Strands::make_result(StrandRef strand, std::size_t size) {
    if (strand->result) strand->result.free();
    const auto result = oopdes::Ref<Blob>::make(size);
    strand.edit().result = result;
    return result.edit_extra();
}

// A branch uses the locals of the strands above it, so those are on the stack during its turn.
bool Strands::run_on_stack(StrandRef ref, Component& home) {
    const StackState& stack = stack_of(ref);
    if (stack.owner->area == Area::entry) {
        ref.edit_again().doing = Doing::paused;
        return false;
    }
    running_ = ref;
    hitwarp::current_place = ref->place;
    for (StrandRef above = stack.parent; above; above = stack_of(above).parent)
        stack_of(above).coroutine.load();
    take_turn(ref, home);
    for (StrandRef above = stack.parent; above; above = stack_of(above).parent)
        edit_stack_of(above).coroutine.store();
    running_ = {};
    if (stack.coroutine.suspended()) return false;
    const bool is_process = ref->is_process();
    end(ref);
    return is_process;
}

inline void Strands::take_turn(StrandRef ref, Component& home) {
    StackState& stack = edit_stack_of(ref);
    if (stack.coroutine.suspended()) return stack.coroutine.resume();
    Strand& strand = ref.edit_again();
    strand.begun = ++begun_;
    if (strand.runs == Runs::service) {
        stack.coroutine.start(strand.body->entry, strand.body->closure_for(home));
    } else {
        stack.coroutine.start(oopdes::Coroutine::entry<run_code>, nullptr,
                              stack.parent ? &stack_of(stack.parent).coroutine : nullptr);
    }
}

// A process stays on, until it has left the component.
void Strands::end(StrandRef ref) {
    const StackState& stack = stack_of(ref);
    HITWARP_DEBUG(stack.branches == 0);
    ref.edit_again().doing = Doing::ready;
    if (stack.parent) {
        StrandRef before = stack.owner;
        while (next_branch_of(before) != ref) before = next_branch_of(before);
        edit_stack_of(before).next_branch = stack.next_branch;
        if (--edit_stack_of(stack.parent).branches == 0) make_ready(stack.parent);
    }
    if (!ref->is_process()) ref.free();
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
