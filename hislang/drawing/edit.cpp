#include <fmt/format.h>

#include <algorithm>

#include "hislang/authoring/cursor.hpp"
#include "hislang/authoring/renaming.hpp"
#include "hislang/check/predefined.hpp"
#include "hislang/drawing/editor.hpp"
#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang::drawing {
namespace {

template <class List>
const auto& named(const List& list, const std::string& name, std::string_view what) {
    for (const auto& declaration : list) {
        if (authoring::name_in(&declaration).text == hitwarp::lower_case(name)) return declaration;
    }
    throw Declined(fmt::format("there is no {} '{}'", what, name));
}

}  // namespace

std::string checked_expression(std::string_view text) {
    hitwarp::Sources sources{{"", std::string(hitwarp::trim(text))}};
    hitwarp::Diagnostics diagnostics;
    const Tokens tokens = tokenize(sources, diagnostics, {});
    if (tokens.list.size() == 1 && diagnostics.empty()) throw Declined("a value is missing");
    const auto ends_line = [&](const Token& comment) {
        return comment.to == sources[0].text.size() && sources[0].text[comment.from] == '%';
    };
    if (std::ranges::any_of(tokens.comments, ends_line) ||
        hitwarp::lower_case(text).find("%copy") != std::string::npos)
        throw Declined("% would begin a comment here");
    if (diagnostics.empty()) Parser(tokens, diagnostics).lone_expression();
    if (!diagnostics.empty()) throw Declined(diagnostics.errors()[0].message);
    return sources[0].text;
}

Edited carry_out(const Analysis& analysis, const Edit& edit) {
    authoring::require_whole(analysis);
    return Editor(analysis, edit).run();
}

Edited Editor::run() && {
    static const std::map<std::string_view, void (Editor::*)()> operations{
        {"addType", &Editor::add_type},
        {"addConstant", &Editor::add_constant},
        {"addPart", &Editor::add_part},
        {"addService", &Editor::add_service},
        {"addCall", &Editor::add_call},
        {"addDelay", &Editor::add_delay},
        {"addArrival", &Editor::add_arrival},
        {"addMeasure", &Editor::add_measure},
        {"bind", &Editor::bind},
        {"setProvided", &Editor::set_provided},
        {"setArguments", &Editor::set_arguments},
        {"setCount", &Editor::set_count},
        {"setExpression", &Editor::set_expression},
        {"rename", &Editor::rename},
        {"deleteType", &Editor::delete_type},
        {"deletePart", &Editor::delete_part},
        {"deleteService", &Editor::delete_service},
        {"deleteConstant", &Editor::delete_constant},
        {"deleteLink", &Editor::delete_link},
        {"deleteStep", &Editor::delete_statement},
        {"deleteArrival", &Editor::delete_statement},
        {"deleteMeasure", &Editor::delete_statement}};
    const auto operation = operations.find(edit_.op);
    if (operation == operations.end())
        throw Declined(fmt::format("there is no edit '{}'", edit_.op));
    (this->*operation->second)();
    Changes changes = patch_.changes();
    authoring::tried(analysis_, changes);
    return {std::move(changes), hitwarp::lower_case(added_)};
}

bool Editor::flag(const std::string& field, bool fallback) const {
    return has(field) ? edit_.fields.at(field) == "true" : fallback;
}

const std::string& Editor::field(const std::string& name) const {
    if (!has(name)) throw Declined(fmt::format("{} needs '{}'", edit_.op, name));
    return edit_.fields.at(name);
}

std::string Editor::expression(const std::string& name) const {
    return checked_expression(field(name));
}

// The name that the edit gives, or else one that is free.
std::string Editor::new_name(const std::string& stem, const Names& taken) {
    if (has("name")) {
        authoring::require_name(field("name"));
        return added_ = field("name");
    }
    added_ = stem;
    for (int number = 2; taken.contains(added_) || is_reserved(added_); ++number)
        added_ = fmt::format("{}_{}", stem, number);
    return added_;
}

// Those that a new service, constant or type could hide or be hidden by.
Editor::Names Editor::names_in_use() const {
    Names names;
    for (const Token& token : analysis_.tokens()) {
        if (token.kind == Token::Kind::name) names.insert(token.text);
    }
    for (const Predefined& function : predefined_functions())
        names.insert(function.signature.name.text);
    return names;
}

const ComponentType& Editor::type_named(const std::string& name) const {
    for (const Meaning& type : authoring::component_types(analysis_.file())) {
        if (authoring::name_in(type).text == hitwarp::lower_case(name))
            return *std::get<const ComponentType*>(type);
    }
    throw Declined(fmt::format("there is no type '{}'", name));
}

const ComponentType& Editor::type() const {
    return named(analysis_.file().types, field("type"), "type of your own called");
}

const Part& Editor::part() const {
    return named(type().parts, field("part"), "part");
}

const Routine& Editor::service() const {
    return named(type().services, field("service"), "service");
}

const Signature& Editor::provided() const {
    return named(type_named(part().instance.name.text).provides, field("provided"),
                 "provided service");
}

Span Editor::span_at() const {
    if (!edit_.at) throw Declined(fmt::format("{} needs 'at'", edit_.op));
    const auto [file, from, to] = *edit_.at;
    const auto first = analysis_.last_token_before(file, from + 1);
    const auto last = analysis_.last_token_before(file, to);
    if (!first || !last || *last < *first || analysis_.token(*first).from != from ||
        analysis_.token(*last).to != to)
        throw Declined("the text has changed meanwhile; try again");
    return {static_cast<std::uint32_t>(*first), static_cast<std::uint32_t>(*last + 1)};
}

std::string Editor::spelled(const Name& name) const {
    return name.order == Name::nowhere ? name.text
                                       : std::string(analysis_.text(analysis_.extent(name.order)));
}

}  // namespace hislang::drawing
