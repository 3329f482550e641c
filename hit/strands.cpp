// How strands begin and end: created processes, pending actions and concurrent branches.
#include <cstring>

#include "hit/areas.hpp"

namespace hit {

using detail::Strand;
using detail::StrandRef;

namespace {

void run_code(void* running) {
    const StrandRef strand = *static_cast<StrandRef*>(running);
    strand->code(strand);
}

}  // namespace

[[gnu::flatten]] std::byte* Component::create_process(detail::Address service, std::size_t size) {
    if (!oopdes::detail::current_store || detail::current_component != this) {
        hitwarp::fault(
            "processes can be created only by their own component, once the run has begun");
    }
    if (service.component != id())
        hitwarp::fault("a component can create processes of its own services only");
    const StrandRef process = make_process(service.service, size);
    process.edit_again().place = hitwarp::current_place;
    announce(process);
    announced_.push_back(Process(process));
    return process.edit_extra();
}

StrandRef Component::make_strand(Code code, std::size_t size) {
    const StrandRef ref = StrandRef::make(size);
    Strand& strand = ref.edit();
    strand.owner = ref;
    strand.runs = detail::Runs::code;
    strand.code = code;
    strand.number = 0;
    strand.place = hitwarp::current_place;
    return ref;
}

std::byte* Component::make_pending(Time time, detail::Runs runs, Code code, std::size_t size) {
    if (!oopdes::detail::current_store || detail::current_component != this) {
        hitwarp::fault(
            "actions can be planned only by their own component, once the run has begun");
    }
    if (time < now())
        hitwarp::fault("the time {} is in the past, which makes the delay negative", time);
    if (!(time < oopdes::forever)) hitwarp::fault("the time {} is not finite", time);
    const StrandRef strand = make_strand(code, size);
    strand.edit().runs = runs;
    strand.edit().doing = detail::Doing::holding;
    send_wake_up(time, strand);
    return strand.edit_extra();
}

void Component::fork(Code code, const void* branch) {
    const StrandRef parent = running("start branches");
    const StrandRef ref = make_strand(code, sizeof branch);
    std::memcpy(ref.edit_extra(), static_cast<const void*>(&branch), sizeof branch);
    Strand& strand = ref.edit();
    strand.owner = parent->owner;
    strand.parent = parent;
    strand.number = ++arrivals_;
    StrandRef last = parent;
    while (last->next_branch) last = last->next_branch;
    last.edit().next_branch = ref;
    ++parent.edit().branches;
    make_ready(ref);
}

void Component::join() {
    if (running("start branches")->branches == 0) return;
    begin_wait(detail::Doing::joining);
    oopdes::Coroutine::suspend();
}

void Component::start_coroutine(StrandRef ref) {
    Strand& strand = ref.edit();
    note_begun(ref);
    if (strand.runs == detail::Runs::service) {
        detail::Body* body = blueprint_->services[strand.service].body;
        strand.coroutine.start(body->entry, body);
    } else {
        strand.coroutine.start(oopdes::Coroutine::entry<run_code>, &running_,
                               strand.parent ? &strand.parent->coroutine : nullptr);
    }
}

// A branch uses the locals of the strands above it, so those are on the stack during its turn.
void Component::run_branch(StrandRef ref) {
    for (StrandRef above = ref->parent; above; above = above->parent) above->coroutine.load();
    if (ref->coroutine.suspended()) {
        ref.edit().coroutine.resume();
    } else {
        start_coroutine(ref);
    }
    for (StrandRef above = ref->parent; above; above = above->parent)
        above.edit().coroutine.store();
}

// A process stays on, until it has left the component.
void Component::end_strand(StrandRef ref) {
    const Strand& strand = *ref;
    note_ended(ref);
    if (strand.parent) {
        StrandRef before = strand.owner;
        while (before->next_branch != ref) before = before->next_branch;
        before.edit().next_branch = strand.next_branch;
        if (--strand.parent.edit().branches == 0) make_ready(strand.parent);
    }
    if (!strand.is_process()) ref.free();
}

std::byte* Component::make_result(StrandRef strand, std::size_t size) {
    if (strand->result) strand->result.free();
    const auto result = oopdes::Ref<detail::Blob>::make(size);
    strand.edit().result = result;
    return result.edit_extra();
}

}  // namespace hit
