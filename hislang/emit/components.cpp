// A component type as a class. Its members are built in this order: data, streams and services;
// then the data's initial values; then the parts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/check/predefined.hpp"
#include "hislang/emit/bulk.hpp"
#include "hislang/emit/emitter.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang {
namespace {

std::string class_of(const Part& part) {
    const ComponentType& type = *part.type;
    if (!type.standard) return class_name(type.name());
    if (!type.takes_message_type) return type.standard_class;
    const std::string channel =
        fmt::format("{}<{}>", type.standard_class, cpp_type(part.message_type));
    return part.bounds_messages() && !part.is_enclosed ? "hs::Bounded<" + channel + ">" : channel;
}

std::string function_type(const Signature& signature) {
    std::vector<std::string> types;
    types.reserve(signature.parameters.size());
    for (const Variable& parameter : signature.parameters)
        types.push_back(cpp_type(parameter.declared.type));
    return fmt::format("{}({})", cpp_type(signature.result.type), fmt::join(types, ", "));
}

// `cpu.request` becomes `cpuRequest`.
std::string member_name(const Signature& use) {
    const std::string& name = use.name.text;
    const std::size_t dot = name.find('.');
    if (dot == std::string::npos) return safe_name(name);
    return name.substr(0, dot) + upper_case(name.substr(dot + 1, 1)) + name.substr(dot + 2);
}

}  // namespace

void Emitter::name_members(const ComponentType& type) {
    names_.open_scope();
    for (const Variable& parameter : type.signature.parameters)
        names_.claim(&parameter, parameter.name.text);
    for (const Variable& variable : type.variables) names_.claim(&variable, variable.name.text);
    for (const Routine& procedure : type.procedures)
        names_.claim(&procedure.signature, procedure.signature.name.text);
    for (const Part& part : type.parts) names_.claim(&part, part.name.text);
    for (const Stream& stream : type.streams) names_.claim(&stream, stream.name.text);
    std::map<std::string, std::string> services;
    for (const Routine& service : type.services) {
        const std::string name = names_.claim(&service.signature, service.signature.name.text);
        services[service.signature.name.text] = name;
        steps_[&service] = waiting_.steps_of(service);
        name_uses(service, name);
    }
    name_uses(type.begin, "Begin");
    for (const Signature& provided : type.provides)
        names_.rename(&provided, services.at(provided.name.text));
    for (const Refer& refer : type.refers) {
        for (const Binding& binding : refer.bindings) bindings_[binding.used] = &binding;
    }
    member_names_[&type] = names_.close_scope();
}

void Emitter::name_uses(const Routine& routine, const std::string& name) {
    for (const Signature& use : routine.uses)
        names_.rename(&use, name + "Uses." + member_name(use));
}

void Emitter::enter(const ComponentType& type) {
    names_.open_scope(member_names_.at(&type));
    in_component_ = true;
    type_name_ = type.name();
    may_fail_ = type.may_fail;
    streams_.clear();
    for (const Stream& stream : type.streams) streams_[stream.name.text] = &stream;
}

void Emitter::leave() {
    names_.close_scope();
    in_component_ = false;
}

void Emitter::component_class(const ComponentType& type) {
    enter(type);
    open(fmt::format("struct {} : hit::Component ", class_name(type.name())));
    constructor(type);
    line(fmt::format("std::string type_name() const override {{ return {}; }}",
                     literal_of(type.name())));
    line("[[no_unique_address]] hs::Needs<Constants> NeedsConstants;");
    for (const auto* list : {&type.signature.parameters, &type.variables}) {
        for (const Variable& variable : *list)
            line(fmt::format("{} {}{{}};", cpp_type(variable.declared.type), names_.of(&variable)));
    }
    for (const Variable& variable : type.variables) {
        if (changes_.lies_apart(variable) && changes_.may_change_while_waiting(variable))
            line(fmt::format("hs::Journal {}Journal;", names_.of(&variable)));
    }
    for (const Stream& stream : type.streams) {
        line(fmt::format("hit::Stream {}{{this, {}, hit::StreamKind::{}}};", names_.of(&stream),
                         literal_of(stream.name.text), stream.kind.text));
    }
    for (const Routine& procedure : type.procedures)
        line(prototype(procedure, names_.of(&procedure.signature)) + ";");
    for (const Routine& service : type.services) service_members(service);
    uses(type.begin, "Begin");
    if (type.may_crash)
        line("hs::Initializer Adjustable{[this] { Component::install(hit::adjustable()); }};");
    variables(type);
    line();
    for (const Part& each : type.parts) part(each);
    if (!type.refers.empty()) line("void refer() override;");
    if (has_holds_ && !type.services.empty()) line("void survey_holds(hs::Survey&) override;");
    if (!type.begin.body.empty()) line("void begin() override;");
    close("};\n");
    leave();
}

