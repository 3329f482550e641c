// The protocol of HIT: calls, returns and timers, and the ways in which a process waits for them.
#include "hit/messages.hpp"

#include <cmath>
#include <cstring>

#include "hit/areas.hpp"
#include "hit/as_devs.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit {

using detail::Doing;
using detail::MessageKind;
using detail::Strand;
using oopdes::detail::current_lsm;
using oopdes::detail::Event;

namespace {

using Call = detail::CallHead;

constinit thread_local Event* unsent_call = nullptr;

// In place: a copy would use wide loads, which must wait for the narrow stores of a moment ago.
template <class T>
const T& head_of(const oopdes::Message& message) {
    return *reinterpret_cast<const T*>(message.bytes().data());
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
    if (amount >= 0 && amount < oopdes::forever) return;
    hitwarp::fault(
        amount < 0 ? "the amount of work {} is negative" : "the amount of work {} is not finite",
        amount);
}

}  // namespace

void Component::start() {
    detail::current_component = this;
    if (blueprint_->probe) meter_ = detail::Meter::make(*blueprint_->probe);
    make_ready(make_strand([](StrandRef) { detail::current_component->begin(); }, 0));
    settle();
    set_timer();
}

// Nothing is ready when a message comes, so the strand that it is for need not queue.
[[gnu::flatten]] void Component::handle(const oopdes::Message& message) {
    detail::current_component = this;
    if (meter_ && now() > meter_->time) {
        meter_.edit().advance(now(), {population_, serving_, clock_.utilization(serving_)});
    }
    const oopdes::Kind kind = message.kind();
    // Work that ends now has ended, whatever else happens at this instant.
    if (work_may_end_at_ <= now()) {
        if (const StrandRef only = clock_.take_if_alone(now())) {
            run(only);
        } else {
            take_ended();
        }
        if (is_unsettled()) settle();
    }
    if (kind >= MessageKind::call) {
        receive_call(message);
    } else if (kind == MessageKind::timer) {
        receive_timer();
    } else {
        run(kind == MessageKind::reply ? receive_return(message) : head_of<StrandRef>(message));
    }
    if (is_unsettled()) settle();
    set_timer();
}

[[gnu::noinline]] void Component::take_ended() {
    clock_.take_ended(now(), [&](StrandRef strand) { make_ready(strand); });
}

inline void Component::receive_timer() {
    if (timer_at_ <= now()) timer_at_ = oopdes::forever;
    if (alarm_at_ > now()) return;
    alarm_at_ = oopdes::forever;
    schedule_->on_alarm(Areas(*this));
}

// Does all that can be done at this instant. Strands that are ready go before the next process is
// accepted, so that processes start in the order of their announcement under any schedule.
[[gnu::noinline, gnu::flatten]] void Component::settle() {
    for (;;) {
        if (const StrandRef strand = first_ready_) {
            first_ready_ = strand->next_ready;
            run(strand);
        } else if (!exiting_.empty() && offer_->offers(Areas(*this), exiting_.front())) {
            leave(exiting_.pop_front().ref_);
        } else if (!announced_.empty() &&
                   (!accept_ || accept_->accepts(Areas(*this), announced_.front()))) {
            // Processes may create each other without end, and one is worth many passes of a loop.
            oopdes::pulse(20);
            enter(announced_.pop_front().ref_);
        } else {
            return;
        }
    }
}

// A timer that has become too early finds nothing to do, and sets the next one.
inline void Component::set_timer() {
    const Time work_ends_at = clock_.next_end();
    work_may_end_at_ = work_ends_at * detail::nearly;
    const Time time = std::min(work_ends_at, alarm_at_);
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
    const auto& call = head_of<Call>(message);
    const hitwarp::Bytes arguments = message.bytes().subspan(sizeof call);
    const StrandRef ref = make_process(message.kind() - MessageKind::call, arguments.size());
    Strand& process = ref.edit_again();
    process.caller = message.sender();
    process.ticket.first = call.ticket.first;
    process.ticket.second = call.ticket.second;
    process.causes |= call.causes;
    process.place = call.place;
    process.nesting = static_cast<std::uint32_t>(call.nesting);
    copy(reinterpret_cast<std::byte*>(&process + 1), arguments);
    announce(ref);
    if (accept_) {
        announced_.push_back(Process(ref));
    } else {
        enter(ref);
    }
}

