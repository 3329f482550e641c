// The declared bounds of arrays, and the values that are made or fitted to them.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hislang/emit/emitter.hpp"

namespace hislang {

std::string Emitter::bounds(const Range& range) {
    const std::string first = expression(range.first);
    return fmt::format("{{{}, {}}}", first, expression(range.last));
}

// The bounds of the dimensions from `from` on, as arguments. Empty if none has any.
std::string Emitter::levels(const TypeExpr& declared, std::size_t from) {
    std::vector<std::string> levels;
    std::size_t needed = 0;
    for (std::size_t i = from; i < declared.dimensions.size(); ++i) {
        const std::optional<Range>& range = declared.dimensions[i];
        levels.push_back(range ? "hs::Bounds" + bounds(*range) : "hs::unbounded");
        if (range) needed = levels.size();
    }
    levels.resize(needed);
    return fmt::to_string(fmt::join(levels, ", "));
}

std::string Emitter::fitted(std::string value, const TypeExpr& declared, std::size_t from) {
    const std::string wanted = levels(declared, from);
    return wanted.empty() ? value : fmt::format("hs::fit({}, {})", value, wanted);
}

std::string Emitter::fitted_result(std::string call, const TypeExpr& declared) {
    const std::string wanted = levels(declared, 0);
    return wanted.empty() ? call : fmt::format("hs::fit_result({}, {})", call, wanted);
}

std::string Emitter::shape_of(const TypeExpr& message) {
    std::vector<std::string> levels;
    levels.reserve(message.dimensions.size());
    for (const std::optional<Range>& range : message.dimensions)
        levels.push_back(range ? "hs::Bounds" + bounds(*range) : "std::nullopt");
    return fmt::format("hs::Shape{{{}}}", fmt::join(levels, ", "));
}

void Emitter::fit_parameters(const Signature& signature) {
    for (const Variable& parameter : signature.parameters) {
        if (!parameter.declared.has_bounds()) continue;
        const std::string given = names_.of(&parameter);
        mark(parameter.name.place);
        if (changes_.is_borrowed(parameter)) {
            const std::string name = names_.fresh("Fitted");
            line(fitted_reference(name, given, parameter.declared));
            names_.rename(&parameter, name);
        } else {
            line(fmt::format("hs::refit({}, {});", given, levels(parameter.declared)));
        }
    }
}

std::string Emitter::initial_value(const Variable& variable) {
    const TypeExpr& declared = variable.declared;
    if (variable.initial) return fitted(as(*variable.initial, declared.type), declared);
    Type type = declared.type;
    std::string head;
    std::string tail;
    for (const std::optional<Range>& range : declared.dimensions) {
        if (!range) break;
        head += fmt::format("{}{{hs::Bounds{}, ", cpp_type(type), bounds(*range));
        tail += "}";
        type = type.element();
    }
    return head + cpp_type(type) + (type.is(Base::record) ? "::Initial()" : "()") + tail;
}

}  // namespace hislang
