// Component types and their members.
#include "hislang/syntax/parser.hpp"

namespace hislang {

ComponentType Parser::component_type() {
    const std::size_t from = at_++;
    const std::size_t errors = errors_;
    ComponentType type;
    type.signature.of = Signature::Of::component;
    heading(type.signature, [&] {
        type.signature.name = name("the name of a type");
        type.is_model = accept("model");
        if (!type.is_model && !accept("component"))
            expected("MODEL, COMPONENT or RECORD", {"MODEL", "COMPONENT", "RECORD"});
        formals(type.signature);
    });
    if (is("provide"))
        type.provide_clause = signatures(type.provides, "provide", Signature::Of::service);
    do {
        open_.emplace_back("type");
        members(type);
        begin_part(type);
        close("type", &type.begin.body);
        type.span = end_declaration(from, type.signature.name);
    } while (errors_ > errors && has_more_members());
    type.is_whole = errors_ == errors;
    const auto is_nameless = [](const Routine& routine) { return !routine.signature.name; };
    std::erase_if(type.services, is_nameless);
    std::erase_if(type.procedures, is_nameless);
    return type;
}

// After an error, what seemed to be the type's END may have been that of a service.
bool Parser::has_more_members() const {
    return starts_service() || is("component") || is("enclose") || is("refer") || is("stream") ||
           is("variable") || is("begin") || (is("end") && is("type", 1));
}

// Also where TYPE is missing or misspelt.
bool Parser::starts_service() const {
    if (is("type")) return is("service", 2);
    const std::size_t keyword = is_name(1) ? 2 : 1;
    return is_name() && is("service", keyword) && !is_name(keyword + 1) &&
           !is("array", keyword + 1);
}

void Parser::members(ComponentType& type) {
    while (!is("begin") && !(is("end") && is("type", 1)) && !is("experiment") &&
           !starts_top_type() && peek().kind != Token::Kind::end) {
        if (member(type)) continue;
        skip_stray("a declaration, BEGIN or END TYPE",
                   {"CONSTANT", "VARIABLE", "PROCEDURE", "STREAM", "TYPE", "COMPONENT", "ENCLOSE",
                    "REFER", "BEGIN", "PROVIDE"});
    }
}

bool Parser::member(ComponentType& type) {
    if (is("procedure") || is("type") || is("refer") || starts_service()) has_lost_track_ = false;
    if (is("procedure")) {
        type.procedures.push_back(procedure(Signature::Of::member_procedure));
    } else if (is("type") || starts_service()) {
        type.services.push_back(service());
    } else if (is("refer")) {
        type.refers.push_back(refer());
    } else if (is("component") || is("enclose") || is("stream")) {
        const std::string keyword = any_word().text;
        do {
            attempt([&] {
                keyword == "stream" ? streams(type.streams)
                                    : parts(type.parts, keyword == "enclose");
            });
        } while (has_more_items());
    } else {
        return data(type.variables);
    }
    return true;
}

void Parser::begin_part(ComponentType& type) {
    const std::size_t from = at_;
    if (!accept("begin")) return;
    const bool may_be_other = has_lost_track_;  // the body of a routine whose heading is broken
    type.begin.body = block();
    type.begin.inside = since(from + 1);
    type.begin.span = since(from);
    if (may_be_other) type.begin.body.clear();
}

void Parser::parts(std::vector<Part>& list, bool is_enclosed) {
    const std::size_t first = at_;
    const std::vector<Name> part_names = names("the name of a component");
    expect(":");
    const std::size_t from = at_;
    Part part;
    part.is_enclosed = is_enclosed;
    part.is_array = accept("array");
    if (part.is_array && !is_enclosed) {
        expect("[");
        part.range = range();
        expect("]");
    }
    if (part.is_array) expect("of");
    part.instance = combine(Expr::Kind::call, name("the name of a component type"), {});
    if (accept("of")) part.message = datatype();
    if (!is_enclosed && is("(")) actuals(part.instance);
    part.instance.span = since(part.instance.name.order);
    part.span = since(first);
    count_copies(from, part_names.size() - 1);
    for (const Name& name : part_names) list.emplace_back(part).name = name;
}

void Parser::streams(std::vector<Stream>& list) {
    const std::vector<Name> stream_names = names("the name of a stream");
    expect(":");
    if (!is("event") && !is("state") && !is("count"))
        expected("EVENT, STATE or COUNT", {"EVENT", "STATE", "COUNT"});
    const Name kind = any_word();
    for (const Name& name : stream_names) list.push_back({name, kind});
}

Step Parser::step(bool may_be_all) {
    Step step;
    step.name = name("the name of a component");
    if (accept("[")) {
        step.is_all = may_be_all && accept("*");
        if (!step.is_all) step.index = expression();
        expect("]");
    }
    step.span = since(step.name.order);
    return step;
}

Binding Parser::binding() {
    Binding binding;
    binding.service = name("the name of a service");
    expect(".");
    binding.use = name("the name of a used service");
    expect("with");
    binding.provider = step();
    expect(".");
    binding.provided = name("the name of a provided service");
    binding.span = since(binding.service.order);
    return binding;
}

Refer Parser::refer() {
    const std::size_t from = at_++;
    Refer refer;
    const auto lists = [&] {
        refer.services = names("the name of a service");
        expect("to");
        refer.parts = names("the name of a component");
    };
    attempt(lists, "equating");
    while (!is("end") && !starts_declaration() && !is_landmark()) {
        if (is(";")) report(peek().place, expectation("END REFER", {}));
        if (!accept(";")) attempt([&] { refer.bindings.push_back(binding()); });
    }
    open_.emplace_back("refer");
    close("refer");
    refer.span = since(from);
    attempt([] {});
    return refer;
}

}  // namespace hislang
