// EVALUATE: the model, its evaluation objects, measures and stops.
#include <fmt/format.h>

#include "hislang/check/checker.hpp"

namespace hislang {

void Checker::check_evaluation(Evaluation& evaluation, const Context& context) {
    const Name& name = evaluation.instance.name;
    evaluation.type = find(types_, name, "unknown model type '{}'");
    if (!evaluation.type) return;
    if (!evaluation.type->is_model) {
        error(name.place,
              fmt::format("'{}' is a COMPONENT; only a MODEL can be evaluated", name.text));
        return;
    }
    check_instance(evaluation.instance, *evaluation.type, context);
    for (const Part* enclosed : open_enclosures_[evaluation.type]) {
        error(enclosed->name.place, fmt::format("no enclosing component in '{}' has a part '{}'",
                                                name.text, enclosed->name.text));
    }

    Objects objects;
    mention(evaluation.model, &evaluation);
    for (Evaluation::Object& object : evaluation.objects) {
        mention(object.name, &object);
        const Measured measured{check_path(object, evaluation, context), &object};
        if (!objects.emplace(object.name.text, measured).second) {
            error(object.name.place,
                  fmt::format("the evaluation object '{}' is already declared", object.name.text));
        }
    }
    objects.emplace(evaluation.model.text, Measured{evaluation.type, &evaluation});

    for (Measure& measure : evaluation.measures) check_measure(measure, objects, context);
    if (evaluation.start) require(*evaluation.start, {Base::real}, "a time", context);
    for (Stop& stop : evaluation.stops) {
        for (Expr& limit : stop.values) require(limit, {Base::real}, "a limit", context);
        if (stop.object) check_stream(stop.stream, stop.object, objects);
    }
    check_arrays(evaluation);
}

void Checker::check_arrays(const Evaluation& evaluation) {
    std::map<std::string, bool> is_array{{evaluation.model.text, false}};
    for (const Evaluation::Object& object : evaluation.objects)
        is_array[object.name.text] = object.is_array();
    for (const Measure& measure : evaluation.measures) {
        for (const Measure::Object& object : measure.objects) {
            if (!object.is_each || !is_array.contains(object.text) || is_array[object.text])
                continue;
            error(
                object.place,
                fmt::format("EACH needs an object with [*] in its path, but '{}' is one component",
                            object.text));
        }
    }
    for (const Stop& stop : evaluation.stops) {
        if (!is_array[stop.object.text]) continue;
        error(stop.object.place,
              fmt::format("a stop needs one component, but '{}' stands for a whole array",
                          stop.object.text));
    }
}

const ComponentType* Checker::check_path(Evaluation::Object& object, const Evaluation& evaluation,
                                         const Context& context) {
    const Step& first = object.path[0];
    if (first.name.text != evaluation.model.text || first.index || first.is_all) {
        error(first.name.place,
              fmt::format("a path must start with the model's name, '{}'", evaluation.model.text));
        return nullptr;
    }
    mention(first.name, &evaluation);
    const ComponentType* type = evaluation.type;
    for (std::size_t i = 1; type && i < object.path.size(); ++i) {
        Step& step = object.path[i];
        step.part =
            find(members_[type].parts, step.name, "'" + type->name() + "' has no component '{}'");
        if (!step.part) return nullptr;
        check_step(step, context, false);
        type = step.part->type;
    }
    return type;
}

// Without a stream, only the object is checked.
void Checker::check_stream(const Name& stream, const Name& object, const Objects& objects) {
    const auto found = objects.find(object.text);
    if (found == objects.end()) {
        std::vector<std::string> known;
        for (const auto& entry : objects) known.push_back(entry.first);
        return reject_unknown(object, "unknown evaluation object '{}'", known);
    }
    mention(object, found->second.meaning);
    const ComponentType* type = found->second.type;
    if (!type || !stream) return;
    const Index<Stream>& streams = members_[type].streams;
    if (const auto own = streams.find(stream.text); own != streams.end())
        return mention(stream, own->second);
    std::vector<std::string> known(standard_streams.begin(), standard_streams.end());
    for (const Stream& own : type->streams) known.push_back(own.name.text);
    if (std::ranges::find(known, stream.text) != known.end()) return;
    reject_unknown(stream, "'" + object.text + "' has no stream '{}'", known);
}

void Checker::check_measure(Measure& measure, const Objects& objects, const Context& context) {
    constexpr std::size_t most_measures = 10'000;
    if (measure.objects.size() * measure.streams.size() > most_measures) {
        error(measure.place,
              fmt::format("one MEASURE may ask for {} measures at most", most_measures));
        return;
    }
    for (const Name& object : measure.objects) {
        for (const Name& stream : measure.streams) check_stream(stream, object, objects);
    }
    if (measure.every) require(*measure.every, {Base::real}, "a time", context);
    for (Estimator& estimator : measure.estimators) {
        if (estimator.kind == Estimator::Kind::breakdown &&
            std::ranges::count(measure.streams, "turnaroundtime", &Name::text) == 0)
            error(measure.place, "only a TURNAROUNDTIME has a BREAKDOWN");
        for (Expr& expr : estimator.values)
            require(expr, {Base::real}, "the value for an estimator", context);
    }
    if (!measure.due_to_type) return;
    const ComponentType* type = find(types_, measure.due_to_type, "unknown component type '{}'");
    if (!type) return;
    const std::string problem = "'" + type->name() + "' has no service '{}'";
    if (!type->standard) {
        find(members_[type].services, measure.due_to_service, problem);
    } else {
        find(members_[type].provides, measure.due_to_service, problem);
    }
}

}  // namespace hislang
