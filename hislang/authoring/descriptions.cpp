#include "hislang/authoring/descriptions.hpp"

#include <fmt/format.h>

#include "hislang/authoring/sentences.hpp"
#include "hislang/check/checker.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang::authoring {
namespace {

constexpr std::size_t longest_line = 400;  // a default may be a table

bool is_predefined(const Name& name) {
    return name.order == Name::nowhere;
}

std::string type_in(const Analysis& analysis, const TypeExpr& declared, const Name& owner) {
    if (!is_predefined(owner) && !declared.span.empty())
        return on_one_line(analysis, declared.span);
    return declared.type.base == Base::message ? "t" : name_of(declared.type);
}

// What follows the name.
std::string formals_of(const Analysis& analysis, const Signature& signature) {
    std::string text;
    for (const Variable& parameter : signature.parameters)
        text += (text.empty() ? " (" : "; ") + declaration_of(analysis, parameter);
    if (!text.empty()) text += ")";
    if (signature.result.base != Base::nothing && !signature.is_broken)
        text += " RESULT " + type_in(analysis, signature.result, signature.name);
    return text;
}

class Describer {
public:
    explicit Describer(const Analysis& analysis) : analysis_(analysis) {}

    Description operator()(const Variable* variable) const {
        if (variable == &element_index())
            return {Sort::constant, "index : INTEGER",
                    "The index of the element that is being built."};
        return {variable->is_constant ? Sort::constant : Sort::variable,
                (variable->is_constant ? "CONSTANT " : "") + declaration_of(analysis_, *variable)};
    }

    Description operator()(const Signature* signature) const {
        const bool is_service =
            signature->of == Signature::Of::service || signature->of == Signature::Of::use;
        return {is_service ? Sort::service : Sort::function,
                fmt::format("{} {}{}{}", is_service ? "SERVICE" : "PROCEDURE",
                            signature->is_array ? "ARRAY " : "", signature->name.text,
                            formals_of(analysis_, *signature)),
                std::string(signature->standard ? sentence_on(*signature->standard) : "")};
    }

    Description operator()(const Routine* routine) const { return (*this)(&routine->signature); }

    Description operator()(const Record* record) const {
        return {Sort::record, "TYPE " + record->name.text + " RECORD"};
    }

    Description operator()(const ComponentType* type) const {
        return {Sort::component_type,
                fmt::format("TYPE {} {}{}", type->name(), type->is_model ? "MODEL" : "COMPONENT",
                            formals_of(analysis_, type->signature)),
                std::string(type->standard ? sentence_on(*type->standard) : "")};
    }

    Description operator()(const Part* part) const {
        Span rest = part->span;
        while (!analysis_.token(rest.first).is(":")) ++rest.first;
        return {Sort::part, fmt::format("{} {} {}", part->is_enclosed ? "ENCLOSE" : "COMPONENT",
                                        part->name.text, on_one_line(analysis_, rest))};
    }

    Description operator()(const Stream* stream) const {
        return {Sort::stream,
                fmt::format("STREAM {} : {}", stream->name.text, upper_case(stream->kind.text))};
    }

    Description operator()(const Evaluation* evaluation) const {
        return {Sort::object, fmt::format("MODEL {} : {}", evaluation->model.text,
                                          on_one_line(analysis_, evaluation->instance.span))};
    }

    Description operator()(const Evaluation::Object* object) const {
        return {Sort::object, "EVALUATIONOBJECT " + on_one_line(analysis_, object->span)};
    }

    Description operator()(const Predefined* function) const {
        return {function->is_control() ? Sort::control : Sort::function,
                function->signature.name.text + formals_of(analysis_, function->signature),
                std::string(sentence_on(*function))};
    }

private:
    const Analysis& analysis_;
};

}  // namespace

Description describe(const Analysis& analysis, const Meaning& meaning) {
    Description description = std::visit(Describer(analysis), meaning);
    const Name& name = name_in(meaning);
    if (!is_predefined(name)) description.comment = analysis.comment_on(name.order);
    return description;
}

std::string on_one_line(const Analysis& analysis, Span span) {
    std::string text;
    for (std::size_t i = span.first; i < span.end; ++i) {
        if (text.size() > longest_line) return text + " …";
        if (i > span.first && analysis.token(i - 1).to != analysis.token(i).from) text += ' ';
        text += analysis.text(analysis.extent(i));
    }
    return text;
}

// Those of what is predefined are plain numbers.
std::string default_of(const Analysis& analysis, const Variable& variable) {
    return is_predefined(variable.name) ? variable.initial->name.text
                                        : on_one_line(analysis, variable.initial->span);
}

std::string declaration_of(const Analysis& analysis, const Variable& variable) {
    return fmt::format("{} : {}{}", variable.name.text,
                       type_in(analysis, variable.declared, variable.name),
                       variable.initial ? " DEFAULT " + default_of(analysis, variable) : "");
}

std::string_view kind_of_control(const Predefined& procedure) {
    constexpr std::array<std::string_view, 4> kinds{"accept", "schedule", "dispatch", "offer"};
    return kinds.at(static_cast<std::size_t>(procedure.kind) -
                    static_cast<std::size_t>(Predefined::Kind::accept));
}

}  // namespace hislang::authoring
