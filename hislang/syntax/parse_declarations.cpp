// The top level, data, signatures and routines.
#include <fmt/format.h>

#include "hislang/syntax/parser.hpp"

namespace hislang {

using Of = Signature::Of;

File Parser::file() {
    File file;
    file.end = tokens_.back().place;
    try {
        if (tokens_.size() > most_tokens) throw GivenUp{};  // the lexer has said so
        while (peek().kind != Token::Kind::end) top_level(file);
    } catch (const GivenUp&) {
        file.is_given_up = true;
    }
    const auto is_nameless = [](const auto& declaration) { return !declaration.signature.name; };
    std::erase_if(file.procedures, is_nameless);
    std::erase_if(file.types, is_nameless);
    std::erase_if(file.records, [](const Record& record) { return !record.name; });
    file.is_whole = diagnostics_.empty();
    file.doubtful = doubtful_places();
    file.namesakes = std::move(namesakes_);
    return file;
}

bool Parser::starts_top_level() const {
    return starts_top_type() || (starts_declaration() && peek().place.column == 1 &&
                                 (is("constant") || is("procedure") || is("experiment")));
}

void Parser::top_level(File& file) {
    const bool is_known = is("constant") || is("procedure") || is("experiment") || is("type");
    const bool is_service = is("type") && is("service", 2);
    if (file.experiment) {
        lose_track(peek().place, expectation("the end of the file after the experiment", {}));
    } else if (is("variable")) {
        lose_track(peek().place,
                   "a VARIABLE cannot stand at the top level: components share no variables");
    } else if (is_service) {
        lose_track(peek(2).place, "a service is declared inside a component or a model");
    } else if (!is_known) {
        lose_track(peek().place, expectation("CONSTANT, TYPE, PROCEDURE or EXPERIMENT",
                                             {"CONSTANT", "TYPE", "PROCEDURE", "EXPERIMENT"}));
    } else {
        has_lost_track_ = false;
    }
    if (!is_known || is_service || (file.experiment && is("experiment"))) {
        const std::size_t from = at_++;
        while (peek().kind != Token::Kind::end && !starts_top_level()) ++at_;
        doubt(from);
    } else if (accept("constant")) {
        items(file.constants, true);
    } else if (is("procedure")) {
        file.procedures.push_back(procedure(Of::procedure));
    } else if (is("experiment")) {
        file.experiment = experiment();
    } else if (is("record", 2)) {
        file.records.push_back(record());
    } else {
        file.types.push_back(component_type());
    }
}

void Parser::item(std::vector<Variable>& variables, bool is_constant) {
    const std::size_t first = at_;
    const std::vector<Name> list = names("a name");
    expect(":");
    const std::size_t from = at_;
    Variable variable;
    variable.declared = datatype();
    if (is(":=") || is("=")) expected("DEFAULT");
    if (accept("default")) variable.initial = expression();
    variable.is_constant = is_constant;
    variable.visible_from = at_;
    variable.span = since(first);
    count_copies(from, list.size() - 1);
    for (const Name& name : list) variables.emplace_back(variable).name = name;
}

// A name followed by another is more likely a misspelt keyword than a further item, and one that
// looks like a statement may be the first after a missing BEGIN.
bool Parser::has_more_items() const {
    if (peek().kind == Token::Kind::reserved) return !is("else") && (is(":", 1) || is(",", 1));
    if (!is_name() || is_name(1) || starts_service()) return false;
    return is(":", 1) || is(",", 1) || open_.empty() || begins_before_end();
}

void Parser::items(std::vector<Variable>& variables, bool is_constant) {
    do {
        attempt([&] { item(variables, is_constant); });
    } while (has_more_items());
}

bool Parser::data(std::vector<Variable>& variables) {
    if (!is("constant") && !is("variable")) return false;
    items(variables, any_word().text == "constant");
    return true;
}

TypeExpr Parser::datatype() {
    const std::size_t from = at_;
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
    type.span = since(from);
    return type;
}

Range Parser::range() {
    Expr first = expression();
    expect("..");
    return {std::move(first), expression()};
}

void Parser::formals(Signature& signature) {
    const std::size_t from = at_;
    if (!accept("(") || accept(")")) return;
    try {
        do {
            item(signature.parameters, false);
        } while (accept(";"));
        if (!accept(")")) expected("';' or ')'");
    } catch (const Failed&) {
        signature.is_broken = true;
        skip_formals(from);
    }
}

void Parser::formals_and_result(Signature& signature) {
    formals(signature);
    if (accept("result")) signature.result = datatype();
}

Signature Parser::signature(Of of) {
    const std::size_t from = at_;
    Signature signature;
    signature.of = of;
    signature.name = name("a name");
    formals_and_result(signature);
    signature.visible_from = at_;
    signature.span = since(from);
    return signature;
}

// Parses the rest of a declaration's first line. Whatever goes wrong, the body follows.
void Parser::heading(Signature& signature, hitwarp::FunctionRef<void()> rest) {
    const std::size_t from = at_;
    const bool is_sound = attempt([&] {
        rest();
        signature.span = since(from);
    });
    signature.visible_from = signature.span.end;
    if (is_sound) return;
    signature.span = since(from);
    signature.is_broken = true;
    signature.result = {};
    signature.result.base = Base::unknown;
}

// The span is that of the whole clause.
Span Parser::signatures(std::vector<Signature>& list, std::string_view keyword, Of of) {
    const std::size_t from = at_++;
    open_.push_back(keyword);
    bool is_array = false;
    const auto add = [&] {
        Signature read;
        read.of = of;
        heading(read, [&] {
            read.name = name("a name");
            formals_and_result(read);
        });
        read.is_array = is_array;
        if (read.name) list.push_back(std::move(read));
    };
    for (bool is_first = true; is("service") || !is_landmark(); is_first = false) {
        if (accept("service")) {
            is_array = of == Of::use && accept("array");
            add();
        } else if (is_name() && !is_first) {
            add();
        } else if (is("end") || starts_declaration()) {
            break;
        } else {
            skip_stray(is_first ? "SERVICE" : "END " + upper_case(keyword), {});
        }
    }
    close(keyword);
    const Span span = since(from);
    attempt([] {});
    return span;
}

Record Parser::record() {
    const std::size_t from = at_++;
    Record record;
    attempt([&] {
        record.name = name("the name of a type");
        expect("record");
    });
    while (is_name() || has_more_items()) attempt([&] { item(record.fields, false); });
    open_.emplace_back("type");
    close("type");
    record.span = end_declaration(from, record.name);
    return record;
}

Span Parser::end_declaration(std::size_t from, const Name& name) {
    closing_name(name);
    const Span span = since(from);
    attempt([] {});
    return span;
}

void Parser::locals(Routine& routine) {
    const std::vector<std::string> keywords{"BEGIN", "VARIABLE", "CONSTANT", "USE"};
    while (!accept("begin")) {
        if (data(routine.locals)) continue;
        if (!begins_before_end() || (starts_declaration() && !is("use") && !is("service"))) {
            lose_track(peek().place, expectation("BEGIN", keywords));
            if (is_name() && peek(1).place.line != peek().place.line) ++at_;  // a misspelt BEGIN
            echo_at_ = at_;
            return;
        }
        skip_stray("BEGIN", keywords);
    }
    has_lost_track_ = false;
}

// `from` is the routine's first token.
void Parser::body(Routine& routine, std::string_view keyword, std::size_t from) {
    open_.push_back(keyword);
    locals(routine);
    const std::size_t first = at_;
    routine.body = block();
    while (is("variable") || is("constant")) {
        // Where the END is missing, this belongs to the next declaration.
        if (begins_before_end()) break;
        lose_track(peek().place, expectation("a statement", {}));
        const std::size_t misplaced = at_;
        data(routine.locals);
        doubt(misplaced);
        for (Statement& statement : block()) routine.body.push_back(std::move(statement));
    }
    routine.inside = since(first);
    routine.end = peek().place;
    if (is("when") && is("cancelled", 1)) {
        if (routine.signature.of != Of::service)
            report(peek().place, "only a service can have a part WHEN CANCELLED");
        at_ += 2;
        attempt([] {}, ":");
        routine.cleanup = block();
    }
    close(keyword, &routine.body);
    routine.span = end_declaration(from, routine.signature.name);
}

Routine Parser::procedure(Of of) {
    const std::size_t from = at_++;
    Routine routine;
    routine.signature.of = of;
    heading(routine.signature, [&] {
        routine.signature.name = name("a name");
        formals_and_result(routine.signature);
    });
    body(routine, "procedure", from);
    return routine;
}

Routine Parser::service() {
    const std::size_t from = at_;
    if (!accept("type")) {
        report(peek().place, expectation("TYPE", {"TYPE"}));
        if (is_name(1)) ++at_;
    }
    Routine routine;
    routine.signature.of = Of::service;
    heading(routine.signature, [&] {
        routine.signature.name = name("the name of a service");
        if (!accept("service"))
            expected("SERVICE (other types are declared at the top level)", {"SERVICE"});
        formals_and_result(routine.signature);
    });
    if (is("use")) {
        std::vector<Signature> uses;
        routine.use_clause = signatures(uses, "use", Of::use);
        routine.uses.assign(std::move_iterator(uses.begin()), std::move_iterator(uses.end()));
    }
    body(routine, "type", from);
    return routine;
}

}  // namespace hislang
