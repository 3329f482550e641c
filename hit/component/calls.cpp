#include "hit/component/calls.hpp"

#include "hit/component/as_devs.hpp"
#include "hit/component/component.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {
namespace {

using oopdes::detail::current_lsm;
using oopdes::detail::Event;

constinit thread_local Event* unsent_call = nullptr;

}  // namespace

inline bool Calls::is_in_other_block(const oopdes::SimProcess& owner, oopdes::Id other) const {
    return block != oopdes::nobody &&
           Access::block(static_cast<const Component&>(owner.world()[other])) != block;
}

inline void Calls::post(const oopdes::SimProcess& owner, Event* event) const {
    if (is_in_other_block(owner, event->key.receiver)) [[unlikely]] {
        send_through_block(event, block);
    } else {
        current_lsm->post(event);
    }
}

[[gnu::flatten]] std::byte* Calls::begin(oopdes::SimProcess& owner, StrandRef strand, Address to,
                                         std::size_t size) {
    const Strand& process = *strand->owner;
    if (to.component == oopdes::nobody) hitwarp::fault("a used service is called but not bound");
    if (process.nesting >= deepest)
        hitwarp::fault("runaway recursion: service calls are nested {} deep", deepest);
    Strand& caller = strand.edit_again();
    caller.awaited = to;
    caller.doing = Doing::calling;
    caller.place = hitwarp::current_place;
    oopdes::detail::Lsm& lsm = *current_lsm;
    if (lsm.is_large()) lsm.prefetch_simprocess(to.component);
    const bool is_near = lsm.is_near(to.component) && !is_in_other_block(owner, to.component);
    const oopdes::Ticket ticket = tickets_.issue(owner, to.component, is_near, strand);
    const auto kind = static_cast<oopdes::Kind>(MessageKind::call + to.service);
    Event* event = lsm.compose(owner, to.component, owner.now(), kind, sizeof(CallHead) + size);
    new (event->payload()) CallHead{
        {ticket.first, ticket.second}, process.causes, hitwarp::current_place, process.nesting + 1};
    unsent_call = event;
    return event->payload() + sizeof(CallHead);
}

void Calls::send(const oopdes::SimProcess& owner) const {
    post(owner, unsent_call);
}

[[gnu::flatten]] void Calls::send_return(oopdes::SimProcess& owner, oopdes::Id caller,
                                         const oopdes::Ticket& ticket,
                                         hitwarp::Bytes result) const {
    Event* event = current_lsm->compose(owner, caller, owner.now(), MessageKind::reply,
                                        sizeof ticket + result.size());
    new (event->payload()) oopdes::Ticket{ticket.first, ticket.second};
    copy(event->payload() + sizeof ticket, result);
    post(owner, event);
}

}  // namespace hit::detail
