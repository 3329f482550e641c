// Edits that take something away.
#include <fmt/format.h>

#include "hislang/drawing/editor.hpp"
#include "hislang/drawing/removal.hpp"
#include "lib/text/text.hpp"

namespace hislang::drawing {
namespace {

// For one of the calls `part.service`, all such calls in its routine.
std::vector<const Expr*> calls_like(const File& file, Span span) {
    for (const ComponentType& type : file.types) {
        for (const Routine* routine : routines_of(type)) {
            if (!routine->span.contains(span.first)) continue;
            std::vector<const Expr*> steps = steps_of(*routine);
            const auto first = std::ranges::find(steps, span, &Expr::span);
            if (first == steps.end()) return {};
            std::erase_if(steps, [callee = (*first)->signature](const Expr* step) {
                return step->signature != callee;
            });
            return steps;
        }
    }
    return {};
}

}  // namespace

void Editor::delete_named(const Name& name) {
    Removal removal(analysis_);
    removal.remove_piece(name.order);
    removal.write(patch_);
}

void Editor::delete_constant() {
    for (const Variable& constant : analysis_.file().constants) {
        if (constant.name.text == hitwarp::lower_case(field("name")))
            return delete_named(constant.name);
    }
    throw Declined(fmt::format("there is no constant '{}'", field("name")));
}

void Editor::delete_link() {
    const std::vector<const Expr*> calls = calls_like(analysis_.file(), span_at());
    if (calls.empty()) return delete_statement();
    Removal removal(analysis_);
    for (const Expr* call : calls) removal.remove_piece(call->span.first);
    removal.write(patch_);
}

// Also a binding or a measure.
void Editor::delete_statement() {
    Removal removal(analysis_);
    removal.remove_piece(span_at().first);
    removal.write(patch_);
}

}  // namespace hislang::drawing
