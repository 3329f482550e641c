#include "hit/component/calls.hpp"

#include "hit/component/as_devs.hpp"
#include "hit/component/ledger.hpp"
#include "hit/component/plain_server.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {
namespace {

using oopdes::detail::current_lsm;
using oopdes::detail::Event;

// Larger arguments go the far way, which holds them against the limit of a message.
constexpr std::size_t largest_near_arguments = 1 << 20;

template <class T>
hitwarp::Bytes bytes_of(const T& value) {
    return std::as_bytes(std::span(&value, 1));
}

}  // namespace

// A plain server's jobs are no strands.
bool Calls::is_grant(JobRef job) {
    return (job->nesting & Job::cancellable) != 0 &&
           job.block()->role == oopdes::detail::Role::listed &&
           job.as<Strand>()->runs == Runs::on_entry && job.as<Strand>()->body->is_grant;
}

Ledger& Calls::ledger() {
    if (!ledger_) [[unlikely]]
        ledger_ = oopdes::Ref<Ledger>::make();
    return ledger_.edit();
}

// Null if the call must go the far way, which also finds what is wrong with it.
[[gnu::always_inline]] inline Component* Calls::near_provider(Address to) {
    const StrandRef caller = strands.running();
    if (!caller || to.service >= most_services || caller->nesting >= deepest ||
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
    caller.last_call_failed = false;
    return caller;
}

[[gnu::always_inline]] inline Job& Calls::request(Component& server, Address to, double amount) {
    const JobRef request = JobRef::make(0, 0, oopdes::detail::Role::lent);
    request.block()->owner = &server;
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
    made.block()->owner = provider;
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
    if (caller->depth() >= deepest)
        hitwarp::fault("runaway recursion: service calls are nested {} deep", deepest);
    begin_wait(to);
    const oopdes::Ticket ticket =
        sender.calls_.ledger().tickets.issue(sender, to.component, caller);
    caller.edit_again().work = std::bit_cast<double>(ticket.first);
    caller.edit_again().set_wait_number(ticket.second);
    Event* event = current_lsm->compose(sender, to.component, sender.now(),
                                        MessageKind::call_of(to.service), sizeof(CallHead) + size);
    const std::uint32_t nesting =
        (caller->nesting + 1) | (caller->is_traced() ? Job::owes_legs : 0);
    new (event->payload())
        CallHead{{ticket.first, ticket.second}, caller->causes, caller->place, nesting};
    if (caller->is_traced()) [[unlikely]]
        Trails(sender).begin_call(caller);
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

void Calls::send(Component& sender, oopdes::Id to, oopdes::Kind kind,
                 std::initializer_list<hitwarp::Bytes> parts) {
    std::size_t size = 0;
    for (const hitwarp::Bytes part : parts) size += part.size();
    Event* event = current_lsm->compose(sender, to, sender.now(), kind, size);
    std::byte* place = event->payload();
    for (const hitwarp::Bytes part : parts) copy(std::exchange(place, place + part.size()), part);
    post(sender, event);
}

StrandRef Calls::caller_of(const oopdes::Message& message) {
    Ledger& own = ledger();
    const auto& ticket = head_of<oopdes::Ticket>(message);
    const StrandRef strand =
        own.has_given_up ? own.tickets.try_redeem(ticket) : own.tickets.redeem(ticket);
    HITWARP_DEBUG(!strand || strand->doing == Doing::calling);
    return strand;
}

StrandRef Calls::redeem(Component& receiver, const oopdes::Message& message) {
    const StrandRef strand = caller_of(message);
    if (strand && strand->is_traced()) Trails(receiver).end_call_in_vain(strand);
    return strand;
}

[[gnu::noinline]] StrandRef Calls::receive_return(Component& receiver,
                                                  const oopdes::Message& message) {
    const StrandRef strand = caller_of(message);
    hitwarp::Bytes result = message.bytes().subspan(sizeof(oopdes::Ticket));
    if (strand && strand->is_traced()) [[unlikely]]
        result = Trails(receiver).take_return(strand, result);
    if (strand && !result.empty()) copy(Strands::make_result(strand, result.size()), result);
    return strand;
}

// A port of a DEVS model knows nothing of cancels, so a call to one is always kept.
void Calls::give_up(Component& sender, StrandRef caller, bool keeps) {
    const oopdes::Ticket ticket{std::bit_cast<std::uint64_t>(caller->work), caller->wait_number()};
    ledger().tickets.redeem(ticket);
    ledger().has_given_up = true;
    if (caller->is_traced()) Trails(sender).end_call_in_vain(caller);
    if (!keeps && dynamic_cast<const Component*>(&current_lsm->process(caller->awaited)))
        send(sender, caller->awaited, MessageKind::cancel, {bytes_of(ticket)});
}

void Calls::untie(JobRef job, hitwarp::FunctionRef<bool(oopdes::Id)> parts) {
    if (job->caller != Job::near) return;
    Component& caller = job->calling_component();
    if (!parts(caller.id())) return;
    oopdes::detail::current_store->owner = &caller;
    job.edit().ticket = caller.calls_.ledger().tickets.issue_late(job->calling_strand());
    job.edit().caller = caller.id();
    if (job.block()->role == oopdes::detail::Role::lent)
        job.edit().nesting = 0;  // never set before
    oopdes::detail::current_store->owner = nullptr;
}

void Calls::note_open(JobRef job) {
    if ((job->nesting & Job::cancellable) != 0) ledger().open_calls.put(OpenCall::of(job));
}

JobRef Calls::find_open(const oopdes::Message& cancel) {
    return ledger().open_calls.find({head_of<oopdes::Ticket>(cancel), cancel.sender(), {}}).job;
}

void Calls::forget_caller(JobRef job) {
    close(job);
    job.edit().caller = oopdes::nobody;
}

// A component that can crash makes every process cancellable, whatever its caller is.
void Calls::close(JobRef job) {
    if ((job->nesting & Job::cancellable) == 0) return;
    oopdes::Table<OpenCall>& calls = ledger().open_calls;
    if (calls.find(OpenCall::of(job))) calls.erase(OpenCall::of(job));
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
        provider.calls_.close(job);
        if ((job->nesting & Job::owes_legs) != 0 && provider.is_plain_) [[unlikely]] {
            result = Trails::legs_of_request(
                provider, *job, static_cast<PlainServer&>(provider).clock_.pace.single_speed());
        }
        const hitwarp::Bytes ticket = bytes_of(job->ticket);
        const hitwarp::Bytes bytes = result ? result.extra() : hitwarp::Bytes();
        if (is_grant(job)) {
            const StrandRef process = job.as<Strand>();
            const Grant grant{
                static_cast<std::uint32_t>(process->body - provider.interface_->services.data()),
                static_cast<std::uint32_t>(process.extra().size())};
            send(provider, job->caller, MessageKind::grant,
                 {ticket, bytes_of(grant), process.extra(), bytes});
        } else {
            send(provider, job->caller, MessageKind::reply, {ticket, bytes});
        }
    }
    if (result) result.free();
    job.free();
}

void Calls::send_failure(Component& provider, JobRef job) {
    if (job->caller == Job::near) {
        current_lsm->send_note(provider, job->calling_component(), MessageKind::failure,
                               Component::take_failure, job.block());
        return;
    }
    if (job->caller != oopdes::nobody) {
        provider.calls_.close(job);
        send(provider, job->caller, MessageKind::failure, {bytes_of(job->ticket)});
    }
    job.free();
}

}  // namespace hit::detail
