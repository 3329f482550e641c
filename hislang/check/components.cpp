// Component types: their parts, what they provide, REFER and ENCLOSE.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "hislang/check/checker.hpp"

namespace hislang {
namespace {

constexpr int deepest_parts = 199;

// `message` takes the place of a channel's own type.
std::vector<Type> types_of(const Signature& signature, const Type& message = {}) {
    if (signature.is_broken) return {};
    std::vector<Type> types{signature.result.type};
    for (const Variable& parameter : signature.parameters) types.push_back(parameter.declared.type);
    std::ranges::replace(types, Type{Base::message}, message);
    return types;
}

bool agree(const std::vector<Type>& a, const std::vector<Type>& b) {
    return a.empty() || b.empty() || std::ranges::equal(a, b, [](const Type& x, const Type& y) {
               return x == y || !x.is_known() || !y.is_known();
           });
}

std::string shown(const std::vector<Type>& types) {
    std::vector<std::string> names;
    std::transform(types.begin() + 1, types.end(), std::back_inserter(names), name_of);
    return fmt::format("({}){}", fmt::join(names, "; "),
                       types[0].is(Base::nothing) ? "" : " RESULT " + name_of(types[0]));
}

std::string shown(const Part& part) {
    return fmt::format("{}{}{}", part.is_array ? "ARRAY OF " : "", part.type->name(),
                       part.type->takes_message_type ? " OF " + name_of(part.message_type) : "");
}

std::optional<Predefined::Kind> control_kind(const std::string& label) {
    if (label == "accept") return Predefined::Kind::accept;
    if (label == "schedule") return Predefined::Kind::schedule;
    if (label == "dispatch") return Predefined::Kind::dispatch;
    if (label == "offer") return Predefined::Kind::offer;
    return std::nullopt;
}

bool lists(const std::vector<Name>& names, const Name& name) {
    return std::ranges::find(names, name.text, &Name::text) != names.end();
}

}  // namespace

void Checker::index_members(ComponentType& type) {
    Members& members = members_[&type];
    resolve(type.signature);
    for (Signature& provided : type.provides) {
        resolve(provided);
        add(members.provides, provided.name, provided);
    }
    for (Routine& service : type.services) {
        resolve(service.signature);
        add(members.services, service.signature.name, service);
        for (Signature& use : service.uses) {
            resolve(use);
            add(uses_[&service], use.name, use);
        }
    }
    for (Part& part : type.parts) {
        resolve(part);
        add(members.parts, part.name, part);
    }
    for (const Stream& stream : type.streams) add(members.streams, stream.name, stream);
}

void Checker::resolve(Part& part) {
    const Name& name = part.instance.name;
    part.type = find(types_, name, "unknown component type '{}'");
    part.message_type = {Base::real};
    if (!part.type) return;
    if (part.type->is_model && !part.is_enclosed) {
        error(name.place,
              fmt::format("'{}' is a MODEL; only a COMPONENT can be a part", name.text));
    }
    if (!part.message) return;
    resolve(*part.message);
    part.message_type = part.message->type;
    if (!part.type->takes_message_type)
        error(name.place, fmt::format("'{}' takes no OF", name.text));
}

void Checker::check_component(ComponentType& type, const Scope& top) {
    // The defaults of parameters are evaluated by the parent, before the component exists.
    Scope parameters(&top);
    check_parameters(type.signature, parameters, {&top});

    type_ = &type;
    Scope scope(&top);
    const Context context{&scope, &type};
    declare(scope, type.signature.parameters);
    declare(scope, type.variables);
    declare(scope, type.procedures);
    check_provides(type, context);
    check_data(type.variables, context);
    for (Routine& procedure : type.procedures)
        check_routine(procedure, {&scope, &type, &procedure.signature});
    for (Routine& service : type.services)
        check_routine(service, {&scope, &type, &service.signature, true});
    for (Part& part : type.parts) check_part(part, context);
    check_refers(type, context);
    check_routine(type.begin, {&scope, &type, nullptr, true});
    if (!direct_calls_.bindings.empty()) type.refers.push_back(std::exchange(direct_calls_, {}));
}

void Checker::check_provides(ComponentType& type, const Context& context) {
    for (Signature& provided : type.provides) {
        const Name& name = provided.name;
        if (type.is_model)
            error(name.place, "a model provides nothing; make this type a COMPONENT");
        Scope own(context.scope);
        check_parameters(provided, own, context);
        const Routine* service =
            find(members_[&type].services, name, "the provided service '{}' is not defined");
        if (service) file_.namesakes.emplace_back(name.order, service->signature.name.order);
        if (service && !agree(types_of(provided), types_of(service->signature))) {
            error(service->signature.name.place,
                  fmt::format("the service '{}' is {}, but is provided as {}", name.text,
                              shown(types_of(service->signature)), shown(types_of(provided))));
        }
    }
}

void Checker::check_part(Part& part, Context context) {
    if (part.message) check_bounds(*part.message, context);
    if (part.is_enclosed || !part.type) return;
    Scope scope(context.scope);
    if (part.range) {
        require(part.range->first, {Base::integer}, "a bound", context);
        require(part.range->last, {Base::integer}, "a bound", context);
        scope.add("index", {.variable = &element_index()});
    }
    context.scope = &scope;
    check_instance(part.instance, *part.type, context);
}

void Checker::check_instance(Expr& instance, const ComponentType& type, const Context& context) {
    std::set<std::string> given;
    for (Expr& actual : instance.operands) {
        const std::string& label = actual.label.text;
        const auto kind = control_kind(label);
        const auto is_label = [&](const Variable& parameter) {
            return parameter.name.text == label;
        };
        if (!kind || std::ranges::any_of(type.signature.parameters, is_label)) continue;
        if (!given.insert(label).second)
            error(actual.label.place, fmt::format("'{}' is given twice", label));
        check_control(actual, *kind, context);
    }
    check_actuals(instance, type.signature, context);
}

void Checker::check_control(Expr& actual, Predefined::Kind kind, const Context& context) {
    std::vector<std::string> known;
    for (const Predefined& procedure : predefined_functions()) {
        if (procedure.kind != kind) continue;
        // Even a wrong one is marked, so that it is not taken for an ordinary actual.
        actual.predefined = &procedure;
        const bool is_named = actual.kind == Expr::Kind::name || actual.kind == Expr::Kind::call;
        if (known.emplace_back(procedure.signature.name.text) == actual.name.text && is_named &&
            actual.subscript.empty()) {
            actual.kind = Expr::Kind::call;
            mention(actual.name, &procedure);
            check_actuals(actual, procedure.signature, context);
            return;
        }
    }
    reject_unknown({actual.name.text, actual.start()},
                   fmt::format("'{{}}' is no procedure for {}, which takes {}", actual.label.text,
                               fmt::join(known, ", ")),
                   known);
}

void Checker::check_refers(ComponentType& type, const Context& context) {
    const Members& members = members_[&type];
    std::map<const Signature*, Place> bound;
    bool is_sound = type.is_whole;
    for (Refer& refer : type.refers) {
        for (const Name& name : refer.services)
            find(members.services, name, "unknown service '{}'");
        for (const Name& name : refer.parts) find(members.parts, name, "unknown component '{}'");
        for (Binding& binding : refer.bindings) {
            check_binding(binding, refer, context);
            is_sound = is_sound && binding.used;
            const auto [earlier, is_new] = bound.emplace(binding.used, binding.use.place);
            if (binding.used && !is_new) {
                error(binding.use.place, fmt::format("'{}' is already bound on line {}",
                                                     binding.use.text, earlier->second.line));
            }
        }
    }
    for (const Routine& service : type.services) {
        for (const Signature& use : service.uses) {
            // After a misspelt binding, the service that was meant would only repeat the error.
            if (bound.contains(&use) || use.is_direct || !is_sound) continue;
            error(use.name.place,
                  fmt::format("the used service '{}' of '{}' is not bound by any REFER",
                              use.name.text, service.signature.name.text));
        }
    }
}

void Checker::check_binding(Binding& binding, const Refer& refer, const Context& context) {
    const Members& members = members_[context.component];
    Step& provider = binding.provider;
    if (const Routine* service = find(members.services, binding.service, "unknown service '{}'")) {
        binding.used = find(uses_[service], binding.use,
                            "'" + binding.service.text + "' uses no service '{}'");
    }
    provider.part = find(members.parts, provider.name, "unknown component '{}'");
    if (context.component->is_whole && !lists(refer.services, binding.service)) {
        error(binding.service.place,
              fmt::format("'{}' is not listed after REFER", binding.service.text));
    }
    if (context.component->is_whole && !lists(refer.parts, provider.name)) {
        error(provider.name.place, fmt::format("'{}' is not listed after TO", provider.name.text));
    }
    if (!binding.used || !provider.part || !provider.part->type) return;
    check_step(provider, context, binding.used->is_array);
    const ComponentType* type = provider.part->type;
    binding.target = find(members_[type].provides, binding.provided,
                          "'" + type->name() + "' provides no service '{}'");
    if (!binding.target) return;
    check_match(binding);
    note_binding(binding);
}

void Checker::check_match(const Binding& binding) {
    const std::vector<Type> used = types_of(*binding.used);
    const std::vector<Type> provided =
        types_of(*binding.target, binding.provider.part->message_type);
    if (agree(used, provided)) return;
    error(binding.provided.place,
          fmt::format("the used service '{}' is {}, but '{}' is provided as {}", binding.use.text,
                      shown(used), binding.provided.text, shown(provided)));
}

void Checker::check_step(Step& step, const Context& context, bool wants_array) {
    const Name& name = step.name;
    if (step.index) require(*step.index, {Base::integer}, "an index", context);
    if ((step.index || step.is_all) && !step.part->is_array) {
        error(name.place, fmt::format("'{}' is no array and takes no index", name.text));
    } else if (wants_array && (step.index || !step.part->is_array)) {
        error(name.place, "a used SERVICE ARRAY must be bound to a whole component array");
    } else if (!wants_array && !step.index && !step.is_all && step.part->is_array) {
        error(name.place,
              fmt::format("'{}' is an array of components and needs an index", name.text));
    }
}

// Through an array a type may contain itself, since the array can be empty in the end.
void Checker::check_containment(const ComponentType& type, int depth) {
    if (!is_finite_.emplace(&type, false).second) return;
    for (const Part& part : type.parts) {
        if (!part.type || part.is_enclosed || part.is_array) continue;
        const auto known = is_finite_.find(part.type);
        if (known != is_finite_.end() && !known->second) {
            error(part.instance.place,
                  fmt::format("the component type '{}' contains itself", part.type->name()));
        } else if (depth >= deepest_parts) {
            error(part.instance.place, "components are nested more than 200 deep");
        } else {
            check_containment(*part.type, depth + 1);
        }
    }
    is_finite_[&type] = true;
}

// Follows each ENCLOSE up through the types that contain its own, until one has the part.
void Checker::match_enclosures() {
    std::map<const ComponentType*, std::set<const ComponentType*>> parents;
    std::vector<std::pair<const ComponentType*, const Part*>> open;
    for (const ComponentType& type : file_.types) {
        for (const Part& part : type.parts) {
            if (part.type && part.is_enclosed) open.emplace_back(&type, &part);
            if (part.type && !part.is_enclosed) parents[part.type].insert(&type);
        }
    }
    std::set<std::pair<const ComponentType*, const Part*>> seen;
    for (std::size_t i = 0; i < open.size(); ++i) {
        const auto [type, enclosed] = open[i];
        open_enclosures_[type].push_back(enclosed);
        for (const ComponentType* parent : parents[type]) {
            if (!seen.emplace(parent, enclosed).second) continue;
            const Index<Part>& parts = members_[parent].parts;
            const auto found = parts.find(enclosed->name.text);
            if (found != parts.end())
                file_.namesakes.emplace_back(enclosed->name.order, found->second->name.order);
            if (found == parts.end() || found->second->is_enclosed) {
                open.emplace_back(parent, enclosed);
            } else if (found->second->type && shown(*found->second) != shown(*enclosed)) {
                error(enclosed->name.place,
                      fmt::format("'{}' is enclosed as {}, but '{}' has it as {}",
                                  enclosed->name.text, shown(*enclosed), parent->name(),
                                  shown(*found->second)));
            }
        }
    }
}

}  // namespace hislang
