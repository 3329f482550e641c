// Edits that change what is there.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/authoring/renaming.hpp"
#include "hislang/drawing/editor.hpp"
#include "hislang/drawing/removal.hpp"
#include "lib/text/text.hpp"

namespace hislang::drawing {
namespace {

Span with_label(const Expr& actual) {
    return {actual.span.first - (actual.label ? 3 : 0), actual.span.end};
}

// The brackets that begin at this token; empty if none do.
Span brackets_at(const Analysis& analysis, std::size_t first) {
    std::size_t end = first;
    for (int open = 0; open > 0 || (end == first && analysis.token(end).is("[")); ++end)
        open += analysis.token(end).is("[") - analysis.token(end).is("]");
    return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(end)};
}

std::string without_spaces(std::string_view text) {
    std::string plain = hitwarp::lower_case(text);
    std::erase(plain, ' ');
    return plain;
}

// The arguments that go, each with the comma on the side of one that stays.
void remove_arguments(Patch& patch, const Expr& call, const std::vector<bool>& stays) {
    for (std::size_t first = 0, end = 0; first < stays.size(); first = end + 1) {
        for (end = first; end < stays.size() && !stays[end];) ++end;
        if (end == first) continue;
        Span span{with_label(call.operands[first]).first, call.operands[end - 1].span.end};
        if (end < stays.size()) ++span.end;
        if (end == stays.size() && first > 0) --span.first;
        patch.remove(span);
    }
}

}  // namespace

// Of several parts in one declaration, the one that changes gets a declaration of its own.
void Editor::change_part(hitwarp::FunctionRef<void(Patch&)> change) {
    const Part& changed = part();
    if (changed.is_enclosed) throw Declined("an enclosed part is set where it belongs");
    if (std::ranges::count(type().parts, changed.span, &Part::span) == 1) return change(patch_);
    Span rest = changed.span;
    while (!analysis_.token(rest.first).is(":")) ++rest.first;
    const Extent shared = analysis_.extent(rest);
    Patch own(analysis_);
    change(own);
    Changes changes = own.changes();
    for (Change& one : changes)
        one.extent = {0, one.extent.from - shared.from, one.extent.to - shared.from};
    Removal removal(analysis_);
    removal.remove_only(changed.name.order);
    removal.write(patch_);
    add_item(changed.span, spelled(changed.name),
             authoring::with_changes(analysis_.text(shared), changes) + ";");
}

void Editor::set_arguments() {
    change_part([&](Patch& patch) { change_arguments(patch); });
}

void Editor::change_arguments(Patch& patch) const {
    const Expr& call = part().instance;
    std::map<std::string, std::optional<std::string>> wanted;
    for (const auto& [name, value] : edit_.arguments) {
        authoring::require_name(name);
        wanted[hitwarp::lower_case(name)] =
            value ? std::optional(checked_expression(*value)) : std::nullopt;
    }
    std::vector<bool> stays;
    bool has_gap = false;  // among those that go by position
    for (const Expr& actual : call.operands) {
        const std::string name = parameter_of(call, actual);
        const auto given = wanted.extract(name);
        stays.push_back(!given || given.mapped());
        if (has_gap && !actual.label && stays.back())
            patch.insert_before(actual.span.first, "LET " + name + " := ");
        if (given && given.mapped()) patch.replace(actual.span, *given.mapped());
        has_gap = has_gap || (!actual.label && !stays.back());
    }
    std::vector<std::string> added;
    for (const auto& [name, value] : wanted) {
        if (value) added.push_back(fmt::format("LET {} := {}", name, *value));
    }
    const std::string list = fmt::format("{}", fmt::join(added, ", "));
    const std::uint32_t close = call.span.end - 1;
    const bool keeps_any = std::ranges::count(stays, true) > 0;
    if (!analysis_.token(close).is(")")) {
        if (!added.empty()) patch.insert_after(close, " (" + list + ")");
    } else if (!keeps_any && added.empty()) {
        patch.remove(
            {stays.empty() ? close - 1 : with_label(call.operands[0]).first - 1, close + 1});
    } else {
        remove_arguments(patch, call, stays);
        if (!added.empty()) patch.insert_before(close, keeps_any ? ", " + list : list);
    }
}

void Editor::set_count() {
    if (!has("count") && !part().is_array) return;
    change_part([&](Patch& patch) { change_bounds(patch); });
    mend_indices();
}

void Editor::change_bounds(Patch& patch) const {
    const Part& changed = part();
    const std::uint32_t kind = changed.instance.span.first;
    if (!changed.range)
        return patch.insert_before(kind, "ARRAY [1.." + expression("count") + "] OF ");
    if (!has("count")) return patch.remove({changed.range->first.span.first - 2, kind});
    if (analysis_.text(changed.range->first.span) != "1")
        patch.replace(changed.range->first.span, "1");
    patch.replace(changed.range->last.span, expression("count"));
}

// Calls go to a random element, paths to all, and bindings to the first.
void Editor::mend_indices() {
    const Part& changed = part();
    const std::string any = has("count") ? "[randint (1, " + expression("count") + ")]" : "";
    const std::string was_any =
        !changed.range ? ""
                       : without_spaces(fmt::format("[randint ({}, {})]",
                                                    analysis_.text(changed.range->first.span),
                                                    analysis_.text(changed.range->last.span)));
    for (const std::size_t name : analysis_.namesakes(changed.name.order)) {
        const Span index = brackets_at(analysis_, name + 1);
        const bool is_in_path = analysis_.token(name - 1).is(".");
        if (!is_in_path && !analysis_.token(index.end).is(".")) continue;
        if (!has("count")) {
            if (!index.empty()) patch_.remove(index);
        } else if (changed.range) {
            if (without_spaces(analysis_.text(index)) == was_any) patch_.replace(index, any);
        } else {
            const bool is_bound = analysis_.token(name - 1).is("with");
            patch_.insert_after(name, is_in_path ? "[*]" : is_bound ? " [1]" : " " + any);
        }
    }
}

void Editor::set_expression() {
    const Span span = span_at();
    try {
        checked_expression(analysis_.text(span));
    } catch (const Declined&) {
        throw Declined("the text has changed meanwhile; try again");
    }
    patch_.replace(span, expression("text"));
}

void Editor::rename() {
    added_ = field("name");
    for (Change& change : authoring::renaming(analysis_, span_at().first, added_))
        patch_.replace(change.extent, std::move(change.text));
}

}  // namespace hislang::drawing
