#include <algorithm>
#include <utility>

#include "hislang/check/predefined.hpp"
#include "hislang/code/compiler.hpp"
#include "hislang/code/operations.hpp"
#include "lib/invariant.hpp"

namespace hislang::solve {
namespace {

using ExprKind = Expr::Kind;

bool is_control(const Expr& actual) {
    return actual.predefined && actual.predefined->is_control();
}

// Whether the actuals can stay on the stack as they come.
bool is_in_order(const Expr& call) {
    const std::vector<Variable>& parameters = call.signature->parameters;
    std::size_t next = 0;
    return call.operands.size() == parameters.size() && call.signature->result.dimensions.empty() &&
           std::ranges::all_of(call.operands, [&](const Expr& actual) {
               return !is_control(actual) && actual.slot == next &&
                      parameters[next++].declared.dimensions.empty();
           });
}

}  // namespace

void Compiler::as(const Expr& expr, const Type& type) {
    expression(expr);
    const bool is_whole = expr.type.base == Base::integer || expr.type.base == Base::boolean;
    if (is_whole && type.base == Base::real) emit(Op::widen);
}

void Compiler::expression(const Expr& expr) {
    const Place outer = place_;
    if (expr.place.line != place_.line || expr.place.file != place_.file) place_ = expr.place;
    switch (expr.kind) {
        case ExprKind::integer: push(expr.integer); break;
        case ExprKind::real: push(expr.real); break;
        case ExprKind::boolean: push(expr.name.text == "true"); break;
        case ExprKind::text: push(expr.name.text); break;
        case ExprKind::name: access(Op::load, *expr.variable); break;
        case ExprKind::call: call(expr); break;
        case ExprKind::binary: binary(expr); break;
        case ExprKind::index:
        case ExprKind::field: element(expr); break;
        case ExprKind::array:
            for (const Expr& item : expr.operands) as(item, expr.type.element());
            emit(Op::list, expr.operands.size()).value = Integer{1};
            break;
        case ExprKind::unary:
            expression(expr.operands[0]);
            if (expr.name.text != "+") emit(expr.name.text == "not" ? Op::invert : Op::negate);
            break;
    }
    place_ = outer;
}

void Compiler::binary(const Expr& expr) {
    if (expr.name.text == "and" || expr.name.text == "or") {
        logical(expr);
        return;
    }
    const Operator op = operator_named(expr.name.text);
    for (const Expr& operand : expr.operands) as(operand, expr.type);
    emit(op >= Operator::equal ? Op::compare : Op::binary, static_cast<std::size_t>(op));
}

void Compiler::logical(const Expr& expr) {
    const bool is_or = expr.name.text == "or";
    expression(expr.operands[0]);
    if (is_or) emit(Op::invert);
    const std::size_t decided = emit_jump(Op::jump_unless);
    expression(expr.operands[1]);
    const std::size_t done = emit_jump(Op::jump);
    land(decided);
    push(is_or);
    land(done);
}

// A variable is read after its indices, which may take model time.
void Compiler::element(const Expr& expr) {
    const Expr& root = root_of(expr);
    if (root.kind == ExprKind::name) {
        const std::size_t count = indices(expr);
        expression(root);
        emit(Op::select, count);
        return;
    }
    expression(root);
    const std::size_t kept = keep();
    const std::size_t count = indices(expr);
    fetch(kept);
    emit(Op::select, count);
}

std::size_t Compiler::indices(const Expr& path) {
    if (path.kind != ExprKind::index && path.kind != ExprKind::field) return 0;
    const std::size_t before = indices(path.operands[0]);
    if (path.kind == ExprKind::index) {
        expression(path.operands[1]);
    } else {
        push(Integer{path.variable - path.operands[0].type.record->fields.data()});
    }
    return before + 1;
}

void Compiler::call(const Expr& expr) {
    if (expr.predefined) {
        predefined(expr);
        return;
    }
    const Signature& signature = *expr.signature;
    for (const Expr& index : expr.subscript) expression(index);
    const auto outer = locals_;
    actuals(expr);
    const bool is_use = signature.of == Signature::Of::use;
    const TypeExpr* message = is_use ? enclosed_message(signature) : nullptr;
    const bool sends = !signature.parameters.empty();
    if (message && sends) fit(*message);
    emit(is_use ? Op::call : Op::invoke, signature.parameters.size()).signature = &signature;
    if (message && !sends) fit_result(*message);
    if (is_use) fit_result(signature.result);
    locals_ = outer;
}

const TypeExpr* Compiler::enclosed_message(const Signature& use) const {
    for (const Refer& refer : component_->refers) {
        const auto binding = std::ranges::find(refer.bindings, &use, &Binding::used);
        if (binding != refer.bindings.end()) return binding->enclosed_message();
    }
    return nullptr;
}

void Compiler::predefined(const Expr& expr) {
    using Is = Predefined::Kind;
    const Is kind = expr.predefined->kind;
    if (kind == Is::bound && !expr.operands[0].type.is_known()) {
        emit(Op::bound, expr.predefined->is(Function::upperbound) ? 1 : 0).signature =
            expr.operands[0].signature;
        return;
    }
    if (kind == Is::action) return action(expr);
    if (expr.signature->parameters.empty()) {
        for (const Expr& operand : expr.operands) as(operand, expr.type);
    } else {
        actuals(expr);
    }
    const std::size_t count = expr.operands.size();
    switch (kind) {
        case Is::clock: push(library_.slice_ ? Value(Law{Law::Family::clock}) : Value(0.0)); break;
        case Is::present: emit(Op::popul); break;
        case Is::hold: emit(Op::hold); break;
        case Is::spend: emit(Op::spend); break;
        case Is::writeln: emit(Op::write, count).expr = &expr; break;
        case Is::random:
            emit(Op::random, count).distribution = std::get<Distribution>(expr.predefined->id);
            break;
        case Is::pure:
        case Is::number:
        case Is::bound:
            emit(Op::function, count).function = std::get<Function>(expr.predefined->id);
            break;
        case Is::action:
        case Is::accept:
        case Is::schedule:
        case Is::dispatch:
        case Is::offer: HITWARP_UNREACHABLE();  // only the system evaluates their actuals
    }
}

// Leaves one value for each parameter. Defaults and bounds may name parameters, which therefore
// stand for these values from here on; the caller restores the locals.
void Compiler::actuals(const Expr& call, bool is_model) {
    const std::vector<Variable>& parameters = call.signature->parameters;
    if (!is_model && is_in_order(call)) {
        for (const Expr& actual : call.operands) as(actual, parameters[actual.slot].declared.type);
        return;
    }
    std::vector<std::optional<std::size_t>> given(parameters.size());
    for (const Expr& actual : call.operands) {
        if (is_control(actual)) continue;
        as(actual, parameters[actual.slot].declared.type);
        given[actual.slot] = keep();
    }
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        const Variable& parameter = parameters[i];
        if (given[i]) {
            fetch(*given[i]);
        } else if (parameter.initial->kind == ExprKind::integer) {
            // Without its place, which for a predefined function is not in the model.
            push(parameter.initial->integer);
            if (parameter.declared.type.is(Base::real)) emit(Op::widen);
        } else {
            as(*parameter.initial, parameter.declared.type);
        }
        if (is_model) emit(Op::setting, 1).variable = &parameter;
        fit(parameter.declared);
        locals_[&parameter] = {keep()};
    }
    for (const Variable& parameter : parameters) access(Op::load, parameter);
}

