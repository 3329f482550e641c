#include "hit/component/component.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <typeinfo>

#include "hit/measure/meter.hpp"
#include "lib/memory/arena.hpp"
#include "lib/text/text.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit {
namespace {

using detail::check_amount;
using detail::Doing;
using detail::MessageKind;
using detail::Strand;
using oopdes::detail::current_lsm;

std::unique_ptr<detail::Blueprint> make_blueprint() {
    const hitwarp::OutsideArena outside;
    return std::make_unique<detail::Blueprint>();
}

std::string name_of(const oopdes::World& world, detail::Address address) {
    const auto* component = dynamic_cast<const Component*>(&world[address.component]);
    if (!component) return "a return at a port of " + world.path(address.component);
    return fmt::format("{}.{}", component->path(),
                       detail::Access::blueprint(*component).services[address.service].name);
}

detail::Meter::Levels levels_of(const detail::ComponentControl& control) {
    return {control.population(), control.serving(), control.utilization()};
}

}  // namespace

Component::Component() : blueprint_(make_blueprint()) {
    detail::current_component = this;
    world().ask_to_look_ahead();
}

Component::~Component() {
    detail::current_component = nullptr;
}

std::string Component::type_name() const {
    const char* mangled = typeid(*this).name();
    const std::unique_ptr<char, void (*)(void*)> demangled(
        abi::__cxa_demangle(mangled, nullptr, nullptr, nullptr), std::free);
    std::string_view name = demangled ? demangled.get() : mangled;
    name = name.substr(0, name.find('<'));
    return hitwarp::lower_case(name.substr(name.rfind(':') + 1));
}

// An event.

void Component::start() {
    detail::current_component = this;
    if (blueprint_->probe) control_.meter = detail::Meter::make(*blueprint_->probe);
    if (const auto places = control_.plain_places(); places && only_serves_requests())
        return plain_.open(*places, blueprint_->services[0].causes);
    strands_.learn_services(*blueprint_);
    const Code begin_part = [](StrandRef) { detail::current_component->begin(); };
    strands_.make_ready(detail::Strands::make_uncontrolled(begin_part, 0));
    settle();
    set_timer(control_.clock.next_end(), control_.alarm());
}

void Component::handle(const oopdes::Message& message) {
    plain_ ? detail::PlainServer::handle(*this, message) : handle_in_general(message);
}

void Component::look_ahead_of(const oopdes::detail::Event& event, int step) const {
    if (event.kind == MessageKind::wake_up) {
        detail::Strands::look_ahead(detail::head_of<StrandRef>(oopdes::Message(event)), step);
    } else if (event.kind == MessageKind::timer && plain_) {
        detail::PlainServer::look_ahead(*this, step);
    } else if (const auto work = control_.clock.next_to_end(); work && !plain_) {
        detail::Strands::look_ahead(std::bit_cast<StrandRef>(work), step);
    }
}

void Component::begin_event() {
    detail::current_component = this;
    HITWARP_DEBUG(!strands_.has_ready() && control_.is_consistent());
    if (const auto meter = control_.meter; meter && now() > meter->time)
        meter.edit().advance(now(), levels_of(control_));
}

// Nothing is ready when a message comes, so the strand that it is for need not queue.
[[gnu::noinline, gnu::flatten]] void Component::handle_in_general(const oopdes::Message& message) {
    begin_event();
    const oopdes::Kind kind = message.kind();
    // Work that ends now has ended, whatever else happens at this instant.
    if (work_may_end_at_ <= now()) {
        if (const auto only = control_.clock.take_if_alone(now())) {
            run(std::bit_cast<StrandRef>(only));
        } else {
            end_work();
        }
        if (strands_.has_ready() || control_.has_queues()) settle();
    }
    if (kind >= MessageKind::call) {
        const StrandRef process =
            detail::Calls::receive_call(message, strands_, *blueprint_, now());
        announce(process);
        control_.accepts_all() ? enter(process) : control_.queue(process);
    } else if (kind == MessageKind::timer) {
        note_timer();
        if (control_.alarm() <= now()) control_.ring_alarm(Areas(*this));
    } else {
        run(kind == MessageKind::reply ? calls_.receive_return(message)
                                       : detail::head_of<StrandRef>(message));
    }
    if (strands_.has_ready() || control_.has_queues()) settle();
    set_timer(control_.clock.next_end(), control_.alarm());
}

[[gnu::noinline]] void Component::end_work() {
    control_.clock.take_ended(
        now(), [&](detail::WorkRef work) { strands_.make_ready(std::bit_cast<StrandRef>(work)); });
}

void Component::note_timer() {
    if (timer_at_ <= now()) timer_at_ = oopdes::forever;
}