void Emitter::constructor(const ComponentType& type) {
    if (type.signature.parameters.empty()) {
        line(fmt::format("[[gnu::cold, gnu::noinline]] {}() {{}}", class_name(type.name())));
        return;
    }
    std::vector<std::string> parameters;
    std::vector<std::string> initializers;
    for (const Variable& parameter : type.signature.parameters) {
        const std::string& name = names_.of(&parameter);
        parameters.push_back(fmt::format("const {}& {}", cpp_type(parameter.declared.type), name));
        initializers.push_back(fmt::format("{0}({0})", name));
    }
    line(fmt::format("[[gnu::cold, gnu::noinline]] explicit {}({}) : {} {{}}",
                     class_name(type.name()), fmt::join(parameters, ", "),
                     fmt::join(initializers, ", ")));
}

void Emitter::service_members(const Routine& service) {
    const Signature& signature = service.signature;
    const std::string name = names_.of(&signature);
    line();
    std::string body = "&" + name + "Code";
    if (const std::optional<Steps>& steps = steps_.at(&service)) {
        if (!steps->resumed.empty()) line(fmt::format("struct {}Locals;", name));
        line(fmt::format("int {}Body(std::byte* Room, int Step);", name));
        line(fmt::format("static const hs::Stepwise {}Code;", name));
    } else {
        line((is_bulky(service) ? "" : "[[gnu::always_inline]] inline ") +
             prototype(service, name + "Body") + ";");
        body = fmt::format(
            "[this](auto... Arguments) {{ return {}Body(std::move(Arguments)...); }}", name);
    }
    line(fmt::format("hit::Service<{}> {}{{this, {}, {}}};", function_type(signature), name,
                     literal_of(signature.name.text), body));
    uses(service, name);
}

void Emitter::uses(const Routine& routine, const std::string& name) {
    if (routine.uses.empty()) return;
    open("struct ");
    for (const Signature& use : routine.uses) {
        // The counter is the one standard type that takes an array, which it knows as a vector.
        const bool is_counter =
            bindings_.at(&use)->provider.part->type->standard == StandardType::counter;
        line(fmt::format(
            "hit::{}<{}> {};", use.is_array ? "UseArray" : "Use",
            is_counter ? "void(hit::Counter::Amounts, hs::Integer)" : function_type(use),
            member_name(use)));
    }
    close(fmt::format("}} {}Uses;", name));
}

void Emitter::variables(const ComponentType& type) {
    const auto is_array = [](const Variable& parameter) {
        return parameter.declared.type.rank > 0;
    };
    if (std::ranges::none_of(type.variables, needs_initializer) &&
        std::ranges::none_of(type.signature.parameters, is_array))
        return;
    line();
    open(fmt::format("hs::Initializer Variables{{[this]{} ",
                     is_bulky(type.variables) ? "() HITWARP_UNOPTIMIZED" : ""));
    fit_parameters(type.signature);
    for (const Variable& variable : type.variables) {
        if (!needs_initializer(variable)) continue;
        mark(variable.name.place);
        std::string value = initial_value(variable);
        if (changes_.lies_apart(variable)) {
            value = fmt::format("hs::apart([&]() -> {} {{ return {}; }})",
                                cpp_type(variable.declared.type), value);
        }
        line(fmt::format("{} = {};", names_.of(&variable), value));
    }
    close("}};");
}