void Compiler::fit(const TypeExpr& declared, std::size_t from) {
    for (std::size_t i = from; i < declared.dimensions.size(); ++i) {
        const std::optional<Range>& range = declared.dimensions[i];
        if (!range) continue;
        expression(range->first);
        expression(range->last);
        emit(Op::fit, i - from);
    }
}

void Compiler::fit_result(const TypeExpr& declared) {
    Type element = declared.type;
    for (std::size_t level = 0; level < declared.dimensions.size(); ++level) {
        element = element.element();
        const std::optional<Range>& range = declared.dimensions[level];
        if (!range) continue;
        expression(range->first);
        expression(range->last);
        Instruction& instruction = emit(Op::fit, level);
        instruction.is_result = true;
        instruction.value = zero_of(element);
    }
}

void Compiler::initial_value(const Variable& variable) {
    const TypeExpr& declared = variable.declared;
    if (variable.initial) {
        as(*variable.initial, declared.type);
        fit(declared);
        return;
    }
    Type type = declared.type;
    for (const std::optional<Range>& range : declared.dimensions) {
        if (!range) break;
        expression(range->first);
        expression(range->last);
        type = type.element();
    }
    if (type.is(Base::record)) {
        emit(Op::invoke).record = type.record;
    } else {
        push(type.rank > 0         ? Value(List{})
             : type.is(Base::real) ? Value(0.0)
             : type.is(Base::text) ? Value(std::string())
                                   : Value());
    }
    for (int level = type.rank; level < declared.type.rank; ++level) emit(Op::fill);
}

}  // namespace hislang::solve
