#include <fmt/format.h>

#include "hislang/syntax/parser.hpp"

namespace hislang {

using Of = Signature::Of;

File Parser::file() {
    File file;
    file.end = tokens_.back().place;
    try {
        while (peek().kind != Token::Kind::end && !is("experiment")) top_level(file);
        if (accept("experiment")) file.experiment = experiment();
        if (peek().kind != Token::Kind::end) expected("the end of the file after the experiment");
    } catch (const Failed&) {  // NOLINT(bugprone-empty-catch): it has been reported
    }
    return file;
}

void Parser::top_level(File& file) {
    if (accept("constant")) {
        items(file.constants, true);
    } else if (accept("procedure")) {
        file.procedures.push_back(procedure(Of::procedure));
    } else if (is("variable")) {
        fail(peek().place,
             "a VARIABLE cannot stand at the top level: components share no variables");
    } else if (!accept("type")) {
        expected("CONSTANT, TYPE, PROCEDURE or EXPERIMENT",
                 {"CONSTANT", "TYPE", "PROCEDURE", "EXPERIMENT"});
    } else if (is("record", 1)) {
        file.records.push_back(record());
    } else {
        file.types.push_back(component_type());
    }
}

void Parser::item(std::vector<Variable>& variables, bool is_constant) {
    const std::vector<Name> list = names("a name");
    expect(":");
    const std::size_t from = at_;
    Variable variable;
    variable.declared = datatype();
    if (is(":=") || is("=")) expected("DEFAULT");
    if (accept("default")) variable.initial = expression();
    variable.is_constant = is_constant;
    variable.visible_from = at_;
    count_copies(from, list.size() - 1);
    for (const Name& name : list) variables.emplace_back(variable).name = name;
}

// A name followed by another is more likely a misspelt keyword than a further item.
void Parser::items(std::vector<Variable>& variables, bool is_constant) {
    do {
        recovering([&] { item(variables, is_constant); });
    } while (is_name() && !is_name(1));
}

bool Parser::data(std::vector<Variable>& variables) {
    if (!is("constant") && !is("variable")) return false;
    items(variables, any_word().text == "constant");
    return true;
}

TypeExpr Parser::datatype() {
    TypeExpr type;
    while (accept("array")) {
        if (accept("[")) {
            do {
                type.dimensions.emplace_back(range());
            } while (accept(","));
            expect("]");
        } else {
            type.dimensions.emplace_back();
        }
        constexpr std::size_t most_dimensions = 16;
        if (type.dimensions.size() > most_dimensions) {
            fail(peek().place,
                 fmt::format("an array may have {} dimensions at most", most_dimensions));
        }
        expect("of");
    }
    type.base = accept("integer")   ? Base::integer
                : accept("real")    ? Base::real
                : accept("boolean") ? Base::boolean
                : accept("text")    ? Base::text
                                    : Base::record;
    if (type.base == Base::record) type.record = name("a type");
    return type;
}

Range Parser::range() {
    Expr first = expression();
    expect("..");
    return {std::move(first), expression()};
}

void Parser::formals(Signature& signature) {
    if (!accept("(") || accept(")")) return;
    try {
        do {
            item(signature.parameters, false);
        } while (accept(";"));
        if (!accept(")")) expected("';' or ')'");
    } catch (const Failed&) {
        is_hopeless_ = true;  // the next semicolon may be inside the brackets
        throw;
    }
}

Signature Parser::signature(Of of) {
    Signature signature;
    signature.of = of;
    signature.name = name("a name");
    formals(signature);
    if (accept("result")) signature.result = datatype();
    signature.visible_from = at_;
    return signature;
}

template <class List>
void Parser::signatures(List& list, std::string_view keyword, Of of) {
    while (accept("service")) {
        const bool is_array = of == Of::use && accept("array");
        do {
            recovering([&] { list.emplace_back(signature(of)).is_array = is_array; });
        } while (is_name());
    }
    if (!is("end")) expected(list.empty() ? "SERVICE" : "END " + upper_case(keyword));
    end_of(keyword);
    semicolon();
}

Record Parser::record() {
    Record record;
    record.name = name("the name of a type");
    expect("record");
    semicolon();
    while (is_name()) recovering([&] { item(record.fields, false); });
    end_of("type", record.name);
    return record;
}

void Parser::body(Routine& routine, std::string_view keyword) {
    while (data(routine.locals)) {
    }
    if (!accept("begin")) expected("BEGIN", {"BEGIN", "VARIABLE", "CONSTANT", "USE"});
    routine.body = block();
    routine.end = peek().place;
    if (is("when") && is("cancelled", 1)) {
        if (routine.signature.of != Of::service)
            fail(peek().place, "only a service can have a part WHEN CANCELLED");
        at_ += 2;
        expect(":");
        routine.cleanup = block();
    }
    end_of(keyword, routine.signature.name);
}

Routine Parser::procedure(Of of) {
    Routine routine;
    routine.signature = signature(of);
    semicolon();
    body(routine, "procedure");
    return routine;
}

Routine Parser::service() {
    Routine routine;
    routine.signature.of = Of::service;
    routine.signature.name = name("the name of a service");
    if (!accept("service"))
        expected("SERVICE (other types are declared at the top level)", {"SERVICE"});
    formals(routine.signature);
    if (accept("result")) routine.signature.result = datatype();
    semicolon();
    if (accept("use")) signatures(routine.uses, "use", Of::use);
    body(routine, "type");
    return routine;
}

ComponentType Parser::component_type() {
    ComponentType type;
    type.signature.of = Of::component;
    type.signature.name = name("the name of a type");
    type.is_model = accept("model");
    if (is("service")) fail(peek().place, "a service is declared inside a component or a model");
    if (!type.is_model && !accept("component")) {
        expected("MODEL, COMPONENT or RECORD", {"MODEL", "COMPONENT", "RECORD"});
    }
    formals(type.signature);
    semicolon();
    if (accept("provide")) signatures(type.provides, "provide", Of::service);
    while (member(type)) {
    }
    if (accept("begin")) {
        type.begin.body = block();
    } else if (!is("end")) {
        expected("a declaration, BEGIN or END TYPE",
                 {"CONSTANT", "VARIABLE", "PROCEDURE", "STREAM", "TYPE", "COMPONENT", "ENCLOSE",
                  "REFER", "BEGIN", "PROVIDE"});
    }
    end_of("type", type.signature.name);
    return type;
}

bool Parser::member(ComponentType& type) {
    if (accept("procedure")) {
        type.procedures.push_back(procedure(Of::member_procedure));
    } else if (accept("type")) {
        type.services.push_back(service());
    } else if (accept("refer")) {
        type.refers.push_back(refer());
    } else if (is("component") || is("enclose") || is("stream")) {
        const std::string keyword = any_word().text;
        do {
            recovering([&] {
                keyword == "stream" ? streams(type.streams)
                                    : parts(type.parts, keyword == "enclose");
            });
        } while (is_name() && !is_name(1));
    } else {
        return data(type.variables);
    }
    return true;
}

void Parser::parts(std::vector<Part>& list, bool is_enclosed) {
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
    return step;
}

Refer Parser::refer() {
    Refer refer;
    refer.services = names("the name of a service");
    expect("to");
    refer.parts = names("the name of a component");
    expect("equating");
    while (is_name()) {
        recovering([&] {
            Binding& binding = refer.bindings.emplace_back();
            binding.service = any_word();
            expect(".");
            binding.use = name("the name of a used service");
            expect("with");
            binding.provider = step();
            expect(".");
            binding.provided = name("the name of a provided service");
        });
    }
    end_of("refer");
    semicolon();
    return refer;
}

}  // namespace hislang
