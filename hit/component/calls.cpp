#include "hit/component/calls.hpp"

#include "hit/component/as_devs.hpp"
#include "hit/component/plain_server.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {
namespace {

using oopdes::detail::current_lsm;
using oopdes::detail::Event;

// Larger arguments go the far way, which holds them against the limit of a message.
constexpr std::size_t largest_near_arguments = 1 << 20;

}  // namespace

// Null if the call must go the far way, which also finds what is wrong with it.
[[gnu::always_inline]] inline Component* Calls::near_provider(Address to) {
    const StrandRef caller = strands.running();
    if (!caller || to.service >= Address::elsewhere || caller->nesting >= deepest ||
        !current_lsm->takes_notes(to.component)) [[unlikely]]
        return nullptr;
    return static_cast<Component*>(&current_lsm->process(to.component));
}

[[gnu::always_inline]] inline const Strand& Calls::begin_wait(Address to) {
    Strand& caller = strands.running().edit_again();
    caller.place = hitwarp::current_place;
    caller.awaited = to.component;
    caller.awaited_service = static_cast<std::uint16_t>(to.service);
    caller.doing = Doing::calling;
    return caller;
}

[[gnu::always_inline]] inline Job& Calls::request(Component& server, Address to, double amount) {
    const JobRef request = JobRef::make();
    Job& job = request.edit_again();
    Component& sender = *current_component;
    job.amount = amount;
    job.causes = begin_wait(to).causes;
    job.set_near_caller(strands.running(), sender);
    current_lsm->send_note(sender, server, MessageKind::call, PlainServer::take_call,
                           request.block());
    return job;
}

[[gnu::noinline, gnu::flatten]] std::byte* Calls::begin(Address to, std::size_t size) {
    Component* const provider = near_provider(to);
    if (!provider || size > largest_near_arguments) [[unlikely]]
        return begin_far(to, size);
    if (provider->is_plain_) [[unlikely]]
        return reinterpret_cast<std::byte*>(&request(*provider, to, 0).amount);
    const Strand& caller = begin_wait(to);
    const StrandRef made = Strands::make_process(provider->interface_->services[to.service],
                                                 to.component, size, caller.causes);
    Strand& process = made.edit_again();
    process.set_near_caller(strands.running(), *current_component);
    process.nesting = caller.nesting + 1;
    process.place = caller.place;
    current_lsm->send_note(*current_component, *provider, MessageKind::call_of(to.service),
                           Component::take_call, made.block());
    return reinterpret_cast<std::byte*>(&process + 1);
}

// With a block at hand it calls nothing that returns here, and so need not save registers.
[[gnu::flatten]] void Calls::make(Address to, double amount) {
    constexpr std::size_t bytes = sizeof(oopdes::detail::MemoryBlock) + sizeof(Job);
    Component* const provider = near_provider(to);
    if (!provider || !provider->is_plain_ || !oopdes::detail::current_store->has_at_hand(bytes))
        return make_in_general(to, amount);
    request(*provider, to, amount);
}

[[gnu::noinline]] void Calls::make_in_general(Address to, double amount) {
    std::memcpy(begin(to, sizeof amount), &amount, sizeof amount);
    end();
}

[[gnu::noinline]] std::byte* Calls::begin_far(Address to, std::size_t size) {
    if (!current_component) hitwarp::fault("only a process can call a service");
    Component& sender = *current_component;
    const StrandRef caller = sender.running("call a service");
    if (to.component == oopdes::nobody) hitwarp::fault("a used service is called but not bound");
    if (caller->nesting >= deepest)
        hitwarp::fault("runaway recursion: service calls are nested {} deep", deepest);
    begin_wait(to);
    auto& tickets = sender.calls_.tickets_;
    if (!tickets) tickets = oopdes::Ref<oopdes::Tickets<Strand>>::make();
    const oopdes::Ticket ticket = tickets.edit().issue(sender, to.component, caller);
    Event* event = current_lsm->compose(sender, to.component, sender.now(),
                                        MessageKind::call_of(to.service), sizeof(CallHead) + size);
    new (event->payload())
        CallHead{{ticket.first, ticket.second}, caller->causes, caller->place, caller->nesting + 1};
    unsent_call = event;
    return event->payload() + sizeof(CallHead);
}

[[gnu::noinline]] void Calls::send_far() {
    post(*current_component, std::exchange(unsent_call, nullptr));
}

void Calls::post(const Component& sender, Event* event) {
    if (current_lsm->depth_step() > 1) {
        const auto& receiver = static_cast<const Component&>(sender.world()[event->key.receiver]);
        const oopdes::Id block = Access::blueprint(sender).block;
        if (Access::blueprint(receiver).block != block) return send_through_block(event, block);
    }
    current_lsm->post(event);
}

[[gnu::noinline]] StrandRef Calls::receive_return(const oopdes::Message& message) {
    if (!tickets_) tickets_ = oopdes::Ref<oopdes::Tickets<Strand>>::make();
    const StrandRef strand = tickets_.edit().redeem(head_of<oopdes::Ticket>(message));
    HITWARP_DEBUG(strand->doing == Doing::calling);
    const hitwarp::Bytes result = message.bytes().subspan(sizeof(oopdes::Ticket));
    if (!result.empty()) copy(Strands::make_result(strand, result.size()), result);
    return strand;
}

StrandRef Calls::receive_call(const oopdes::Message& message, const Body& body,
                              oopdes::Id provider) {
    const auto& call = head_of<CallHead>(message);
    const hitwarp::Bytes arguments = message.bytes().subspan(sizeof call);
    const StrandRef ref = Strands::make_process(body, provider, arguments.size(), call.causes);
    Strand& process = ref.edit_again();
    read_call(message, process);
    process.place = call.place;
    copy(reinterpret_cast<std::byte*>(&process + 1), arguments);
    return ref;
}

void Calls::read_call(const oopdes::Message& message, Job& job) {
    const auto& call = head_of<CallHead>(message);
    job.caller = message.sender();
    job.ticket.first = call.ticket.first;
    job.ticket.second = call.ticket.second;
    job.nesting = static_cast<std::uint32_t>(call.nesting);
}

[[gnu::noinline]] void Calls::return_far(Component& provider, JobRef job,
                                         oopdes::Ref<Blob> result) {
    if (job->caller != oopdes::nobody) {
        const hitwarp::Bytes bytes = result ? result.extra() : hitwarp::Bytes();
        Event* event = current_lsm->compose(provider, job->caller, provider.now(),
                                            MessageKind::reply, sizeof job->ticket + bytes.size());
        new (event->payload()) oopdes::Ticket{job->ticket.first, job->ticket.second};
        copy(event->payload() + sizeof job->ticket, bytes);
        post(provider, event);
    }
    if (result) result.free();
    job.free();
}

}  // namespace hit::detail
