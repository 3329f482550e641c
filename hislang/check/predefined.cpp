#include "hislang/check/predefined.hpp"

#include "hislang/syntax/parser.hpp"

namespace hislang {
namespace {

using Kind = Predefined::Kind;

void resolve(TypeExpr& declared) {
    const Base base = declared.base == Base::record ? Base::message : declared.base;
    declared.type = {base, nullptr, static_cast<int>(declared.dimensions.size())};
}

Signature parse_signature(const std::string& text, Signature::Of of) {
    hitwarp::Sources sources{{"", text}};
    hitwarp::Diagnostics diagnostics;
    const Tokens tokens = tokenize(sources, diagnostics);
    Signature signature = Parser(tokens, diagnostics).signature(of);
    signature.name.order = Name::nowhere;
    for (Variable& parameter : signature.parameters) {
        parameter.name.order = Name::nowhere;
        resolve(parameter.declared);
        if (parameter.initial) parameter.initial->type = {Base::integer};
    }
    resolve(signature.result);
    return signature;
}

std::vector<Predefined> make_functions() {
    std::vector<Predefined> list;
    const auto add = [&](Kind kind, const char* cpp, const char* text,
                         decltype(Predefined::id) id = {}) {
        list.push_back({kind, cpp, parse_signature(text, Signature::Of::predefined), id});
    };
    add(Kind::clock, "hs::now", "time RESULT REAL");
    add(Kind::present, "population", "popul RESULT INTEGER");
    add(Kind::hold, "hold", "hold (t : REAL)");
    add(Kind::spend, "spend", "spend (w : REAL)");
    add(Kind::writeln, "hs::Line", "writeln");
#define ADD(name, kind, cpp, rest) add(Kind::kind, cpp, #name " " rest, Function::name);
    HISLANG_FUNCTIONS(ADD)
#undef ADD
#define ADD(name, rest) add(Kind::random, #name, #name " " rest, Distribution::name);
    HISLANG_DISTRIBUTIONS(ADD)
#undef ADD
#define ADD(name, rest) add(Kind::action, "hit::" #name, #name " " rest, Action::name);
    HISLANG_ACTIONS(ADD)
#undef ADD
#define ADD(name, kind, rest) \
    add(Kind::kind, "hit::" #name, #name " " rest, ControlProcedure::name);
    HISLANG_CONTROL_PROCEDURES(ADD)
#undef ADD
    return list;
}

std::vector<ComponentType> make_types() {
    std::vector<ComponentType> list;
    const auto add_type = [&](StandardType id, const char* cpp, const char* text) {
        ComponentType& type = list.emplace_back();
        type.standard = id;
        type.standard_class = cpp;
        type.signature = parse_signature(text, Signature::Of::component);
    };
    const auto add_service = [&](StandardType owner, StandardService id, const char* text) {
        ComponentType& type = list[static_cast<std::size_t>(owner)];
        Signature& service =
            type.provides.emplace_back(parse_signature(text, Signature::Of::service));
        service.standard = id;
        if (service.result.type.base == Base::message) type.takes_message_type = true;
    };
#define ADD(name, cpp, rest) add_type(StandardType::name, cpp, #name " " rest);
    HISLANG_STANDARD_TYPES(ADD)
#undef ADD
#define ADD(type, name, rest) \
    add_service(StandardType::type, StandardService::type##_##name, #name " " rest);
    HISLANG_STANDARD_SERVICES(ADD)
#undef ADD
    return list;
}

}  // namespace

const std::vector<Predefined>& predefined_functions() {
    static const std::vector<Predefined> list = make_functions();
    return list;
}

const Variable& element_index() {
    static const Signature holder =
        parse_signature("part (index : INTEGER)", Signature::Of::predefined);
    return holder.parameters[0];
}

const std::vector<ComponentType>& standard_types() {
    static const std::vector<ComponentType> list = make_types();
    return list;
}

}  // namespace hislang