inline detail::StrandRef Component::receive_return(const oopdes::Message& message) {
    const StrandRef strand = tickets_.redeem(head_of<oopdes::Ticket>(message));
    const hitwarp::Bytes result = message.bytes().subspan(sizeof(oopdes::Ticket));
    if (!result.empty()) copy(make_result(strand, result.size()), result);
    return strand;
}

// Returns the place for the arguments.
[[gnu::flatten]] std::byte* Component::begin_call(detail::Address to, std::size_t size) {
    const StrandRef strand = running("call a service");
    const Strand& process = *strand->owner;
    if (to.component == oopdes::nobody) hitwarp::fault("a used service is called but not bound");
    if (process.nesting >= deepest_calls) {
        hitwarp::fault("runaway recursion: service calls are nested {} deep", deepest_calls);
    }
    strand.edit_again().awaited = to;
    begin_wait(Doing::calling);
    oopdes::detail::Lsm& lsm = *current_lsm;
    const oopdes::Ticket ticket = tickets_.issue(
        *this, to.component, lsm.is_near(to.component) && !is_in_other_block(to.component), strand);
    const auto kind = static_cast<oopdes::Kind>(MessageKind::call + to.service);
    Event* event = lsm.compose(*this, to.component, now(), kind, sizeof(Call) + size);
    new (event->payload()) Call{
        {ticket.first, ticket.second}, process.causes, hitwarp::current_place, process.nesting + 1};
    unsent_call = event;
    return event->payload() + sizeof(Call);
}

inline bool Component::is_in_other_block(oopdes::Id other) const {
    return block_ != oopdes::nobody &&
           static_cast<const Component&>(world()[other]).block_ != block_;
}

inline void Component::send_to_component(Event* event) const {
    if (is_in_other_block(event->key.receiver)) [[unlikely]] {
        detail::send_through_block(event, block_);
    } else {
        current_lsm->post(event);
    }
}

void Component::send_call() const {
    send_to_component(unsent_call);
}

void Component::send_return(const Strand& process) {
    const hitwarp::Bytes result = process.result ? process.result.extra() : hitwarp::Bytes();
    oopdes::detail::Lsm& lsm = *current_lsm;
    Event* event = lsm.compose(*this, process.caller, now(), MessageKind::reply,
                               sizeof process.ticket + result.size());
    new (event->payload()) oopdes::Ticket(process.ticket);
    copy(event->payload() + sizeof process.ticket, result);
    send_to_component(event);
}

[[gnu::flatten]] void Component::send_wake_up(Time time, StrandRef strand) {
    oopdes::detail::Lsm& lsm = *current_lsm;
    Event* event = lsm.compose(*this, id(), time, MessageKind::wake_up, sizeof strand);
    new (event->payload()) StrandRef(strand);
    lsm.post(event);
}

void Component::begin_hold(Time delay) {
    const StrandRef strand = running("hold");
    send_wake_up(time_after(delay), strand);
    begin_wait(Doing::holding);
}

bool Component::begin_spend(double amount) {
    const StrandRef ref = running("spend");
    if (ref->owner->area == detail::Area::uncontrolled) {
        hitwarp::fault("only a process under component control can spend; use hold here");
    }
    check_amount(amount);
    if (amount == 0) return false;
    Strand& strand = ref.edit();
    strand.amount = strand.work = amount;
    clock_.add(ref, now());
    begin_wait(Doing::spending);
    return true;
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
