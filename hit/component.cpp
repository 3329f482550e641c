// A component's set-up, its face to control procedures, and its report at the end of a run.
#include "hit/component.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <typeinfo>

#include "hit/areas.hpp"
#include "hit/messages.hpp"
#include "hit/report.hpp"
#include "lib/arena.hpp"
#include "lib/text.hpp"
#include "oopdes/kernel/world.hpp"

namespace hit {
namespace {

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

}  // namespace

Component::Component() : blueprint_(make_blueprint()) {
    detail::current_component = this;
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

void Component::adopt(std::unique_ptr<Accept> accept) {
    accept_ = std::move(accept);
}

void Component::adopt(std::unique_ptr<Schedule> schedule) {
    schedule_ = std::move(schedule);
}

void Component::adopt(std::unique_ptr<Dispatch> dispatch) {
    dispatch_ = std::move(dispatch);
    clock_.set_dispatch(dispatch_.get());
}

void Component::adopt(std::unique_ptr<Offer> offer) {
    offer_ = std::move(offer);
}

void Component::reject_wait(const char* action) {
    hitwarp::fault(fmt::format("only a process of this component, with a stack, can {}", action));
}

void Component::note_growth() {
    if (population_ > largest_population) {
        hitwarp::fault("more than {} processes are present: the population grows without bound",
                       largest_population);
    }
    doubled_before_at_ = std::exchange(doubled_at_, now());
    next_doubling_ = std::min(2 * next_doubling_, largest_population + 1);
}

std::string Component::describe(const oopdes::Message& message) const {
    using detail::MessageKind;
    if (message.kind() == MessageKind::timer) return "timer";
    if (message.kind() == MessageKind::wake_up) return "wake-up";
    if (message.kind() == MessageKind::reply) return "return";
    return "call " + blueprint_->services[message.kind() - MessageKind::call].name;
}

std::string Component::report(const oopdes::Ending& ending) {
    detail::Report report;
    if (meter_) {
        detail::Meter& meter = meter_.edit();
        meter.conclude(ending.time, {population_, serving_, clock_.utilization(serving_)}, report);
    }
    Integer calling = 0;
    for (StrandRef strand = newest_begun_; strand; strand = strand->older) {
        if (strand->doing != detail::Doing::calling) continue;
        ++calling;
        if (!ending.out_of_events) continue;
        const detail::Strand& process = *strand->owner;
        const std::string who =
            process.is_process() ? name_of(world(), {id(), process.service}) : path();
        report.add_wait(fmt::format("{} waits for {}", who, name_of(world(), strand->awaited)),
                        strand->place);
    }
    if (ending.out_of_events) report.stranded = population_;

    // It doubled slowly, late in the run, and has stayed high. Processes that are away on a call
    // queue somewhere else.
    const bool grows =
        doubled_at_ > ending.time / 4 && doubled_at_ - doubled_before_at_ > ending.time / 10;
    if (grows && !ending.out_of_events && next_doubling_ > 64 &&
        population_ - calling >= next_doubling_ / 3) {
        report.warnings.push_back(fmt::format(
            "the queue of {} seems to grow without bound: it holds {} processes at the end", path(),
            population_));
    }
    return report.empty() ? std::string() : hitwarp::encode(report);
}

hitwarp::Random& Areas::random() const {
    return component_.random();
}

void Areas::preempt(Process process, Preemption kind) const {
    component_.preempt(process.ref_, kind);
}

bool Areas::is_now(Time time, Time duration) const {
    const Time off = std::abs(time - now());
    return off <= now() * (1 - detail::nearly) &&
           off <= component_.clock_.rounding().slack(now(), duration);
}

void Areas::set_alarm(Time time) const {
    component_.set_alarm(time);
}

}  // namespace hit
