// Calls of procedures, used services and predefined functions, and the actuals of anything.
#include <fmt/format.h>

#include <utility>

#include "hislang/check/checker.hpp"

namespace hislang {
namespace {

using Kind = Predefined::Kind;

bool holds_comma(const Expr& actual) {
    const Expr* first = &actual;
    while (first->kind == Expr::Kind::binary) first = first->operands.data();
    return first->follows_comma;
}

}  // namespace

Type Checker::check_call(Expr& call, const Context& context) {
    if (!call.receiver.empty()) return check_direct_call(call, context);
    if (const Routine* service = call.subscript.empty() ? sibling(call.name, context) : nullptr) {
        file_.has_interruptions = true;
        mention(call.name, service);
        check_actuals(call, service->signature, context);
        return service->signature.result.type;
    }
    const std::string& name = call.name.text;
    const Symbol* symbol = lookup(call.name, context);
    if (symbol && symbol->variable) {
        error(call.place,
              fmt::format(
                  "'{}' is data and cannot be called{}", name,
                  symbol->variable->declared.type.rank > 0 ? "; an index stands in [ ]" : ""));
    }
    if (!symbol || symbol->variable) {
        for (Expr& actual : call.operands) value(actual, context);
        return {};
    }
    call.predefined = symbol->predefined;
    call.signature = call.predefined ? &call.predefined->signature : symbol->signature;
    if (call.signature->is_array == call.subscript.empty()) {
        error(call.place, call.signature->is_array
                              ? fmt::format("the SERVICE ARRAY '{}' needs an index", name)
                              : fmt::format("'{}' is no SERVICE ARRAY and takes no index", name));
    }
    for (Expr& index : call.subscript) require(index, {Base::integer}, "an index", context);
    if (call.predefined) return check_predefined(call, context);
    check_actuals(call, *call.signature, context);
    return call.signature->result.type;
}

Type Checker::check_predefined(Expr& call, const Context& context) {
    const Kind kind = call.predefined->kind;
    if (kind == Kind::action) return check_action(call, context);
    const bool in_service = context.routine && context.routine->of == Signature::Of::service;
    if ((kind == Kind::hold || kind == Kind::spend) && !context.may_hold) {
        error(call.place, fmt::format("{} takes model time, which {} cannot", call.name.text,
                                      context.in_experiment ? "an experiment" : "a procedure"));
    } else if (kind == Kind::spend && !in_service) {
        error(call.place, "a BEGIN part is not under component control and cannot spend; use hold");
    } else if (kind == Kind::present && !context.component) {
        error(call.place, "popul is known only inside a component");
    } else if (call.predefined->is(Function::column) && !context.in_constant) {
        error(call.place, "column can stand only in the value of a top-level constant");
    }
    if (kind != Kind::number && kind != Kind::bound && kind != Kind::writeln) {
        check_actuals(call, *call.signature, context);
        return call.signature->result.type;
    }
    for (const Expr& actual : call.operands) {
        if (actual.label) error(actual.label.place, fmt::format("{} takes no LET", call.name.text));
    }
    if (kind == Kind::number) return check_number_function(call, context);
    if (kind == Kind::bound) {
        check_bound_function(call, context);
    } else {
        for (Expr& actual : call.operands) value(actual, context);
    }
    return call.signature->result.type;
}

Type Checker::check_number_function(Expr& call, const Context& context) {
    const bool is_abs = call.predefined->is(Function::abs);
    if (is_abs ? call.operands.size() != 1 : call.operands.size() < 2) {
        reject_arity(
            call, is_abs ? "abs takes 1 argument" : call.name.text + " takes 2 or more arguments",
            call.place);
    }
    Type type{Base::integer};
    for (Expr& actual : call.operands) {
        require(actual, {Base::real}, "an argument of " + call.name.text, context);
        if (actual.type.is(Base::real)) type = actual.type;
    }
    return type;
}

// They apply to a used SERVICE ARRAY too.
void Checker::check_bound_function(Expr& call, const Context& context) {
    if (call.operands.size() != 1) {
        reject_arity(call, call.name.text + " takes 1 argument", call.place);
        return;
    }
    Expr& array = call.operands[0];
    const Symbol* symbol = array.kind == Expr::Kind::name
                               ? context.scope->find(array.name.text, array.name.order)
                               : nullptr;
    if (symbol && symbol->signature && symbol->signature->is_array) {
        array.signature = symbol->signature;
        mention(array.name, *symbol);
    } else if (const Type type = value(array, context); type.is_known() && type.rank == 0) {
        error(array.start(),
              fmt::format("{} needs an ARRAY, not {}", call.name.text, name_of(type)));
    }
}

void Checker::reject_arity(const Expr& call, std::string message, Place place) {
    if (std::ranges::any_of(call.operands, holds_comma))
        message += "; a decimal comma must be a point";
    error(place, std::move(message));
}

std::optional<std::size_t> Checker::slot_of(const Expr& call, const Expr& actual,
                                            std::size_t position) {
    const std::vector<Variable>& parameters = call.signature->parameters;
    if (!actual.label) {
        if (position < parameters.size()) return position;
        reject_arity(
            call,
            fmt::format("too many arguments: '{}' takes {}", call.name.text, parameters.size()),
            actual.start());
        return std::nullopt;
    }
    std::vector<std::string> known;
    for (const Variable& parameter : parameters) {
        if (parameter.name.text == actual.label.text) {
            mention(actual.label, &parameter);
            return known.size();
        }
        known.push_back(parameter.name.text);
    }
    if (call.signature->of == Signature::Of::component) {
        known.insert(known.end(), {"accept", "schedule", "dispatch", "offer"});
    }
    reject_unknown(actual.label, "'" + call.name.text + "' has no parameter '{}'", known);
    return std::nullopt;
}

// Actuals without LET take the parameters in order. Control procedures are checked already.
void Checker::check_actuals(Expr& call, const Signature& signature, const Context& context) {
    call.signature = &signature;
    if (signature.is_broken) return;
    std::vector<bool> is_given(signature.parameters.size());
    std::size_t position = 0;
    bool is_sound = true;
    bool follows_let = false;
    for (Expr& actual : call.operands) {
        // In `LET rate := 0,5` the 5 would quietly go to another parameter.
        if (std::exchange(follows_let, bool(actual.label)) && holds_comma(actual)) {
            error(
                actual.start(),
                "a decimal comma must be a point; between arguments, put a space after the comma");
            is_sound = false;
            continue;
        }
        if (actual.predefined && actual.predefined->is_control()) continue;
        const std::optional<std::size_t> slot =
            slot_of(call, actual, actual.label ? 0 : position++);
        is_sound = is_sound && slot;
        if (!slot) continue;
        const Variable& parameter = signature.parameters[*slot];
        if (is_given[*slot])
            error(actual.start(), fmt::format("'{}' is given twice", parameter.name.text));
        is_given[*slot] = true;
        actual.slot = *slot;
        require(actual, parameter.declared.type,
                fmt::format("the argument '{}' of '{}'", parameter.name.text, call.name.text),
                context);
    }
    for (std::size_t i = 0; is_sound && i < is_given.size(); ++i) {
        const Variable& parameter = signature.parameters[i];
        if (is_given[i]) continue;
        if (!parameter.initial) {
            error(call.place, fmt::format("'{}' needs an argument for '{}'", call.name.text,
                                          parameter.name.text));
        } else if (context.in_default && !parameter.initial->is_literal()) {
            // Defaults are written out at the call, so a chain of them might never end.
            error(call.place, fmt::format("within a list of parameters, give '{}' explicitly",
                                          parameter.name.text));
        }
    }
}

}  // namespace hislang
