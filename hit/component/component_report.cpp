// What a component says of itself: its type, in the trace, and at the end of a run.
#include <cxxabi.h>
#include <fmt/format.h>

#include <cstdlib>
#include <typeinfo>

#include "hit/component/interruptions.hpp"
#include "hit/component/plain_server.hpp"
#include "hit/measure/meter.hpp"
#include "lib/text/text.hpp"

namespace hit {
namespace {

using detail::Access;
using detail::Interruptions;
using detail::MessageKind;
using detail::Strand;

std::string name_of_awaited(const oopdes::World& world, const Strand& caller) {
    const auto* component = dynamic_cast<const Component*>(&world[caller.awaited]);
    if (!component) return "a return at a port of " + world.path(caller.awaited);
    return fmt::format("{}.{}", component->path(),
                       Access::interface(*component).name_of(caller.awaited_service));
}

}  // namespace

std::string Component::type_name() const {
    const char* mangled = typeid(*this).name();
    const std::unique_ptr<char, void (*)(void*)> demangled(
        abi::__cxa_demangle(mangled, nullptr, nullptr, nullptr), std::free);
    std::string_view name = demangled ? demangled.get() : mangled;
    name = name.substr(0, name.find('<'));
    return hitwarp::lower_case(name.substr(name.rfind(':') + 1));
}

std::string Component::describe(const oopdes::Message& message) const {
    if (message.kind() == MessageKind::timer) return "timer";
    if (message.kind() == MessageKind::wake_up) return "wake-up";
    if (message.kind() == MessageKind::reply) return "return";
    if (message.kind() >= MessageKind::cancel) return Interruptions::describe(message.kind());
    return "call " + interface_.name_of(message.kind() - MessageKind::call);
}

double Component::present_utilization() {
    return is_plain_ ? static_cast<detail::PlainServer&>(*this).clock_.pace.utilization(
                           control_.serving())
                     : control_.utilization();
}

std::string Component::report(const oopdes::Ending& ending) {
    detail::Report report;
    if (const auto meter = control_.meter)
        meter.edit().conclude(ending.time,
                              {population(), control_.serving(), present_utilization()}, report);
    report.places = is_plain_ ? plain_server().places() : control_.places();
    if (ending.out_of_events) {
        report.stranded = population();
        for (const StrandRef caller : detail::Strands::calling_in(id())) {
            const Strand& process = *detail::owner_of(caller);
            const std::string who =
                process.is_process() ? path() + "." + process.body->name : path();
            report.add_wait(fmt::format("{} waits for {}", who, name_of_awaited(world(), *caller)),
                            caller->place);
        }
    } else if (growth_.seems_unbounded(population(), ending.time)) {
        // Processes that are away on a call queue somewhere else.
        const Integer calling = std::ssize(detail::Strands::calling_in(id()));
        const bool serves_all =
            is_plain_ && present_utilization() >= static_cast<double>(population());
        if (!serves_all && growth_.seems_unbounded(population() - calling, ending.time)) {
            report.warnings.push_back({detail::Warning::Kind::overload,
                                       fmt::format("the queue of {} seems to grow without bound: "
                                                   "it holds {} processes at the end",
                                                   path(), population())});
        }
    }
    return report.empty() ? std::string() : hitwarp::encode(report);
}

}  // namespace hit
