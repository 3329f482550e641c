#include "hit/component/component.hpp"

#include <fmt/format.h>

#include <cmath>
#include <typeinfo>

#include "hit/component/interruptions.hpp"
#include "hit/component/notice.hpp"
#include "hit/component/plain_server.hpp"
#include "hit/component/returns.hpp"
#include "hit/component/trails.hpp"
#include "hit/measure/meter.hpp"
#include "lib/memory/arena.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit {
namespace {

using detail::Access;
using detail::check_amount;
using detail::Doing;
using detail::Flag;
using detail::Interruptions;
using detail::JobRef;
using detail::Machinery;
using detail::MessageKind;
using detail::Strand;
using detail::strands;
using detail::Trails;
using oopdes::detail::current_lsm;
using oopdes::detail::MemoryBlock;

}  // namespace

// A run that an error has ended may have left strands behind.
Component::Component() : draws_by_site_(world().draws_by_site) {
    detail::current_component = this;
    strands.clear();
    detail::unsent_call = nullptr;
}

Component::~Component() {
    detail::current_component = nullptr;
}

// Building it.

hitwarp::Arena& Component::own_arena() const {
    return world().arena(id());
}

hitwarp::Random& Component::stream_of(std::uint64_t site) {
    for (auto& [known, stream] : site_streams_) {
        if (known == site) return stream;
    }
    const hitwarp::Random fresh = [&] {
        const hitwarp::OutsideArena outside;
        return hitwarp::Random(world().seed(), fmt::format("{} at {}", path(), site));
    }();
    const hitwarp::ArenaScope scope(&own_arena());
    return site_streams_.emplace_front(site, fresh).second;
}

inline detail::PlainServer& Component::plain_server() {
    HITWARP_DEBUG(is_plain_);
    return static_cast<detail::PlainServer&>(*this);
}

bool Component::adopts_plainly(const ControlProcedure& procedure) {
    return plain_server().adopts(procedure);
}

const detail::Blueprint& Access::blueprint(const Component& component) {
    static const Blueprint none;
    return component.blueprint_ ? *component.blueprint_ : none;
}

detail::Blueprint& Access::edit_blueprint(const Component& component) {
    const hitwarp::OutsideArena outside;
    if (!component.blueprint_) component.blueprint_ = std::make_unique<Blueprint>();
    return *component.blueprint_;
}

void Access::finish_building(Component& component, bool is_plain_server) {
    component.interface_.share(typeid(component));
    component.is_plain_ = is_plain_server;
}

void Access::close_short_way(Component& component) {
    if (component.is_plain_) component.plain_server().close_short_way();
}

// An event.

void Component::start() {
    detail::current_component = this;
    if (const detail::Probe* probe = Access::blueprint(*this).probe) {
        control_.meter = detail::Meter::make(*probe);
        splits_time_ = probe->rows != nullptr;
    }
    if (is_plain_) {
        plain_server().has_causes_ = interface_->services[0].causes != 0;
        return;
    }
    const Code begin_part = [](StrandRef) { detail::current_component->begin(); };
    strands.make_ready(detail::Strands::make_uncontrolled(detail::Runs::code, begin_part, id(), 0));
    settle_and_set_timer();
}

void Component::handle(const oopdes::Message& message) {
    if (is_plain_ && message.kind() == MessageKind::timer) return plain_server().take_timer();
    if (message.kind() != MessageKind::wake_up) return take_other(message);
    take_wake_up(StrandRef::of(message.event().record()));
}

[[gnu::noinline, gnu::flatten]] void Component::advance_meter() {
    if (now() <= control_.meter->time) return;
    control_.meter.edit().advance(now(),
                                  {population(), control_.serving(), control_.utilization()});
}

inline bool Component::has_more_to_do() const {
    return strands.has_ready() || !strands.created.empty() || control_.has_gates();
}

[[gnu::always_inline]] inline void Component::begin_event() {
    detail::current_component = this;
    HITWARP_DEBUG(!strands.has_ready() && strands.created.empty() && control_.is_consistent());
    if (control_.meter) advance_meter();
    // Work that ends now has ended, whatever else happens at this instant.
    if (control_.machinery() && control_.machinery()->timer.may_work_end(now())) end_work();
}

