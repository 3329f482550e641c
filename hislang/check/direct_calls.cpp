// Calls without wiring. `cpu.request (1)` becomes a used service and its binding, so that nothing
// after the checker need know of it. A service of the same component is called by its name.
#include <fmt/format.h>

#include <utility>

#include "hislang/check/checker.hpp"

namespace hislang {
namespace {

bool is_plain_value(const Expr& expr) {
    return expr.is_literal() || (expr.kind == Expr::Kind::unary && expr.operands[0].is_literal());
}

// Bounds are the provider's business, and may name its data.
TypeExpr without_bounds(const Type& given, const Part& part) {
    const Type& type = given.base == Base::message ? part.message_type : given;
    TypeExpr plain;
    plain.dimensions.resize(static_cast<std::size_t>(type.rank));
    plain.base = type.base;
    plain.type = type;
    return plain;
}

}  // namespace

// For `name` or `name [i]`. Whatever else of that name could have a field hides the part.
const Part* Checker::part_in(const Expr& receiver, const Context& context) {
    const Expr& root = receiver.kind == Expr::Kind::index ? receiver.operands[0] : receiver;
    if (root.kind != Expr::Kind::name || !context.component) return nullptr;
    const Symbol* symbol = context.scope->find(root.name.text, root.name.order);
    if (symbol &&
        (symbol->variable || (symbol->signature && symbol->signature->result.base == Base::record)))
        return nullptr;
    const Index<Part>& parts = members_[context.component].parts;
    const auto found = parts.find(root.name.text);
    return found == parts.end() ? nullptr : found->second;
}

Type Checker::check_direct_call(Expr& call, const Context& context) {
    Expr receiver = std::move(std::exchange(call.receiver, {})[0]);
    const Part* part = part_in(receiver, context);
    call.place = receiver.start();
    if (!part) {
        if (value(receiver, context).is_known())
            error(call.place, "this is data, and only a component has services to call");
        return {};
    }
    if (!context.process) {
        error(call.place,
              "only a service or a BEGIN part can call a service, since that takes model time");
        return {};
    }
    mention(receiver.kind == Expr::Kind::index ? receiver.operands[0].name : receiver.name, part);
    Step step{{part->name.text, call.place}, {}, part};
    if (receiver.kind == Expr::Kind::index) step.index = std::move(receiver.operands[1]);
    check_step(step, context, false);
    if (step.index) call.subscript.push_back(std::move(*step.index));
    if (!part->type) return {};
    const Signature* provided = find(members_[part->type].provides, call.name,
                                     "'" + part->type->name() + "' provides no service '{}'");
    if (!provided) return {};
    const Signature& use = use_for(*part, *provided, call.place, context);
    call.name.text = use.name.text;
    check_actuals(call, use, context);
    return use.result.type;
}

const Signature& Checker::use_for(const Part& part, const Signature& provided, Place place,
                                  const Context& context) {
    const std::string name = part.name.text + "." + provided.name.text;
    Index<Signature>& known = uses_[context.process];
    if (const auto found = known.find(name); found != known.end()) return *found->second;
    Signature& use = context.process->uses.emplace_back();
    known[name] = &use;
    use.name = {name, place};
    use.of = Signature::Of::use;
    use.is_direct = true;
    use.is_broken = provided.is_broken;
    use.is_array = part.is_array;
    use.result = without_bounds(provided.result.type, part);
    // A failed call needs bounds for its zeros.
    for (std::size_t i = 0; i < provided.result.dimensions.size(); ++i) {
        const std::optional<Range>& range = provided.result.dimensions[i];
        if (!range || !is_plain_value(range->first) || !is_plain_value(range->last)) continue;
        Range& own = use.result.dimensions[i].emplace(*range);
        value(own.first, context);
        value(own.last, context);
    }
    for (const Variable& given : provided.parameters) {
        Variable& parameter = use.parameters.emplace_back();
        parameter.name = given.name;
        parameter.declared = without_bounds(given.declared.type, part);
        if (given.initial && is_plain_value(*given.initial))
            value(parameter.initial.emplace(*given.initial), context);
    }
    const Name& user = context.process->signature.name;
    if (!user) file_.has_interruptions = true;
    note_binding(direct_calls_.bindings.emplace_back(Binding{user ? user : Name{"begin", place},
                                                             use.name,
                                                             {{part.name.text, place}, {}, &part},
                                                             provided.name,
                                                             &use,
                                                             &provided}));
    return use;
}

void Checker::note_binding(const Binding& binding) {
    if (!binding.target->standard || !is_adjustment(*binding.target->standard)) return;
    file_.adjusted_parts.insert(binding.provider.name.text);
    file_.has_interruptions = true;
}

// Any declared name wins. So does a predefined one that is older than such calls, and an action
// within the service that has its name.
const Routine* Checker::sibling(const Name& name, const Context& context) {
    if (!context.process || !context.routine) return nullptr;
    const Index<Routine>& services = members_[context.component].services;
    const auto found = services.find(name.text);
    if (found == services.end()) return nullptr;
    const Symbol* symbol = context.scope->find(name.text, name.order);
    if (!symbol) return found->second;
    const Predefined* predefined = symbol->predefined;
    const bool gives_way =
        predefined &&
        (predefined->is(Function::column) || predefined->is(Distribution::empirical) ||
         (predefined->kind == Predefined::Kind::action && found->second != context.process));
    return gives_way ? found->second : nullptr;
}

}  // namespace hislang
