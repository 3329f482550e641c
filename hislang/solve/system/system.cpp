#include "hislang/solve/system/system.hpp"

#include <fmt/format.h>

#include "hislang/check/predefined.hpp"
#include "hislang/code/operations.hpp"
#include "hislang/code/refusal.hpp"
#include "hit/component/control.hpp"
#include "lib/os/interrupt.hpp"
#include "models/standard/rules.hpp"

namespace hislang::solve {
namespace {

constexpr std::size_t most_components = 1'000'000;
constexpr int deepest_parts = 200;

// Checks the parameters, and adds the members that a type has besides.
void complete_members(StandardType type, std::vector<Value>& members) {
    namespace rules = hit::standard;
    switch (type) {
        case StandardType::server:
        case StandardType::prioserver: return;
        case StandardType::semaphor:
            members = {rules::checked_initial_value(members[0].integer()), Value()};
            return;
        case StandardType::tokenpool:
            members = {rules::checked_tokens(members[0].integer()), Value()};
            return;
        case StandardType::counter:
            rules::CounterState{integers_of(members[0]), integers_of(members[1]),
                                integers_of(members[2])}
                .check();
            members.emplace_back(List{});
            return;
        case StandardType::synchsend: members = {Value(), List{}}; return;
        case StandardType::nowaitsend:
            members = {rules::checked_capacity(members[0].integer()), List{}};
            return;
    }
}

// The simulator's own procedures are made just to check the arguments.
void apply(ControlProcedure procedure, const std::vector<Value>& given, Control& control) {
    using Order = Control::Order;
    hit::solve::Station& station = control.station;
    const auto schedule = [&](Order order, Integer places) {
        control.order = order;
        hit::fcfs(station.places = places);
    };
    const auto dispatch = [&](const std::vector<Value>& speeds, bool is_shared) {
        station.speeds.clear();
        for (const Value& speed : speeds) station.speeds.push_back(speed.real());
        station.is_shared = is_shared;
        hit::sdshared(station.speeds);
    };
    switch (procedure) {
        case ControlProcedure::always:
        case ControlProcedure::all: return;
        case ControlProcedure::limited: hit::limited(control.limit = given[0].integer()); return;
        case ControlProcedure::bounded: hit::bounded(control.bound = given[0].integer()); return;
        case ControlProcedure::immediate: return schedule(Order::fcfs, unlimited);
        case ControlProcedure::fcfs: return schedule(Order::fcfs, given[0].integer());
        case ControlProcedure::lcfs: return schedule(Order::lcfs, given[0].integer());
        case ControlProcedure::random: return schedule(Order::random, given[0].integer());
        case ControlProcedure::lcfspr: return schedule(Order::lcfspr, given[0].integer());
        case ControlProcedure::roundrobin:
            hit::roundrobin(given[0].real());
            return schedule(Order::roundrobin, 1);
        case ControlProcedure::prionp: return schedule(Order::prionp, given[0].integer());
        case ControlProcedure::priopres: return schedule(Order::priopres, given[0].integer());
        case ControlProcedure::prioprep: return schedule(Order::prioprep, given[0].integer());
        case ControlProcedure::equal: return dispatch(given, false);
        case ControlProcedure::shared: return dispatch(given, true);
        case ControlProcedure::sdequal: return dispatch(given[0].list().items, false);
        case ControlProcedure::sdshared: return dispatch(given[0].list().items, true);
    }
}

}  // namespace

ComponentId Parts::operator[](Integer index) const {
    return components[offset_in(index, first, components.size())];
}

System::System(Prelude& prelude, const Evaluation& evaluation)
    : prelude_(prelude), evaluation_(evaluation) {
    build({evaluation.type, evaluation.model.text, evaluation.instance.place, {}},
          evaluation.instance, prelude.experiment(), 0);
    for (ComponentId id = 0; id < size(); ++id) bind(id);
}

ComponentId System::build(Component component, const Expr& instance, Prelude::Scope scope,
                          int depth) {
    hitwarp::check_interrupt();
    hitwarp::current_place = component.place;
    if (depth > deepest_parts)
        hitwarp::fault("components are nested more than {} deep", deepest_parts);
    if (components_.size() == most_components)
        refuse(fmt::format("the model has more than {} components", most_components));
    const ComponentType& type = *component.type;
    if (type.standard == StandardType::prioserver)
        component.control = {unlimited, Control::Order::prionp, {1}, unlimited};
    component.members = prelude_.actuals(instance, scope, depth == 0);
    for (Value& parameter : component.members) parameter.forget_draws();
    for (const Expr& actual : instance.operands) {
        if (!actual.predefined || !actual.predefined->is_control()) continue;
        apply(std::get<ControlProcedure>(actual.predefined->id), prelude_.actuals(actual, scope),
              component.control);
    }
    // Such processes take no time once they are let through, so a schedule makes no difference.
    if (component.is_passive())
        component.control = {component.control.limit, {}, {}, component.control.bound};
    if (type.standard) complete_members(*type.standard, component.members);
    const ComponentId id = size();
    std::vector<Value>& members = components_.emplace_back(std::move(component)).members;
    if (type.standard) return id;
    members.resize(members.size() + type.variables.size());
    prelude_.initialize(type, {members});
    build_parts(id, depth);
    return id;
}

void System::build_parts(ComponentId id, int depth) {
    Component& owner = components_[id];
    for (const Part& part : owner.type->parts) {
        if (part.is_enclosed) continue;
        const auto bound = [&](const Expr& expr) {
            return prelude_.value(expr, Base::integer, {owner.members}).integer();
        };
        Parts& parts = owner.parts[part.name.text];
        parts.first = part.range ? bound(part.range->first) : 1;
        const Integer last = part.range ? bound(part.range->last) : 1;
        for (Integer index = parts.first; index <= last; ++index) {
            const std::string path =
                owner.path + "." + part.name.text + (part.range ? fmt::format("[{}]", index) : "");
            parts.components.push_back(build({part.type, path, part.name.place, id}, part.instance,
                                             {owner.members, index}, depth + 1));
            if (part.message)
                bound_messages(parts.components.back(), *part.message, {owner.members});
            if (index == last) break;  // the next might overflow
        }
    }
}

void System::bound_messages(ComponentId channel, const TypeExpr& message, Prelude::Scope scope) {
    for (std::size_t level = 0; level < message.dimensions.size(); ++level) {
        const std::optional<Range>& range = message.dimensions[level];
        if (!range) continue;
        components_[channel].message_bounds.push_back(
            {level, prelude_.value(range->first, Base::integer, scope).integer(),
             prelude_.value(range->last, Base::integer, scope).integer()});
    }
}

const Parts& System::parts_named(ComponentId id, const Part& part) const {
    while (!components_[id].parts.contains(part.name.text)) id = components_[id].parent.value();
    return components_[id].parts.at(part.name.text);
}

void System::bind(ComponentId id) {
    Component& component = components_[id];
    for (const Refer& refer : component.type->refers) {
        for (const Binding& binding : refer.bindings) {
            const hislang::Step& step = binding.provider;
            const Parts& parts = parts_named(id, *step.part);
            const Integer index =
                step.index
                    ? prelude_.value(*step.index, Base::integer, {component.members}).integer()
                    : 1;
            hitwarp::current_place = step.name.place;
            if (step.index) offset_in(index, parts.first, parts.components.size());
            component.providers[binding.used] = {&parts, index, binding.target};
        }
    }
}

std::vector<System::Element> System::find(const std::vector<hislang::Step>& path) const {
    std::vector<Element> found{{0, ""}};
    for (const hislang::Step& step : std::span(path).subspan(1)) {
        const Integer index =
            step.index ? prelude_.value(*step.index, Base::integer, prelude_.experiment()).integer()
                       : 1;
        for (const auto& [id, indices] : std::exchange(found, {})) {
            const Parts& parts = parts_named(id, *step.part);
            if (!step.is_all) found.push_back({parts[index], indices});
            for (Integer i = 0; step.is_all && i < std::ssize(parts.components); ++i)
                found.push_back(
                    {parts[parts.first + i], fmt::format("{}[{}]", indices, parts.first + i)});
        }
    }
    return found;
}

}  // namespace hislang::solve
