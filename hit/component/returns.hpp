// The members of `Calls` for a return within a unit. Every departure passes through them, so they
// are inline; but they need the LSM, which models do not see.
#pragma once

#include "hit/component/component.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {

[[gnu::always_inline]] inline StrandRef Calls::receive_return(JobRef job) {
    const StrandRef strand = job->calling_strand();
    HITWARP_DEBUG(strand->doing == Doing::calling);
    // A plain server's jobs are no strands, and have no result.
    if (job.block()->role == oopdes::detail::Role::listed) {
        if (const auto result = job.as<Strand>()->result) {
            result.edit();
            result.block()->owner = strand.block()->owner;
            if (const auto unread = std::exchange(strand.edit().result, result)) unread.free();
        }
    }
    job.free();
    return strand;
}

[[gnu::always_inline]] inline void Calls::send_return(Component& provider, JobRef job,
                                                      oopdes::Ref<Blob> result) {
    if (job->caller == oopdes::nobody && !result) return job.free();
    if (job->caller != Job::near) [[unlikely]]
        return return_far(provider, job, result);
    if (result) oopdes::detail::Lsm::check_payload(sizeof(oopdes::Ticket) + result.extra().size());
    oopdes::detail::current_lsm->send_note(provider, job->calling_component(), MessageKind::reply,
                                           Component::take_return, job.block());
}

[[gnu::always_inline]] inline void Calls::prefetch_caller(const Job& job) {
    if (job.caller != Job::near) return;
    job.calling_strand().block()->prefetch(sizeof(Strand));
    oopdes::detail::current_lsm->prefetch_simprocess(&job.calling_component());
}

}  // namespace hit::detail
