// EVALUATE, as calls on a `hit::Evaluation`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <span>

#include "hislang/emit/emitter.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang {

void Emitter::require_method(const Name& method) {
    if (method.text == "simulative") return;
    mark(method.place);
    line(fmt::format("hs::require_simulation({});", literal_of(upper_case(method.text))));
}

void Emitter::evaluate(const Evaluation& evaluation, Place place) {
    open("");
    names_.open_scope();
    line("hit::Evaluation Evaluation(hs::session());");
    const std::string model = model_instance(evaluation);
    std::map<std::string, std::string> objects;
    for (const Evaluation::Object& object : evaluation.objects) {
        objects[object.name.text] = evaluation_object(object, model);
    }
    objects.emplace(evaluation.model.text, model);

    for (const Measure& each : evaluation.measures) measure(each, objects);
    if (evaluation.starts_auto) line("Evaluation.start_when_steady();");
    if (evaluation.start) {
        mark(evaluation.start->start());
        line(fmt::format("Evaluation.start_at({});", as(*evaluation.start, real_type)));
    }
    for (const Stop& each : evaluation.stops) stop(each, objects);
    if (has_holds_) line("Evaluation.survey_holds();");
    mark(place);
    line("Evaluation.run();");
    names_.close_scope();
    close();
}

// Each [*] is a loop.
std::string Emitter::evaluation_object(const Evaluation::Object& object, const std::string& model) {
    mark(object.name.place);
    const std::string& name = names_.claim(&object, object.name.text);
    if (object.is_array()) line(fmt::format("hit::Elements {};", name));
    std::string component = model;
    std::vector<std::string> indices;
    for (const Step& step : std::span(object.path).subspan(1)) {
        const bool is_element = step.index || step.is_all;
        component = fmt::format(fmt::runtime(is_element ? "{}.{}" : "(*{}.{})"), component,
                                element_of(step));
        if (!step.is_all) continue;
        const std::string& index = indices.emplace_back(names_.fresh("Index"));
        open(fmt::format(
            "for (hit::Integer {0} = {1}.first_index(); {0} <= {1}.last_index(); ++{0})", index,
            component));
        component += "[" + index + "]";
    }
    line(object.is_array()
             ? fmt::format("{}.add({}, {{{}}});", name, component, fmt::join(indices, ", "))
             : fmt::format("auto& {} = {};", name, component));
    for (std::size_t i = 0; i < indices.size(); ++i) close();
    return name;
}

std::string Emitter::model_instance(const Evaluation& evaluation) {
    Temporaries temporaries{true};
    std::vector<std::string> values = actuals(evaluation.instance, temporaries, true);
    values.insert(values.begin(), literal_of(evaluation.model.text));
    for (const std::string& declaration : temporaries.declarations) line(declaration);
    const std::string& name = names_.claim(&evaluation, evaluation.model.text);
    line(fmt::format("auto& {} = Evaluation.build<{}>({});", name,
                     class_name(evaluation.type->name()), fmt::join(values, ", ")));
    return name;
}

std::string Emitter::estimators(const Measure& measure) {
    if (measure.estimators.empty() && !measure.every) return "{}";
    std::string name = names_.fresh("Estimators");
    line(fmt::format("hit::Estimators {};", name));
    if (measure.every)
        line(
            fmt::format("{}.every = hit::window_length({});", name, as(*measure.every, real_type)));
    for (const auto& [kind, values] : measure.estimators) {
        using Kind = Estimator::Kind;
        if (kind == Kind::variance) line(name + ".variance = true;");
        if (kind == Kind::stddev) line(name + ".stddev = true;");
        if (kind == Kind::bounds) line(name + ".bounds = true;");
        if (kind == Kind::breakdown) line(name + ".breakdown = true;");
        if (kind == Kind::confidence)
            line(fmt::format("{}.level = {};", name, as(values[0], real_type)));
        if (kind == Kind::quantile)
            line(fmt::format("{}.quantiles.push_back({});", name, as(values[0], real_type)));
        for (std::size_t i = 0; kind == Kind::frequency && i < values.size(); i += 2) {
            const std::string from = as(values[i], real_type);
            line(fmt::format("{}.frequency.push_back({{{}, {}}});", name, from,
                             as(values[i + 1], real_type)));
        }
    }
    return name;
}

void Emitter::measure(const Measure& measure, const std::map<std::string, std::string>& objects) {
    mark(measure.place);
    const bool has_scope = !measure.estimators.empty() || measure.every;
    if (has_scope) open("");
    std::string rest = estimators(measure);
    if (measure.due_to_type)
        rest += ", " + literal_of(measure.due_to_type.text + "." + measure.due_to_service.text);
    for (const Measure::Object& object : measure.objects) {
        for (const Name& stream : measure.streams) {
            line(fmt::format("Evaluation.{}({}, {}, {}, {});",
                             object.is_each ? "measure_each" : "measure", literal_of(object.text),
                             objects.at(object.text), literal_of(stream.text), rest));
        }
    }
    if (has_scope) close();
}

void Emitter::stop(const Stop& stop, const std::map<std::string, std::string>& objects) {
    mark(stop.place);
    const std::string first = as(stop.values[0], real_type);
    switch (stop.kind) {
        case Stop::Kind::model_time: line(fmt::format("Evaluation.stop_at({});", first)); break;
        case Stop::Kind::cpu_time:
            line(fmt::format("Evaluation.stop_after_cpu_seconds({});", first));
            break;
        case Stop::Kind::events:
            line(fmt::format("Evaluation.stop_after_departures({}, hs::round({}));",
                             objects.at(stop.object.text), first));
            break;
        case Stop::Kind::confidence:
            line(fmt::format("Evaluation.stop_at_precision({}, {}, {}, {});",
                             objects.at(stop.object.text), literal_of(stop.stream.text), first,
                             as(stop.values[1], real_type)));
            break;
    }
}

}  // namespace hislang
