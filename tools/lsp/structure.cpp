// A model's types, parts, links and experiment, as tools/web/src/server/structure.ts states them.
#include <algorithm>
#include <array>

#include "hislang/authoring/descriptions.hpp"
#include "hislang/authoring/sentences.hpp"
#include "hislang/check/checker.hpp"
#include "hislang/drawing/survey.hpp"
#include "tools/lsp/answers.hpp"

namespace tools::lsp {
namespace {

using hislang::ComponentType;
using hislang::Expr;
using hislang::Name;
using hislang::Routine;
using hislang::Signature;
using hislang::Span;
using hislang::Statement;
using hislang::Variable;
namespace authoring = hislang::authoring;
namespace drawing = hislang::drawing;

template <class List, class Convert>
Json each(const List& list, Convert convert) {
    Json all = Json::array();
    for (const auto& item : list) all.push_back(convert(item));
    return all;
}

Json texts_of(const auto& names) {
    return each(names, [](const Name& name) { return name.text; });
}

Json name_or_null(const Name& name) {
    return name ? Json(name.text) : Json();
}

const char* kind_of_step(const Expr& step) {
    if (step.predefined)
        return step.predefined->kind == hislang::Predefined::Kind::hold ? "hold" : "spend";
    if (step.signature->of == Signature::Of::service) return "sibling";
    return step.signature->is_direct ? "direct" : "use";
}

class Surveyor {
public:
    Surveyor(const Reading& reading, bool packs)
        : reading_(reading), analysis_(reading.analysis), packs_(packs) {}

    Json all() const {
        const hislang::File& file = analysis_.file();
        Json json{{"isWhole", file.is_whole}, {"errors", analysis_.errors().size()}};
        if (packs_)
            json["uris"] = each(reading_.files, [](const Reading::File& one) { return one.uri; });
        json["constants"] =
            each(file.constants, [&](const Variable& constant) { return data(constant); });
        json["types"] = each(file.types, [&](const ComponentType& own) { return type(own); });
        for (const ComponentType& standard : hislang::standard_types())
            json["types"].push_back(type(standard));
        json["experiment"] = file.experiment ? experiment(*file.experiment) : Json();
        json["controlProcedures"] = control_procedures();
        json["standardStreams"] = each(hislang::standard_streams, [](std::string_view name) {
            return Json{{"name", name}, {"description", authoring::sentence_on_stream(name)}};
        });
        return json;
    }

private:
    Json location(const Extent& extent) const {
        if (!packs_) return reading_.location(extent);
        const Lines& lines = reading_.files[extent.file].lines;
        const auto [first_line, from] = lines.line_and_character(extent.from);
        const auto [last_line, to] = lines.line_and_character(extent.to);
        return std::array<std::size_t, 5>{extent.file, first_line, from, last_line, to};
    }

    Json location(Span span) const { return location(analysis_.extent(span)); }

    Json expression(const Expr& expr) const {
        Json json;
        json["text"] = analysis_.text(expr.span);
        json["location"] = location(expr.span);
        return json;
    }

    Json declared(const Name& name, Span span) const {
        const bool is_own = name.order != Name::nowhere;
        Json json;
        json["name"] = name.text;
        json["location"] = is_own ? location(span) : Json();
        json["nameLocation"] = is_own ? location(analysis_.extent(name.order)) : Json();
        return json;
    }

    Json data(const Variable& variable) const {
        Json json = declared(variable.name, variable.span);
        json["dataType"] = hislang::name_of(variable.declared.type);
        Json& value = json["value"];
        if (variable.initial && variable.name.order != Name::nowhere) {
            value = expression(*variable.initial);
        } else if (variable.initial) {
            value = {{"text", authoring::default_of(analysis_, variable)}, {"location", nullptr}};
        }
        return json;
    }

    Json parameters(const Signature& owner) const {
        return each(owner.parameters, [&](const Variable& parameter) {
            Json json = data(parameter);
            json["suggestion"] = drawing::suggestion_for(parameter);
            return json;
        });
    }

    Json signature(const Signature& own, Span span) const {
        Json json = declared(own.name, span);
        json["parameters"] = parameters(own);
        json["result"] = own.result.base == hislang::Base::nothing
                             ? Json()
                             : Json(hislang::name_of(own.result.type));
        return json;
    }

    Json arguments(const Expr& call) const {
        return each(call.operands, [&](const Expr& actual) {
            Json json = expression(actual);
            json["parameter"] = drawing::parameter_of(call, actual);
            return json;
        });
    }

    Json step(const Expr& call) const {
        Json json;
        json["kind"] = kind_of_step(call);
        json["callee"] = call.name.text;
        json["index"] = call.subscript.empty() ? Json() : expression(call.subscript[0]);
        json["arguments"] = arguments(call);
        json["location"] = location(call.span);
        return json;
    }

    Json service(const ComponentType& owner, const Routine& routine) const {
        Json json = signature(routine.signature, routine.span);
        json["isProvided"] = std::ranges::any_of(owner.provides, [&](const Signature& provided) {
            return provided.name.text == routine.signature.name.text;
        });
        Json& uses = json["uses"] = Json::array();
        for (const Signature& use : routine.uses) {
            if (!use.is_direct)
                uses.emplace_back(signature(use, use.span))["isArray"] = use.is_array;
        }
        json["steps"] =
            each(drawing::steps_of(routine), [&](const Expr* call) { return step(*call); });
        return json;
    }

    Json bounds(const hislang::Range& range) const {
        const auto first = drawing::plain_value(range.first);
        const auto last = drawing::plain_value(range.last);
        Json json{{"first", expression(range.first)},
                  {"last", expression(range.last)},
                  {"count", nullptr}};
        if (first && last)
            json["count"] =
                std::max(0.0, static_cast<double>(*last) - static_cast<double>(*first) + 1);
        return json;
    }