[[gnu::always_inline]] inline void Component::end_event() {
    if (!control_.machinery() && (strands.has_ready() || !strands.created.empty())) settle();
    // A process that has just spent its first work has brought the machinery into being.
    if (control_.machinery()) settle_and_set_timer();
}

// Nothing is ready when a message comes, so the strand that it is for need not queue.
[[gnu::noinline, gnu::flatten]] void Component::take_call(oopdes::SimProcess& receiver,
                                                          MemoryBlock* process) {
    auto& self = static_cast<Component&>(receiver);
    const StrandRef ref = StrandRef::of(process);
    self.begin_event();
    if (self.control_.accepts_all()) [[likely]] {
        self.announce(ref);
        self.enter(ref);
    } else if (!Interruptions(self).turns_away(ref)) {
        self.announce(ref);
        self.control_.queue(ref);
    }
    self.end_event();
}

[[gnu::noinline, gnu::flatten]] void Component::take_return(oopdes::SimProcess& receiver,
                                                            MemoryBlock* job) {
    auto& self = static_cast<Component&>(receiver);
    self.begin_event();
    self.run(detail::Calls::receive_return(JobRef::of(job)));
    self.end_event();
}

void Component::take_failure(oopdes::SimProcess& receiver, MemoryBlock* job) {
    JobRef::of(job)->calling_strand().edit().last_call_failed = true;
    take_return(receiver, job);
}

[[gnu::noinline, gnu::flatten]] void Component::take_wake_up(StrandRef strand) {
    begin_event();
    run(strand);
    end_event();
}

// A call or return with a record is a note that had to go through the event list.
[[gnu::noinline]] void Component::take_other(const oopdes::Message& message) {
    const bool was_note = message.bytes().empty();
    if (message.kind() == MessageKind::timer) {
        Machinery& machinery = *control_.machinery();
        if (machinery.timer.is_idle() && machinery.alarm_at > now()) {
            machinery.timer.note_ring(now());
            return set_timer(machinery);
        }
        begin_event();
        machinery.timer.note_ring(now());
        if (machinery.alarm_at <= now()) control_.ring_alarm(Areas(*this));
        end_event();
    } else if (message.kind() == MessageKind::reply) {
        if (was_note) return take_return(*this, message.event().record());
        begin_event();
        if (const StrandRef strand = calls_.receive_return(*this, message)) run(strand);
        end_event();
    } else if (message.kind() >= MessageKind::adjustment) {
        if (is_plain_) return plain_server().take_interruption(message);
        if (was_note && message.kind() == MessageKind::failure)
            return take_failure(*this, message.event().record());
        if (message.kind() == MessageKind::deadline && Interruptions(*this).passes_idle_deadline())
            return;
        begin_event();
        Interruptions(*this).take(message);
        end_event();
    } else if (was_note) {
        (is_plain_ ? detail::PlainServer::take_call : take_call)(*this, message.event().record());
    } else if (is_plain_) {
        plain_server().take_far_call(message);
    } else {
        const detail::Body& body = interface_->services[message.kind() - MessageKind::call];
        const StrandRef process = detail::Calls::receive_call(message, body, id());
        calls_.note_open(process.as<detail::Job>());
        take_call(*this, process.block());
    }
}

[[gnu::noinline, gnu::flatten]] void Component::end_work() {
    Machinery& machinery = *control_.machinery();
    const auto make_ready = [](JobRef job) { strands.make_ready(job.as<Strand>()); };
    const Time end = machinery.timer.work_ends_at;
    if (const JobRef only = machinery.clock.take_ended(end, now(), make_ready)) {
        only.as<Strand>().edit().doing = Doing::ready;
        run(only.as<Strand>());
    }
    if (has_more_to_do()) settle();
}

// Does all that can be done at this instant. Strands that are ready go before the next process is
// accepted, so that processes start in the order of their announcement under any schedule.
[[gnu::noinline, gnu::flatten]] void Component::settle() {
    for (;;) {
        if (strands.has_ready()) {
            run(strands.take_ready());
        } else if (const StrandRef offered = control_.take_offered(Areas(*this))) {
            leave(offered);
        } else if (const StrandRef accepted = control_.take_accepted(Areas(*this))) {
            // Processes may create each other without end, and one is worth many passes of a loop.
            oopdes::pulse(20);
            enter(accepted);
        } else {
            return;
        }
    }
}

