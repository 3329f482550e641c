#include "hislang/authoring/cursor.hpp"

#include <algorithm>
#include <ranges>

#include "hislang/check/predefined.hpp"

namespace hislang::authoring {
namespace {

const Evaluation* evaluation_around(const Statements& block, std::size_t token) {
    for (const Statement& statement : block) {
        if (!statement.span.contains(token)) continue;
        if (!statement.evaluation.empty()) return statement.evaluation.data();
        for (const Arm& arm : statement.arms) {
            if (const Evaluation* found = evaluation_around(arm.body, token)) return found;
        }
    }
    return nullptr;
}

std::optional<Meaning> first_named(const std::vector<Meaning>& meanings, const std::string& name) {
    const auto found = std::ranges::find_if(
        meanings, [&](const Meaning& meaning) { return name_in(meaning).text == name; });
    return found == meanings.end() ? std::nullopt : std::optional(*found);
}

const Signature* signature_in(const Meaning& meaning) {
    return std::visit(
        []<class T>(const T* declaration) -> const Signature* {
            if constexpr (std::is_same_v<T, Signature>) return declaration;
            if constexpr (requires { declaration->signature; }) return &declaration->signature;
            return nullptr;
        },
        meaning);
}

void add_uses(std::vector<Meaning>& meanings, const Routine& service) {
    for (const Signature& use : service.uses) {
        if (!use.is_direct) meanings.emplace_back(&use);
    }
}

}  // namespace

std::vector<Meaning> component_types(const File& file) {
    std::vector<Meaning> all;
    add_all(all, file.types);
    add_all(all, standard_types());
    return all;
}

Cursor::Cursor(const Analysis& analysis, std::size_t file, std::size_t offset)
    : analysis_(analysis) {
    for (const Token& comment : analysis.comments(file)) {
        const bool is_closed = analysis.sources()[file].text[comment.from] == '{';
        if (comment.from < offset && offset + (is_closed ? 1 : 0) <= comment.to)
            is_in_prose_ = true;
    }
    if (const auto before = analysis.last_token_before(file, offset)) {
        const Token& last = analysis.token(*before);
        const bool is_word = last.kind == Token::Kind::name || last.kind == Token::Kind::reserved;
        position_ = is_word && offset <= last.to ? *before : *before + 1;
        if (!is_word && last.kind != Token::Kind::symbol && offset <= last.to) is_in_prose_ = true;
    }
    find_declarations();
}

// A declaration whose END is missing reaches as far as the parser took it.
bool Cursor::is_within(Span span) const {
    return span.contains(position_ - 1);
}

void Cursor::find_declarations() {
    const File& file = analysis_.file();
    const auto look_in = [&](const std::vector<Routine>& routines) {
        for (const Routine& routine : routines) {
            if (is_within(routine.span)) routine_ = &routine;
        }
    };
    look_in(file.procedures);
    for (const ComponentType& type : file.types) {
        if (!is_within(type.span)) continue;
        type_ = &type;
        look_in(type.procedures);
        look_in(type.services);
        if (is_within(type.begin.span)) routine_ = &type.begin;
    }
    if (file.experiment && is_within(file.experiment->routine.span)) {
        routine_ = &file.experiment->routine;
        evaluation_ = evaluation_around(routine_->body, position_ - 1);
    }
}

const Token& Cursor::back(std::size_t count) const {
    return count <= position_ ? analysis_.token(position_ - count) : analysis_.tokens().back();
}

std::string_view Cursor::last_of(std::initializer_list<std::string_view> words) const {
    for (std::size_t count = 1; count <= position_ && !back(count).is(";"); ++count) {
        for (const std::string_view word : words) {
            if (back(count).is(word)) return word;
        }
    }
    return {};
}

std::string_view Cursor::section() const {
    for (std::size_t count = 1; count <= position_; ++count) {
        const Token& token = back(count);
        const bool is_heading = back(count + 2).is("type") || back(count + 1).is("end");
        for (const std::string_view word :
             {"component", "enclose", "stream", "constant", "variable", "service", "procedure",
              "type", "refer", "begin", "end"}) {
            if (token.is(word)) return is_heading ? "" : word;
        }
    }
    return {};
}

std::vector<Meaning> Cursor::in_scope() const {
    std::vector<Meaning> all;
    const auto add_earlier = [&](const std::vector<Variable>& variables) {
        for (const Variable& variable : variables) {
            if (variable.visible_from <= position_) all.emplace_back(&variable);
        }
    };
    if (routine_) {
        add_earlier(routine_->locals);
        add_earlier(routine_->signature.parameters);
        add_uses(all, *routine_);
    }
    if (type_) {
        add_earlier(type_->variables);
        add_earlier(type_->signature.parameters);
        add_all(all, type_->procedures);
        if (routine_) add_all(all, type_->parts);
        if (routine_ && routine_->signature.of == Signature::Of::service)
            add_all(all, type_->services);
        if (!routine_ && last_of({"array"}) == "array") all.emplace_back(&element_index());
    }
    add_earlier(analysis_.file().constants);
    add_all(all, analysis_.file().procedures);
    for (const Predefined& function : predefined_functions()) {
        if (!function.is_control()) all.emplace_back(&function);
    }
    return all;
}

// What the first name of a chain such as `a [i].b` could be, by the word before it.
std::vector<Meaning> Cursor::candidates_for(std::size_t name) const {
    const Token& before = analysis_.token(name - 1);
    std::vector<Meaning> all;
    if (evaluation_ && before.is("via")) return {evaluation_};
    if (before.is(":") || before.is("of") || (evaluation_ && before.is("to"))) {
        if (evaluation_ || !routine_) return component_types(analysis_.file());
    }
    if (type_ && section() == "refer") {
        before.is("with") ? add_all(all, type_->parts) : add_all(all, type_->services);
        return all;
    }
    if (type_ && before.is("process")) add_all(all, type_->services);
    std::ranges::copy(in_scope(), std::back_inserter(all));
    add_all(all, predefined_functions());
    return all;
}

// Of the chain that ends just before this position.
std::optional<Meaning> Cursor::meaning_before(std::size_t end, int depth) const {
    constexpr int longest_chain = 200;
    std::size_t at = end - 1;
    while (analysis_.token(at).is("]") || analysis_.token(at).is(")")) {
        for (int open = 0; at < end;) {
            const Token& token = analysis_.token(at--);
            open += (token.is("]") || token.is(")")) - (token.is("[") || token.is("("));
            if (open == 0) break;
        }
    }
    const Token& name = analysis_.token(at);
    if (name.kind != Token::Kind::name || depth > longest_chain) return std::nullopt;
    if (!analysis_.token(at - 1).is(".")) return first_named(candidates_for(at), name.text);
    const std::optional<Meaning> owner = meaning_before(at - 1, depth + 1);
    return owner ? first_named(members_of(*owner), name.text) : std::nullopt;
}

std::vector<Meaning> Cursor::members_of(const Meaning& owner) const {
    std::vector<Meaning> all;
    const auto add_fields = [&](const TypeExpr& declared) {
        if (declared.type.record) add_all(all, declared.type.record->fields);
    };
    if (const auto* variable = std::get_if<const Variable*>(&owner))
        add_fields((*variable)->declared);
    if (const auto* signature = std::get_if<const Signature*>(&owner))
        add_fields((*signature)->result);
    if (const auto* routine = std::get_if<const Routine*>(&owner))
        routine_ ? add_fields((*routine)->signature.result) : add_uses(all, **routine);
    if (const auto* type = std::get_if<const ComponentType*>(&owner))
        (*type)->standard ? add_all(all, (*type)->provides) : add_all(all, (*type)->services);
    if (const auto* model = std::get_if<const Evaluation*>(&owner); model && (*model)->type)
        add_all(all, (*model)->type->parts);
    if (const auto* part = std::get_if<const Part*>(&owner); part && (*part)->type)
        evaluation_ ? add_all(all, (*part)->type->parts) : add_all(all, (*part)->type->provides);
    return all;
}

std::vector<Meaning> Cursor::members_after(std::size_t dot) const {
    const std::optional<Meaning> owner = meaning_before(dot);
    return owner ? members_of(*owner) : std::vector<Meaning>();
}

std::optional<Cursor::Call> Cursor::open_call() const {
    std::size_t commas = 0;
    std::string label;
    int open = 0;
    for (std::size_t count = 1; count <= position_ && !back(count).is(";"); ++count) {
        const Token& token = back(count);
        if (token.is(")") || token.is("]")) ++open;
        if (open == 0 && token.is(",")) ++commas;
        if (open == 0 && commas == 0 && token.is(":=")) label = back(count + 1).text;
        if ((!token.is("(") && !token.is("[")) || open-- > 0) continue;
        const auto callee = token.is("(") ? meaning_before(position_ - count) : std::nullopt;
        if (const Signature* signature = callee ? signature_in(*callee) : nullptr) {
            const auto named =
                std::ranges::find(signature->parameters, label,
                                  [](const Variable& given) { return given.name.text; });
            return Call{*callee, signature,
                        label.empty()
                            ? commas
                            : static_cast<std::size_t>(named - signature->parameters.begin())};
        }
        commas = 0;
        open = 0;
    }
    return std::nullopt;
}

}  // namespace hislang::authoring
