#include "hislang/solve/system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "hislang/check/predefined.hpp"
#include "hislang/solve/operations.hpp"
#include "hislang/solve/refusal.hpp"
#include "hit/control.hpp"
#include "lib/interrupt.hpp"

namespace hislang::solve {
namespace {

using Kind = Component::Kind;

constexpr std::size_t most_components = 1'000'000;
constexpr int deepest_parts = 200;

Kind kind_of(const ComponentType& type) {
    if (type.standard_class.empty()) return Kind::users;
    if (type.takes_message_type) return Kind::channel;
    if (type.name() == "semaphor") return Kind::semaphor;
    if (type.name() == "tokenpool") return Kind::tokenpool;
    return type.name() == "counter" ? Kind::counter : Kind::server;
}

void check_counter(const List& minimum, const List& maximum, const List& initial) {
    if (minimum.items.size() != initial.items.size() ||
        maximum.items.size() != initial.items.size())
        hitwarp::fault("a counter's minimum, maximum and initial values differ in length");
    for (std::size_t i = 0; i < initial.items.size(); ++i) {
        const Integer value = initial.items[i].integer();
        if (value < minimum.items[i].integer() || value > maximum.items[i].integer())
            hitwarp::fault("a counter's initial values are outside its bounds");
    }
}

// Its processes take no time once they are let through, so a schedule makes no difference.
void complete_passive(Component& component) {
    std::vector<Value>& members = component.members;
    component.control = {component.control.limit, {}, {}};
    if (component.kind == Kind::counter) {
        check_counter(members[0].list(), members[1].list(), members[2].list());
        return;
    }
    members.resize(1);
    if (members[0].integer() < 0) {
        hitwarp::fault(fmt::format("'{}' of {} is negative: {}",
                                   component.type->signature.parameters[0].name.text,
                                   component.path, members[0].integer()));
    }
    members.push_back(component.kind == Kind::channel ? Value(List{}) : Value());
}

}  // namespace

ComponentId Parts::operator[](Integer index) const {
    return components[offset_in(index, first, components.size())];
}

System::System(Setup& setup, const Evaluation& evaluation)
    : setup_(setup), evaluation_(evaluation) {
    build({evaluation.type, evaluation.model.text, evaluation.instance.place, {}},
          evaluation.instance, setup.experiment(), 0);
    for (ComponentId id = 0; id < size(); ++id) bind(id);
}

ComponentId System::build(Component component, const Expr& instance, Setup::Scope scope,
                          int depth) {
    hitwarp::check_interrupt();
    hitwarp::current_place = component.place;
    if (depth > deepest_parts)
        hitwarp::fault("components are nested more than {} deep", deepest_parts);
    if (components_.size() == most_components)
        refuse(fmt::format("the model has more than {} components", most_components));
    const ComponentType& type = *component.type;
    component.kind = kind_of(type);
    if (component.kind == Kind::server && type.name() == "prioserver")
        component.control = {unlimited, Control::Order::prionp, {1}};
    component.members = setup_.actuals(instance, scope, depth == 0);
    for (Value& parameter : component.members) parameter.forget_draws();
    for (const Expr& actual : instance.operands) {
        if (actual.predefined && actual.predefined->is_control())
            set_control(component.control, actual, scope);
    }
    if (component.is_passive()) complete_passive(component);
    const ComponentId id = size();
    std::vector<Value>& members = components_.emplace_back(std::move(component)).members;
    if (!type.standard_class.empty()) return id;
    members.resize(members.size() + type.variables.size());
    setup_.initialize(type, {members});
    build_parts(id, depth);
    return id;
}

void System::build_parts(ComponentId id, int depth) {
    Component& owner = components_[id];
    for (const Part& part : owner.type->parts) {
        if (part.is_enclosed) continue;
        const auto bound = [&](const Expr& expr) {
            return setup_.value(expr, Base::integer, {owner.members}).integer();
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

void System::bound_messages(ComponentId channel, const TypeExpr& message, Setup::Scope scope) {
    for (std::size_t level = 0; level < message.dimensions.size(); ++level) {
        const std::optional<Range>& range = message.dimensions[level];
        if (!range) continue;
        components_[channel].message_bounds.push_back(
            {level, setup_.value(range->first, Base::integer, scope).integer(),
             setup_.value(range->last, Base::integer, scope).integer()});
    }
}

// The simulator's own procedures are made just to check the arguments.
void System::set_control(Control& control, const Expr& actual, Setup::Scope scope) {
    constexpr std::array<std::string_view, 8> orders{
        "fcfs", "lcfs", "random", "lcfspr", "roundrobin", "prionp", "priopres", "prioprep"};
    const std::string& name = actual.name.text;
    const std::vector<Value> given = setup_.actuals(actual, scope);
    hit::solve::Station& station = control.station;
    if (name == "limited") {
        hit::limited(control.limit = given[0].integer());
    } else if (name == "immediate") {
        control.order = Control::Order::fcfs;
        station.places = unlimited;
    } else if (actual.predefined->kind == Predefined::Kind::schedule) {
        control.order =
            static_cast<Control::Order>(std::ranges::find(orders, name) - orders.begin());
        if (name == "roundrobin") hit::roundrobin(given[0].real());
        hit::fcfs(station.places = name == "roundrobin" ? 1 : given[0].integer());
    } else if (actual.predefined->kind == Predefined::Kind::dispatch) {
        station.speeds.clear();
        for (const Value& speed : given[0].is_list() ? given[0].list().items : given)
            station.speeds.push_back(speed.real());
        station.is_shared = name.ends_with("shared");
        hit::sdshared(station.speeds);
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
                step.index ? setup_.value(*step.index, Base::integer, {component.members}).integer()
                           : 1;
            hitwarp::current_place = step.name.place;
            if (step.index) offset_in(index, parts.first, parts.components.size());
            component.providers[binding.used] = {&parts, index, binding.target};
        }
    }
}

ComponentId System::find(const std::vector<hislang::Step>& path) const {
    ComponentId id = 0;
    for (const hislang::Step& step : std::span(path).subspan(1)) {
        const Integer index =
            step.index ? setup_.value(*step.index, Base::integer, setup_.experiment()).integer()
                       : 1;
        id = parts_named(id, *step.part)[index];
    }
    return id;
}

}  // namespace hislang::solve
