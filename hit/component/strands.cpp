#include "hit/component/strands.hpp"

#include <cstring>

namespace hit::detail {
namespace {

void run_code(void* running) {
    const StrandRef strand = *static_cast<StrandRef*>(running);
    strand->code(strand);
}

}  // namespace

void Strands::learn_services(const Blueprint& blueprint) {
    for (std::size_t i = 0; i < std::min(bodies_.size(), blueprint.services.size()); ++i) {
        if (blueprint.services[i].causes == 0) bodies_[i] = blueprint.services[i].body;
    }
}

StrandRef Strands::make_uncontrolled(Code code, std::size_t size) {
    const StrandRef ref = StrandRef::make(size);
    Strand& strand = ref.edit();
    strand.owner = ref;
    strand.runs = Runs::code;
    strand.code = code;
    strand.number = 0;
    strand.place = hitwarp::current_place;
    return ref;
}

void Strands::fork(Code code, const void* branch) {
    const StrandRef parent = running_;
    const StrandRef ref = make_uncontrolled(code, sizeof branch);
    std::memcpy(ref.edit_extra(), static_cast<const void*>(&branch), sizeof branch);
    Strand& strand = ref.edit();
    strand.owner = parent->owner;
    strand.parent = parent;
    strand.number = ++numbered_;
    StrandRef last = parent;
    while (last->next_branch) last = last->next_branch;
    last.edit().next_branch = ref;
    ++parent.edit().branches;
    make_ready(ref);
}

std::byte* Strands::make_result(StrandRef strand, std::size_t size) {
    if (strand->result) strand->result.free();
    const auto result = oopdes::Ref<Blob>::make(size);
    strand.edit().result = result;
    return result.edit_extra();
}

void Strands::start_coroutine(StrandRef ref) {
    Strand& strand = ref.edit();
    note_begun(ref);
    if (strand.runs == Runs::service) {
        strand.coroutine.start(strand.body->entry, strand.body);
    } else {
        strand.coroutine.start(oopdes::Coroutine::entry<run_code>, &running_,
                               strand.parent ? &strand.parent->coroutine : nullptr);
    }
}

// A branch uses the locals of the strands above it, so those are on the stack during its turn.
void Strands::run_branch(StrandRef ref) {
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
void Strands::end(StrandRef ref) {
    const Strand& strand = *ref;
    HITWARP_DEBUG(strand.branches == 0);
    note_ended(ref);
    if (strand.parent) {
        StrandRef before = strand.owner;
        while (before->next_branch != ref) before = before->next_branch;
        before.edit().next_branch = strand.next_branch;
        if (--strand.parent.edit().branches == 0) make_ready(strand.parent);
    }
    if (!strand.is_process()) ref.free();
}

}  // namespace hit::detail