    Json part(const hislang::Part& own) const {
        Json json = declared(own.name, own.span);
        json["type"] = own.instance.name.text;
        json["isEnclosed"] = own.is_enclosed;
        json["isArray"] = own.is_array;
        json["bounds"] = own.range ? bounds(*own.range) : Json();
        json["arguments"] = arguments(own.instance);
        return json;
    }

    Json link(const hislang::Binding& binding) const {
        const std::optional<Expr>& index = binding.provider.index;
        return {{"service", binding.service.text},
                {"use", binding.use.text},
                {"part", binding.provider.name.text},
                {"index", index ? Json(analysis_.text(index->span)) : Json()},
                {"provided", binding.provided.text},
                {"location", location(binding.span)}};
    }

    Json link(const Routine& caller, const Expr& call) const {
        const std::string& name = call.signature->name.text;
        return {{"service", name_or_null(caller.signature.name)},
                {"use", nullptr},
                {"part", name.substr(0, name.find('.'))},
                {"index",
                 call.subscript.empty() ? Json() : Json(analysis_.text(call.subscript[0].span))},
                {"provided", name.substr(name.find('.') + 1)},
                {"location", location(call.span)}};
    }

    Json links(const ComponentType& owner) const {
        Json all = Json::array();
        for (const hislang::Refer& refer : owner.refers) {
            if (refer.span.empty()) continue;
            for (const hislang::Binding& binding : refer.bindings) all.push_back(link(binding));
        }
        std::set<const Signature*> drawn;
        for (const Routine* routine : drawing::routines_of(owner)) {
            for (const Expr* call : drawing::steps_of(*routine)) {
                if (call->signature->is_direct && drawn.insert(call->signature).second)
                    all.push_back(link(*routine, *call));
            }
        }
        return all;
    }

    Json arrival(const Routine& creator, const Statement& create) const {
        constexpr std::array whens{"now", "at", "after", "every", "rate"};
        return {{"service", create.exprs[1].name.text},
                {"creator", name_or_null(creator.signature.name)},
                {"count", expression(create.exprs[0])},
                {"when", whens.at(static_cast<std::size_t>(create.when))},
                {"time", create.exprs.size() > 2 ? expression(create.exprs[2]) : Json()},
                {"location", location(create.span)}};
    }

    Json arrivals(const ComponentType& owner) const {
        Json all = Json::array();
        for (const Routine* routine : drawing::routines_of(owner)) {
            drawing::for_each_statement(*routine, [&](const Statement& statement) {
                if (statement.kind == Statement::Kind::create)
                    all.push_back(arrival(*routine, statement));
            });
        }
        return all;
    }

    Json type(const ComponentType& own) const {
        Json json = declared(own.signature.name, own.span);
        json["kind"] = own.standard ? "standard" : own.is_model ? "model" : "component";
        json["description"] = authoring::describe(analysis_, &own).comment;
        json["parameters"] = parameters(own.signature);
        json["provides"] = each(own.provides, [&](const Signature& provided) {
            return signature(provided, provided.span);
        });
        json["services"] =
            each(own.services, [&](const Routine& routine) { return service(own, routine); });
        json["parts"] = each(own.parts, [&](const hislang::Part& inner) { return part(inner); });
        json["links"] = links(own);
        json["arrivals"] = arrivals(own);
        json["streams"] =
            each(own.streams, [](const hislang::Stream& stream) { return stream.name.text; });
        return json;
    }

    Json object(const hislang::Evaluation::Object& own) const {
        Json parts = Json::array();
        for (std::size_t i = 1; i < own.path.size(); ++i) parts.push_back(own.path[i].name.text);
        const Span path{own.path[0].span.first, own.span.end};
        return {{"name", own.name.text},
                {"parts", parts},
                {"path", authoring::on_one_line(analysis_, path)},
                {"location", location(own.span)}};
    }

    Json evaluation(const hislang::Evaluation& own) const {
        Json json{{"name", own.model.text},
                  {"type", own.instance.name.text},
                  {"end", nullptr},
                  {"location", location(own.span)}};
        json["objects"] =
            each(own.objects, [&](const hislang::Evaluation::Object& one) { return object(one); });
        json["measures"] = each(own.measures, [&](const hislang::Measure& measure) {
            return Json{{"streams", texts_of(measure.streams)},
                        {"objects", texts_of(measure.objects)},
                        {"text", authoring::on_one_line(analysis_, measure.span)},
                        {"location", location(measure.span)}};
        });
        for (const hislang::Stop& stop : own.stops) {
            if (stop.kind == hislang::Stop::Kind::model_time)
                json["end"] = expression(stop.values[0]);
        }
        return json;
    }

    Json experiment(const hislang::Experiment& own) const {
        return {{"name", own.routine.signature.name.text},
                {"method", own.method.text},
                {"evaluations",
                 each(drawing::evaluations_of(analysis_.file()),
                      [&](const hislang::Evaluation* one) { return evaluation(*one); })}};
    }

    Json control_procedures() const {
        Json all = Json::array();
        for (const hislang::Predefined& procedure : hislang::predefined_functions()) {
            if (!procedure.is_control()) continue;
            all.push_back({{"name", procedure.signature.name.text},
                           {"kind", authoring::kind_of_control(procedure)},
                           {"description", authoring::sentence_on(procedure)},
                           {"parameters", parameters(procedure.signature)}});
        }
        return all;
    }

    const Reading& reading_;
    const Analysis& analysis_;
    bool packs_;
};

}  // namespace

Json structure(const Question& question) {
    const bool packs = member(question.params, "packsLocations") == true;
    return Surveyor(*question.workspace.alone(question.document).reading, packs).all();
}

}  // namespace tools::lsp