[[gnu::noinline, gnu::flatten]] void Component::settle_and_set_timer() {
    if (has_more_to_do()) settle();
    Machinery* machinery = control_.machinery();
    if (!machinery) return;
    if (machinery->rarities) [[unlikely]]
        Interruptions(*this).try_watchers();
    set_timer(*machinery);
}

inline void Component::set_timer(Machinery& machinery) {
    detail::Timer& timer = machinery.timer;
    timer.work_ends_at = machinery.clock.next_end();
    if (!timer.set(std::min(timer.work_ends_at, machinery.alarm_at))) return;
    HITWARP_DEBUG(timer.rings_at >= now());
    current_lsm->remind(*this, timer.rings_at, MessageKind::timer,
                        machinery.clock.next_to_end().block());
}

// The record of a timer may have gone meanwhile.
void Component::look_ahead_of(const oopdes::detail::Event& event) const {
    if (is_plain_) return static_cast<const detail::PlainServer&>(*this).prefetch_departure();
    if (const Machinery* machinery = control_.machinery()) {
        for (std::size_t at = 0; at < sizeof *machinery; at += 64)
            __builtin_prefetch(reinterpret_cast<const std::byte*>(machinery) + at);
    }
    if (event.kind != MessageKind::wake_up) return;
    const StrandRef strand = StrandRef::of(event.record());
    if (strand->has_stack()) detail::stack_of(strand).prefetch();
    detail::Calls::prefetch_caller(*strand);
}

void Component::clean_up_after(const oopdes::detail::Event&) {
    strands.clear();
    detail::unsent_call = nullptr;
}

// The way of a process.

inline void Component::announce(StrandRef process) {
    active_at_ = now();
    detail::Strands::begin_process(process, ++numbered_, now());
    control_.announce(process);
    growth_.note(control_.population(), now());
    if (control_.is_adjustable()) [[unlikely]]
        Interruptions(*this).enrol(process);
    if (splits_time_ || process->is_traced()) [[unlikely]]
        Trails(*this).begin_process(process);
}

inline void Component::enter(StrandRef process) {
    if (control_.machinery() || process->runs == detail::Runs::on_entry)
        return enter_by_procedures(process);
    control_.serve_at_once(process);
    run(process);
}

[[gnu::noinline, gnu::flatten]] void Component::enter_by_procedures(StrandRef process) {
    detail::ComponentControl::enter(process);
    if (has(process, Flag::doomed)) [[unlikely]] {
        set_flags(process, Flag::kept);
        return strands.make_ready(process);
    }
    if (process->runs != detail::Runs::on_entry) return schedule(process);
    set_flags(process, Flag::kept);
    hitwarp::current_place = process->place;
    process->body->on_entry(process->body->closure_for(*this), Process(process));
}

void Component::admit(Process process, double amount) {
    check_amount(amount);
    if (has(process.ref_, Flag::doomed)) [[unlikely]]
        return strands.make_ready(process.ref_);
    clear_flags(process.ref_, Flag::kept);
    if (process.ref_->is_traced()) [[unlikely]]
        Trails(*this).spend(process.ref_, amount);
    Strand& strand = process.ref_.edit();
    strand.amount = strand.work = amount;
    strand.doing = amount > 0 ? Doing::spending : Doing::paused;
    schedule(process.ref_);
}

inline void Component::schedule(StrandRef process) {
    if (!control_.hand_to_schedule(process, Areas(*this))) control_.serve(process, now());
}

inline void Component::run(StrandRef strand) {
    active_at_ = now();
    if (!strands.run(strand, *this)) return;
    const bool leaves = strand->area == detail::Area::service
                            ? control_.finish(strand, now(), Areas(*this))
                            : control_.withdraw(strand, Areas(*this));
    if (leaves) leave(strand);
}

