// What becomes of a stack when one of its processes fails, is cancelled, or parts from its caller.
#include <algorithm>

#include "hislang/code/operations.hpp"
#include "hislang/code/refusal.hpp"
#include "hislang/solve/system/stacks.hpp"

namespace hislang::solve {
namespace {

// A branch has only those stopwatches that were started within it.
bool has_running_stopwatch(const Frame& frame) {
    int running = 0;
    for (std::size_t at = 0; at < frame.next; ++at) {
        const Instruction& instruction = frame.code->instructions[at];
        if (instruction.op == Op::fork && instruction.target > frame.next) running = 0;
        if (instruction.op == Op::start) ++running;
        if (instruction.op == Op::stop) --running;
    }
    return running > 0;
}

void require_no_stopwatch(const Activation& activation) {
    if (std::ranges::any_of(activation, has_running_stopwatch))
        refuse("a process may fail or be cancelled while it takes a time for an UPDATE");
}

}  // namespace

StackId Stacks::after_failure(StackId id) {
    const StackId below = tops_[id].below;
    if (below == no_stack || tops_[below].role == Top::Role::ghost) return below;
    Activation activation = decode(below);
    Frame& frame = activation.back();
    const Type& result = frame.code->instructions[frame.next - 1].signature->result.type;
    if (!result.is(Base::nothing)) frame.operands.push_back(zero_of(result));
    Top caller = tops_[below];
    caller.last_call_failed = true;
    const StackId next = add(caller, activation);
    link(id, next);
    return next;
}

Move Stacks::fail(StackId id, const Activation& activation) {
    if (tops_[id].role == Top::Role::helper) hitwarp::fault("only a process can fail");
    require_no_stopwatch(activation);
    if (!tops_[id].is_process())
        return {.kind = Move::Kind::fail_in_branch, .next = add(tops_[id], activation)};
    return {.kind = Move::Kind::fail, .next = after_failure(id)};
}

StackId Stacks::ghost_at(ComponentId component) {
    return add({no_stack, component, Top::Role::ghost}, {Frame(library_.nothing())});
}

StackId Stacks::moved(StackId id, StackId level, StackId base) {
    if (id == level) return base;
    Top top = tops_[id];
    top.below = moved(top.below, level, base);
    return add(top, decode(id));
}

// Orphans that never left would pile up, so in a steady state they all do.
StackId Stacks::orphan(StackId id, StackId level) {
    note_leaver(id, tops_[level].depth + 1);
    return moved(id, level, ghost_at(tops_[level].component));
}

// The services that it is in clean up one after the other, the innermost first. The first frame of
// a branch only shares the code of its service.
StackId Stacks::stopped(StackId id, StackId level, Top::Fate fate) {
    Top top = tops_[level];
    Activation frames = decode(level);
    require_no_stopwatch(frames);
    Activation left{Frame(library_.nothing())};
    for (Frame& frame : std::span(frames).subspan(top.role == Top::Role::branch ? 1 : 0)) {
        if (frame.code->cleanup == 0 || frame.next <= frame.code->body) continue;
        frame.next = frame.code->cleanup;
        frame.operands.clear();
        left.push_back(std::move(frame));
    }
    top.fate = fate;
    const StackId next = add(top, left);
    link(id, next);
    return next;
}

StackId Stacks::emptied(StackId id) {
    require_no_stopwatch(decode(id));
    Top top = tops_[id];
    top.fate = Top::Fate::none;
    const StackId next = add(top, {Frame(library_.nothing())});
    link(id, next);
    return next;
}

std::pair<StackId, StackId> Stacks::after_reply(StackId id, const std::optional<Value>& result) {
    Top top = tops_[id];
    if (top.has_replied) hitwarp::fault("this process has replied already");
    top.has_replied = true;
    StackId caller = std::exchange(top.below, no_stack);
    const StackId process = add(top, decode(id));
    if (caller == no_stack) {
        link(id, process);
        return {no_stack, process};
    }
    if (result) caller = resume(caller, *result);
    note_leaver(id, top.depth);
    link(id, caller);
    return {caller, process};
}

}  // namespace hislang::solve
