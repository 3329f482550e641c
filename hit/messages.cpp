// The protocol of HIT: calls, returns and timers, and the ways in which a process waits for them.
#include "hit/messages.hpp"

#include <cmath>
#include <cstring>

#include "hit/areas.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit {

using detail::Doing;
using detail::MessageKind;
using detail::Strand;
using oopdes::detail::current_lsm;
using oopdes::detail::Event;

namespace {

// The arguments follow.
struct Call {
    oopdes::Ticket ticket;
    std::uint64_t causes;
    hitwarp::Place place;
    std::uint64_t nesting;
};

template <class T>
T head_of(const oopdes::Message& message) {
    T head;
    std::memcpy(static_cast<void*>(&head), message.bytes().data(), sizeof head);
    return head;
}

// Arguments are mostly a number or two, for which calling memcpy would cost more than the copy.
void copy(std::byte* to, hitwarp::Bytes from) {
    if (from.size() == 8) {
        std::memcpy(to, from.data(), 8);
    } else if (!from.empty()) {
        std::memcpy(to, from.data(), from.size());
    }
}

void check_amount(double amount) {
    if (amount < 0) hitwarp::fault("the amount of work {} is negative", amount);
    if (!std::isfinite(amount)) hitwarp::fault("the amount of work {} is not finite", amount);
}

}  // namespace

void Component::start() {
    detail::current_component = this;
    if (blueprint_->probe) meter_ = detail::Meter::make(*blueprint_->probe);
    make_ready(make_strand([](StrandRef) { detail::current_component->begin(); }, 0));
    settle();
    set_timer();
}

void Component::handle(const oopdes::Message& message) {
    detail::current_component = this;
    if (meter_ && now() > meter_->time) {
        meter_.edit().advance(now(), {population_, serving_, clock_.utilization(serving_)});
    }
    // Work that ends now has ended, whatever else happens at this instant.
    if (work_ends_at_ <= now()) {
        clock_.take_ended(now(), [&](StrandRef strand) { make_ready(strand); });
        if (message.kind() != MessageKind::timer || alarm_at_ <= now()) settle();
    }
    if (message.kind() >= MessageKind::call) {
        receive_call(message);
    } else if (message.kind() == MessageKind::reply) {
        receive_return(message);
    } else if (message.kind() == MessageKind::wake_up) {
        make_ready(head_of<StrandRef>(message));
    } else {
        if (timer_at_ <= now()) timer_at_ = oopdes::forever;
        if (alarm_at_ <= now()) {
            alarm_at_ = oopdes::forever;
            schedule_->on_alarm(Areas(*this));
        }
    }
    settle();
    set_timer();
}

// A timer that has become too early finds nothing to do, and sets the next one.
inline void Component::set_timer() {
    work_ends_at_ = clock_.next_end();
    const Time time = std::min(work_ends_at_, alarm_at_);
    if (time >= timer_at_) return;
    timer_at_ = time;
    oopdes::detail::Lsm& lsm = *current_lsm;
    lsm.post(lsm.compose(*this, id(), time, MessageKind::timer, 0));
}

void Component::set_alarm(Time time) {
    if (!(time >= now())) hitwarp::fault("an alarm was set for the past time {}", time);
    alarm_at_ = time;
}

inline void Component::receive_call(const oopdes::Message& message) {
    const auto call = head_of<Call>(message);
    const hitwarp::Bytes arguments = message.bytes().subspan(sizeof call);
    const StrandRef ref = make_process(message.kind() - MessageKind::call, arguments.size());
    Strand& process = ref.edit();
    process.caller = message.sender();
    process.ticket = call.ticket;
    process.causes |= call.causes;
    process.place = call.place;
    process.nesting = static_cast<std::uint32_t>(call.nesting);
    copy(ref.edit_extra(), arguments);
    announce(ref);
    if (accept_) {
        announced_.push_back(Process(ref));
    } else {
        enter(ref);
    }
}

inline void Component::receive_return(const oopdes::Message& message) {
    const StrandRef strand = tickets_.redeem(head_of<oopdes::Ticket>(message));
    const hitwarp::Bytes result = message.bytes().subspan(sizeof(oopdes::Ticket));
    if (!result.empty()) copy(make_result(strand, result.size()), result);
    make_ready(strand);
}

Event* Component::prepare_call(detail::Address to, std::size_t size, std::byte*& arguments) {
    const StrandRef strand = running("call a service");
    const Strand& process = *strand->owner;
    if (to.component == oopdes::nobody) hitwarp::fault("a used service is called but not bound");
    if (process.nesting >= deepest_calls) {
        hitwarp::fault("runaway recursion: service calls are nested {} deep", deepest_calls);
    }
    strand.edit().awaited = to;
    oopdes::detail::Lsm& lsm = *current_lsm;
    const oopdes::Ticket ticket =
        tickets_.issue(*this, to.component, lsm.is_near(to.component), strand);
    const auto kind = static_cast<oopdes::Kind>(MessageKind::call + to.service);
    Event* event = lsm.compose(*this, to.component, now(), kind, sizeof(Call) + size);
    new (event->payload()) Call{
        {ticket.first, ticket.second}, process.causes, hitwarp::current_place, process.nesting + 1};
    arguments = event->payload() + sizeof(Call);
    return event;
}

void Component::await_return(Event* call) {
    current_lsm->post(call);
    wait(Doing::calling);
}

void Component::send_return(const Strand& process) {
    const hitwarp::Bytes result = process.result ? process.result.extra() : hitwarp::Bytes();
    oopdes::detail::Lsm& lsm = *current_lsm;
    Event* event = lsm.compose(*this, process.caller, now(), MessageKind::reply,
                               sizeof process.ticket + result.size());
    new (event->payload()) oopdes::Ticket(process.ticket);
    copy(event->payload() + sizeof process.ticket, result);
    lsm.post(event);
}

void Component::send_wake_up(Time time, StrandRef strand) {
    oopdes::detail::Lsm& lsm = *current_lsm;
    Event* event = lsm.compose(*this, id(), time, MessageKind::wake_up, sizeof strand);
    new (event->payload()) StrandRef(strand);
    lsm.post(event);
}

void Component::hold(Time delay) {
    const StrandRef strand = running("hold");
    send_wake_up(time_after(delay), strand);
    wait(Doing::holding);
}

void Component::spend(double amount) {
    const StrandRef ref = running("spend");
    if (ref->owner->area == detail::Area::uncontrolled) {
        hitwarp::fault("only a process under component control can spend; use hold here");
    }
    check_amount(amount);
    if (amount == 0) return;
    Strand& strand = ref.edit();
    strand.amount = strand.work = amount;
    clock_.add(ref, now());
    wait(Doing::spending);
}

void Component::admit(Process process, double amount) {
    check_amount(amount);
    Strand& strand = process.ref_.edit();
    strand.amount = strand.work = amount;
    strand.doing = amount > 0 ? Doing::spending : Doing::paused;
    if (schedule_) {
        schedule_->on_entry(Areas(*this), process);
    } else {
        serve(process.ref_);
    }
}

}  // namespace hit