// Does all that can be done at this instant. Strands that are ready go before the next process is
// accepted, so that processes start in the order of their announcement under any schedule.
[[gnu::noinline, gnu::flatten]] void Component::settle() {
    for (;;) {
        if (strands_.has_ready()) {
            run(strands_.take_ready());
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

// A timer that has become too early finds nothing to do, and sets the next one.
void Component::set_timer(Time work_ends_at, Time alarm_at) {
    work_may_end_at_ = work_ends_at * detail::nearly;
    const Time time = std::min(work_ends_at, alarm_at);
    HITWARP_DEBUG(time >= now());
    if (time >= timer_at_) return;
    timer_at_ = time;
    oopdes::detail::Lsm& lsm = *current_lsm;
    lsm.post(lsm.compose(*this, id(), time, MessageKind::timer, 0));
}

// The way of a process.

inline void Component::announce(StrandRef process) {
    active_at_ = now();
    control_.announce(process);
    growth_.note(control_.population(), now());
}

inline void Component::enter(StrandRef process) {
    control_.enter(process);
    if (process->runs != detail::Runs::on_entry) return schedule(process);
    hitwarp::current_place = process->place;
    process->body->run_without_stack(Process(process));
}

void Component::admit(Process process, double amount) {
    check_amount(amount);
    Strand& strand = process.ref_.edit();
    strand.amount = strand.work = amount;
    strand.doing = amount > 0 ? Doing::spending : Doing::paused;
    schedule(process.ref_);
}

inline void Component::schedule(StrandRef process) {
    if (!control_.hand_to_schedule(process, Areas(*this))) control_.serve(process, now(), strands_);
}

inline void Component::run(StrandRef strand) {
    active_at_ = now();
    if (strands_.run(strand) && control_.finish(strand, now(), Areas(*this))) leave(strand);
}

inline void Component::leave(StrandRef ref) {
    const Strand& process = *ref;
    control_.leave(ref);
    if (const auto meter = control_.meter)
        meter.edit().depart({now() - process.announced, process.waited, process.causes});
    if (process.caller != oopdes::nobody) {
        calls_.send_return(*this, process.caller, process.ticket,
                           process.result ? process.result.extra() : hitwarp::Bytes());
    }
    if (process.result) process.result.free();
    ref.free();
}

// What running code asks for.

std::byte* Component::begin_call(detail::Address to, std::size_t size) {
    return calls_.begin(*this, running("call a service"), to, size);
}

void Component::begin_hold(Time delay) {
    const StrandRef strand = running("hold");
    send_wake_up(time_after(delay), strand);
    strands_.begin_wait(Doing::holding);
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
    control_.clock.add(ref, now());
    strands_.begin_wait(Doing::spending);
    return true;
}

void Component::join() {
    if (strands_.running()->branches == 0) return;
    strands_.begin_wait(Doing::joining);
    oopdes::Coroutine::suspend();
}

[[gnu::flatten]] std::byte* Component::create_process(detail::Address service, std::size_t size) {
    if (!oopdes::detail::current_store || detail::current_component != this) {
        hitwarp::fault(
            "processes can be created only by their own component, once the run has begun");
    }
    if (service.component != id())
        hitwarp::fault("a component can create processes of its own services only");
    const StrandRef process = strands_.make_process(*blueprint_, service.service, size, now());
    process.edit_again().place = hitwarp::current_place;
    announce(process);
    control_.queue(process);
    return process.edit_extra();
}

std::byte* Component::make_pending(Time time, detail::Runs runs, Code code, std::size_t size) {
    if (!oopdes::detail::current_store || detail::current_component != this) {
        hitwarp::fault(
            "actions can be planned only by their own component, once the run has begun");
    }
    if (time < now())
        hitwarp::fault("the time {} is in the past, which makes the delay negative", time);
    if (!(time < oopdes::forever)) hitwarp::fault("the time {} is not finite", time);
    const StrandRef strand = detail::Strands::make_uncontrolled(code, size);
    strand.edit().runs = runs;
    strand.edit().doing = Doing::holding;
    send_wake_up(time, strand);
    return strand.edit_extra();
}

[[gnu::flatten]] void Component::send_wake_up(Time time, StrandRef strand) {
    oopdes::detail::Lsm& lsm = *current_lsm;
    auto* event = lsm.compose(*this, id(), time, MessageKind::wake_up, sizeof strand);
    new (event->payload()) StrandRef(strand);
    lsm.post(event);
}

void Component::reject_wait(const char* action) {
    hitwarp::fault(fmt::format("only a process of this component, with a stack, can {}", action));
}

// What it says of itself.

std::string Component::describe(const oopdes::Message& message) const {
    if (message.kind() == MessageKind::timer) return "timer";
    if (message.kind() == MessageKind::wake_up) return "wake-up";
    if (message.kind() == MessageKind::reply) return "return";
    return "call " + blueprint_->services[message.kind() - MessageKind::call].name;
}

std::string Component::report(const oopdes::Ending& ending) {
    detail::Report report;
    if (control_.meter) control_.meter.edit().conclude(ending.time, levels_of(control_), report);
    Integer calling = 0;
    for (StrandRef strand = strands_.newest_begun(); strand; strand = strand->older) {
        if (strand->doing != Doing::calling) continue;
        ++calling;
        if (!ending.out_of_events) continue;
        const Strand& process = *strand->owner;
        const std::string who =
            process.is_process() ? name_of(world(), {id(), process.service}) : path();
        report.add_wait(fmt::format("{} waits for {}", who, name_of(world(), strand->awaited)),
                        strand->place);
    }
    if (ending.out_of_events) report.stranded = population();
    // Processes that are away on a call queue somewhere else.
    if (!ending.out_of_events && growth_.seems_unbounded(population() - calling, ending.time)) {
        report.warnings.push_back(fmt::format(
            "the queue of {} seems to grow without bound: it holds {} processes at the end", path(),
            population()));
    }
    return report.empty() ? std::string() : hitwarp::encode(report);
}

// A control procedure's view of it.

hitwarp::Random& Areas::random() const {
    return component_.random();
}

void Areas::preempt(Process process, Preemption kind) const {
    component_.control_.preempt(process.ref_, kind, now());
}

bool Areas::is_now(Time time, Time duration) const {
    const Time off = std::abs(time - now());
    return off <= now() * (1 - detail::nearly) &&
           off <= component_.control_.clock.rounding().slack(now(), duration);
}

void Areas::set_alarm(Time time) const {
    if (!(time >= now())) hitwarp::fault("an alarm was set for the past time {}", time);
    component_.control_.set_alarm(time);
}

}  // namespace hit