inline void Component::leave(StrandRef ref) {
    const Strand& process = *ref;
    control_.leave(ref);
    if (has(ref, Flag::cancelled | Flag::failing | Flag::on_roll | Flag::traced)) [[unlikely]] {
        if (Interruptions(*this).sees_off(ref)) return;
    }
    if (const auto meter = control_.meter)
        meter.edit().depart({now() - process.announced, process.waited, process.causes});
    detail::Calls::send_return(*this, ref.as<detail::Job>(), process.result);
}

// What running code asks for.

[[gnu::flatten]] void Component::begin_hold(Time delay) {
    const StrandRef strand = running("hold");
    if (strand->is_traced()) [[unlikely]]
        Trails(*this).hold(strand, delay);
    if (strand->is_cancellable()) [[unlikely]]
        return Interruptions(*this).begin_hold(time_after(delay));
    send_wake_up(time_after(delay), strand);
    strands.begin_wait(Doing::holding);
    if (current_lsm->notices()) [[unlikely]]
        detail::give_notice(delay, now() + delay);
}

[[gnu::flatten]] bool Component::begin_spend(double amount) {
    const StrandRef ref = running("spend");
    if (detail::owner_of(ref)->area == detail::Area::uncontrolled) {
        hitwarp::fault("only a process under component control can spend; use hold here");
    }
    check_amount(amount);
    if (amount == 0) return false;
    if (ref->is_traced()) [[unlikely]]
        Trails(*this).spend(ref, amount);
    Strand& strand = ref.edit();
    strand.amount = strand.work = amount;
    // It may just have given its own place away.
    if (detail::owner_of(ref)->area == detail::Area::service) control_.spend(ref, now());
    strands.begin_wait(Doing::spending);
    return true;
}

void Component::join() {
    if (strands.is_joining()) oopdes::Coroutine::suspend();
}

[[gnu::flatten]] std::byte* Component::create_process(detail::Address service, std::size_t size) {
    if (!oopdes::detail::current_store || detail::current_component != this) {
        hitwarp::fault(
            "processes can be created only by their own component, once the run has begun");
    }
    if (service.component != id())
        hitwarp::fault("a component can create processes of its own services only");
    const StrandRef ref =
        detail::Strands::make_process(interface_->services[service.service], id(), size, 0);
    Strand& process = ref.edit_again();
    process.caller = oopdes::nobody;
    process.nesting = 0;
    process.place = hitwarp::current_place;
    if (control_.accepts_all() || !Interruptions(*this).turns_away(ref)) [[likely]] {
        announce(ref);
        control_.queue(ref);
    }
    return reinterpret_cast<std::byte*>(&process + 1);
}

std::byte* Component::make_pending(Time time, detail::Runs runs, Code code, std::size_t size) {
    if (!oopdes::detail::current_store || detail::current_component != this) {
        hitwarp::fault(
            "actions can be planned only by their own component, once the run has begun");
    }
    if (time < now())
        hitwarp::fault("the time {} is in the past, which makes the delay negative", time);
    if (!(time < oopdes::forever)) hitwarp::fault("the time {} is not finite", time);
    const StrandRef strand = detail::Strands::make_uncontrolled(runs, code, id(), size);
    strand.edit().doing = Doing::holding;
    send_wake_up(time, strand);
    return strand.edit_extra();
}

[[gnu::flatten]] void Component::send_wake_up(Time time, StrandRef strand) {
    current_lsm->remind(*this, time, MessageKind::wake_up, strand.block());
}

void Component::reject_wait(const char* action) {
    hitwarp::fault(fmt::format("only a process of this component, with a stack, can {}", action));
}

// A control procedure's view of it.

hitwarp::Random& Areas::random() const {
    return component_.random(0);  // no line has that number
}

void Areas::preempt(Process process, Preemption kind) const {
    component_.control_.preempt(process.ref_, kind, now());
}

bool Areas::is_now(Time time, Time duration) const {
    const Time off = std::abs(time - now());
    return off <= now() * (1 - detail::nearly) &&
           off <= component_.control_.make_machinery().clock.pace.rounding.slack(now(), duration);
}

void Areas::set_alarm(Time time) const {
    if (!(time >= now())) hitwarp::fault("an alarm was set for the past time {}", time);
    component_.control_.make_machinery().alarm_at = time;
}

}  // namespace hit
