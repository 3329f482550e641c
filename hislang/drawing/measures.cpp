// The edit that adds a measure, with its object and its experiment.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/authoring/renaming.hpp"
#include "hislang/check/predefined.hpp"
#include "hislang/drawing/editor.hpp"
#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang::drawing {
namespace {

const std::vector<std::string>& list_named(const Edit& edit, const std::string& name) {
    if (!edit.lists.contains(name)) throw Declined(fmt::format("{} needs '{}'", edit.op, name));
    return edit.lists.at(name);
}

// Whether it stands for all of these parts' components.
bool leads_to(const Evaluation::Object& object, const std::vector<std::string>& parts) {
    return std::equal(object.path.begin() + 1, object.path.end(), parts.begin(), parts.end(),
                      [](const Step& step, const std::string& part) {
                          return step.name.text == hitwarp::lower_case(part) && !step.index;
                      });
}

}  // namespace

// Such as ".web[*].cpu".
std::string Editor::path_below(const ComponentType& model) const {
    std::string path;
    const ComponentType* owner = &model;
    for (const std::string& name : list_named(edit_, "parts")) {
        const auto found = std::ranges::find(owner->parts, hitwarp::lower_case(name),
                                             [](const Part& other) { return other.name.text; });
        if (found == owner->parts.end() || !found->type)
            throw Declined(fmt::format("'{}' has no part '{}'", owner->name(), name));
        path += "." + spelled(found->name) + (found->is_array ? "[*]" : "");
        owner = found->type;
    }
    return path;
}

std::string Editor::measure_at(const std::string& object) const {
    std::vector<std::string> streams;
    for (const std::string& stream : list_named(edit_, "streams")) {
        authoring::require_name(stream);
        const bool is_standard =
            std::ranges::count(standard_streams, hitwarp::lower_case(stream)) > 0;
        streams.push_back(is_standard ? upper_case(stream) : stream);
    }
    if (streams.empty()) throw Declined("choose what is to be measured");
    return fmt::format(
        "MEASURE {} AT {}{};", fmt::join(streams, ", "), object,
        has("quantile") ? " ESTIMATOR MEAN, QUANTILE " + expression("quantile") : "");
}

std::string Editor::object_name(const Names& taken) {
    return new_name(
        hitwarp::lower_case(fmt::format("{}", fmt::join(list_named(edit_, "parts"), "_")))
            .substr(0, longest_name / 2),
        taken);
}

void Editor::add_measure() {
    if (!analysis_.file().experiment) return add_experiment();
    const std::vector<const Evaluation*> all = evaluations_of(analysis_.file());
    if (all.empty() || !all[0]->type) throw Declined("the experiment evaluates no model");
    const Evaluation& evaluation = *all[0];
    const std::vector<std::string>& parts = list_named(edit_, "parts");
    const std::string path = spelled(evaluation.model) + path_below(*evaluation.type);
    const std::size_t begin = evaluation.inside.first - 1;
    const std::string margin = patch_.margin_of(evaluation.span.first) + "  ";
    const auto known = std::ranges::find_if(
        evaluation.objects,
        [&](const Evaluation::Object& object) { return leads_to(object, parts); });
    if (known != evaluation.objects.end() || parts.empty()) {
        added_ = spelled(known != evaluation.objects.end() ? known->name : evaluation.model);
    } else {
        Names taken{evaluation.model.text};
        for (const Evaluation::Object& object : evaluation.objects) taken.insert(object.name.text);
        patch_.add_lines(begin - 1, margin,
                         {fmt::format("EVALUATIONOBJECT {} VIA {};", object_name(taken), path)});
    }
    const std::vector<Measure>& measures = evaluation.measures;
    patch_.add_lines(measures.empty() ? begin : measures.back().span.end, margin,
                     {measure_at(added_)});
}

void Editor::add_experiment() {
    const std::vector<ComponentType>& types = analysis_.file().types;
    const auto model =
        std::find_if(types.rbegin(), types.rend(), std::mem_fn(&ComponentType::is_model));
    if (model == types.rend()) throw Declined("there is no MODEL to measure in");
    const std::string path = path_below(*model);
    Lines lines{"EXPERIMENT study METHOD SIMULATIVE;", "BEGIN",
                fmt::format("  EVALUATE MODEL m : {}{};", spelled(model->signature.name),
                            arguments_for(model->signature, {}, true))};
    added_ = "m";
    if (!path.empty())
        lines.push_back(fmt::format("    EVALUATIONOBJECT {} VIA m{};", object_name({"m"}), path));
    lines.insert(lines.end(),
                 {"  BEGIN", "    " + measure_at(added_), "    CONTROL STOP MODELTIME 10000;",
                  "  END EVALUATE;", "END EXPERIMENT study;"});
    add_at_end(lines);
}

}  // namespace hislang::drawing