void Emitter::part(const Part& part) {
    const char* holder = part.is_enclosed ? (part.is_array ? "EnclosedArray" : "Enclosed")
                                          : (part.is_array ? "Parts" : "Part");
    std::vector<std::string> values{
        fmt::format("hs::here(this, {})", place_arguments(part.name.place)),
        literal_of(part.name.text)};
    if (part.range) values.push_back("hit::Range" + bounds(*part.range));
    if (!part.is_enclosed) {
        names_.open_scope();
        const std::string index = names_.claim(&element_index(), "index");
        Temporaries temporaries = temporaries_for(part.instance);
        temporaries.are_needed = temporaries.are_needed || part.bounds_messages();
        std::vector<std::string> arguments = actuals(part.instance, temporaries);
        const bool is_server = part.type->standard == StandardType::server ||
                               part.type->standard == StandardType::prioserver;
        if (is_server && file_.adjusted_parts.contains(part.name.text))
            arguments.insert(arguments.begin(), "hit::adjustable()");
        if (part.bounds_messages()) arguments.push_back(shape_of(*part.message));
        names_.close_scope();
        if (temporaries.declarations.empty() && (!part.is_array || arguments.empty())) {
            values.insert(values.end(), arguments.begin(), arguments.end());
        } else {
            temporaries.declarations.push_back(
                fmt::format("return std::make_tuple({});", fmt::join(arguments, ", ")));
            values.push_back(
                fmt::format("hit::each([this]([[maybe_unused]] hs::Integer {}) {{ {} }})", index,
                            fmt::join(temporaries.declarations, " ")));
        }
    }
    line(fmt::format("hit::{}<{}> {}{{{}}};", holder, class_of(part), names_.of(&part),
                     fmt::join(values, ", ")));
}

void Emitter::component_bodies(const ComponentType& type) {
    enter(type);
    const std::string prefix = class_name(type.name()) + "::";
    for (const Routine& procedure : type.procedures)
        routine(procedure, prefix + names_.of(&procedure.signature));
    for (const Routine& service : type.services) {
        const std::string name = prefix + names_.of(&service.signature);
        steps_.at(&service) ? stepwise_service(service, name) : routine(service, name + "Body");
    }
    if (!type.refers.empty()) {
        open(fmt::format("[[gnu::cold]] void {}refer() ", prefix));
        for (const Refer& refer : type.refers) {
            for (const Binding& each : refer.bindings) binding(each);
        }
        close("}\n");
    }
    if (has_holds_ && !type.services.empty()) survey(type);
    if (!type.begin.body.empty()) routine(type.begin, prefix + "begin");
    leave();
}

std::string Emitter::element_of(const Step& step) {
    const std::string& name = names_.of(step.part);
    return step.index ? fmt::format("{}[{}]", name, expression(*step.index)) : name;
}

void Emitter::binding(const Binding& binding) {
    const Step& provider = binding.provider;
    const std::string use =
        fmt::format("{}.named({}, {})", names_.of(binding.used), literal_of(binding.service.text),
                    literal_of(binding.used->name.text));
    const std::string service =
        !provider.part->type->standard ? names_.of(binding.target) : binding.provided.text;
    if (binding.target->standard && is_adjustment(*binding.target->standard)) {
        if (provider.index) mark(provider.name.place);
        line(fmt::format(
            fmt::runtime(
                binding.used->is_array
                    ? "{0}.bind(*this, {1}, [](auto& Element) {{ return hs::{3}_of(Element); }});"
                    : "{0}.bind(hs::{3}_of({2}{1}));"),
            use, element_of(provider), provider.index ? "" : "*", service));
        return;
    }
    if (binding.used->is_array) {
        line(fmt::format("{}.bind(*this, {}, [](auto& Element) -> auto& {{ return Element.{}; }});",
                         use, element_of(provider), service));
        return;
    }
    if (provider.index) mark(provider.name.place);
    line(fmt::format("{} = {}{}{};", use, element_of(provider), provider.index ? "." : "->",
                     service));
}

}  // namespace hislang
