// HI-SLANG evaluates from left to right and C++ in any order. Where that could show, operands go
// into temporaries first, inside a lambda that is called at once.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "hislang/check/predefined.hpp"
#include "hislang/emit/emitter.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

using ExprKind = Expr::Kind;

enum class Effect : std::uint8_t { none, reads, changes };

Effect own_effect(const Expr& expr) {
    if (expr.kind == ExprKind::name)
        return expr.variable && !expr.variable->is_constant ? Effect::reads : Effect::none;
    if (expr.kind != ExprKind::call) return Effect::none;
    if (!expr.predefined || expr.predefined->kind == Predefined::Kind::random)
        return Effect::changes;
    const Predefined::Kind kind = expr.predefined->kind;
    return kind == Predefined::Kind::action || kind == Predefined::Kind::clock ||
                   kind == Predefined::Kind::present
               ? Effect::reads
               : Effect::none;
}

Effect effect_of(const Expr& expr) {
    Effect effect = own_effect(expr);
    for (const Expr& operand : expr.operands) {
        if (effect != Effect::changes) effect = std::max(effect, effect_of(operand));
    }
    return effect;
}

// The operands of an expression; for a[i].f[j] they are a, i and j.
void collect_operands(const Expr& expr, std::vector<Effect>& effects) {
    const bool is_path = expr.kind == ExprKind::index || expr.kind == ExprKind::field;
    for (const Expr& index : expr.subscript) effects.push_back(effect_of(index));
    for (const Expr& operand : expr.operands) {
        const bool goes_on = is_path && &operand == expr.operands.data() &&
                             (operand.kind == ExprKind::index || operand.kind == ExprKind::field);
        if (goes_on) {
            collect_operands(operand, effects);
        } else {
            effects.push_back(effect_of(operand));
        }
    }
}

bool is_text(const Expr& expr) {
    return expr.kind == ExprKind::text;
}

bool is_control(const Expr& actual) {
    return actual.predefined && actual.predefined->is_control();
}

// The random stream knows nothing of HI-SLANG's arrays.
bool draws_from_array(const Expr& call) {
    return call.predefined && (call.predefined->is(Distribution::discrete) ||
                               call.predefined->is(Distribution::empirical));
}

bool is_use(const Expr& expr) {
    return expr.kind == ExprKind::call && expr.signature->of == Signature::Of::use;
}

bool computes_default(const Expr& call) {
    const std::vector<Variable>& parameters = call.signature->parameters;
    std::vector<bool> is_given(parameters.size());
    for (const Expr& actual : call.operands) {
        if (!is_control(actual)) is_given[actual.slot] = true;
    }
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        if (!is_given[i] && !parameters[i].initial->is_literal()) return true;
    }
    return false;
}

// Arrays usually get their declared bounds in the callee. But a default sees the parameters before
// it at the call, and a provider knows nothing of the bounds that a USE declares.
bool fits_at_call(const Expr& call) {
    const Signature& signature = *call.signature;
    if (computes_default(call)) return true;
    return signature.of == Signature::Of::use &&
           (signature.result.has_bounds() ||
            std::ranges::any_of(signature.parameters, &TypeExpr::has_bounds, &Variable::declared));
}

// Whether the actuals cannot simply be written in their places.
bool needs_rearranging(const Expr& call) {
    if (call.kind != ExprKind::call || call.signature->parameters.empty()) return false;
    if (fits_at_call(call)) return true;
    std::size_t next = 0;
    bool is_shuffled = false;
    for (const Expr& actual : call.operands)
        is_shuffled = is_shuffled || (is_control(actual) ? next > 0 : actual.slot != next++);
    return is_shuffled && std::ranges::any_of(call.operands, [](const Expr& actual) {
               return effect_of(actual) == Effect::changes;
           });
}

std::string real_literal(double value) {
    const std::string text = hitwarp::real_text(value);
    return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

const char* checked_operator(const std::string& op, bool is_integer) {
    if (op == "/") return "hs::divide";
    if (op == "**") return "hs::power";
    if (op == "&") return "hs::join";
    if (op == "//") return is_integer ? "hs::quotient" : "hs::real_quotient";
    if (op == "mod") return is_integer ? "hs::modulo" : "hs::real_modulo";
    if (!is_integer) return nullptr;
    return op == "+"   ? "hs::add"
           : op == "-" ? "hs::subtract"
           : op == "*" ? "hs::multiply"
                       : nullptr;
}

std::string plain_operator(const std::string& op) {
    return op == "and" ? "&&" : op == "or" ? "||" : op == "=" ? "==" : op == "<>" ? "!=" : op;
}

const char* lambda_head(bool gives_reference) {
    return gives_reference ? "[&]() -> auto&" : "[&]";
}

bool can_fault_itself(const Expr& expr) {
    if (expr.kind == ExprKind::binary)
        return checked_operator(expr.name.text, expr.type.is(Base::integer)) != nullptr;
    if (expr.kind == ExprKind::unary)
        return expr.type.is(Base::integer) && !expr.operands[0].is_literal();
    return expr.kind == ExprKind::call || expr.kind == ExprKind::index;
}

}  // namespace

std::string literal_of(std::string_view text) {
    std::string literal = "\"";
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (c == '"' || c == '\\' || (c == '?' && literal.ends_with('?'))) {
            literal += {'\\', c};
        } else if (c == '\n') {
            literal += "\\n";
        } else if (byte < ' ' || byte > '~') {
            literal += fmt::format("\\{:03o}", byte == 0 ? '?' : byte);
        } else {
            literal += c;
        }
    }
    return literal + "\"";
}

std::string cpp_type(const Type& type) {
    if (type.rank > 0) return fmt::format("hs::Array<{}>", cpp_type(type.element()));
    switch (type.base) {
        case Base::integer: return "hs::Integer";
        case Base::real: return "hs::Real";
        case Base::boolean: return "bool";
        case Base::text: return "hs::Text";
        case Base::record: return class_name(type.record->name.text);
        default: return "void";
    }
}

bool Emitter::can_fault(const Expr& expr) {
    return can_fault_itself(expr) || std::ranges::any_of(expr.operands, can_fault);
}

bool Emitter::has_effects(const Expr& expr) {
    return effect_of(expr) == Effect::changes;
}

std::string Emitter::place_arguments(Place place) {
    place_ = place;
    const unsigned column = place.column;
    const unsigned file = place.file;
    return file == 0 ? fmt::format("{}, {}", place.line, column)
                     : fmt::format("{}, {}, {}", place.line, column, file);
}

void Emitter::mark(Place place) {
    line(fmt::format("hs::at({});", place_arguments(place)));
}

// For an expression that is not at the start of a statement.
std::string Emitter::marked(const Expr& expr, const Type& type) {
    if (!can_fault(expr)) return as(expr, type);
    const std::string place = place_arguments(expr.start());
    return fmt::format("(hs::at({}), {})", place, as(expr, type));
}

std::string Emitter::as(const Expr& expr, const Type& type) {
    if (expr.type == type) return expression(expr);
    if (expr.kind == ExprKind::integer) return real_literal(static_cast<double>(expr.integer));
    return fmt::format("{}({})", cpp_type(type), expression(expr));
}

std::string Emitter::expression(const Expr& expr) {
    if (stepwise_ && &expr == stepwise_->returned)
        return fmt::format("hs::returned{}<{}>()", is_use(expr) ? "" : "_here",
                           cpp_type(expr.type));
    const bool is_elsewhere = expr.place.line != place_.line || expr.place.file != place_.file;
    if (!is_elsewhere || !can_fault_itself(expr) || expr.type.is(Base::nothing)) return bare(expr);
    const Place outer = place_;
    const std::string place = place_arguments(expr.place);
    const std::string text = bare(expr);
    place_ = outer;
    return fmt::format("hs::on({} {{ return {}; }}, {})", lambda_head(is_reference(expr)), text,
                       place);
}

std::string Emitter::bare(const Expr& expr) {
    switch (expr.kind) {
        case ExprKind::integer: return std::to_string(expr.integer);
        case ExprKind::real: return real_literal(expr.real);
        case ExprKind::boolean: return expr.name.text;
        case ExprKind::text: return fmt::format("hs::text({})", literal_of(expr.name.text));
        case ExprKind::name:
            return names_.of(expr.variable ? static_cast<const void*>(expr.variable)
                                           : expr.signature);
        case ExprKind::call: return call(expr);
        case ExprKind::binary: return binary(expr);
        case ExprKind::array: {
            std::vector<std::string> elements;
            elements.reserve(expr.operands.size());
            const bool is_table =
                !expr.operands.empty() && std::ranges::all_of(expr.operands, is_text);
            for (const Expr& element : expr.operands)
                elements.push_back(is_table ? literal_of(element.name.text)
                                            : as(element, expr.type.element()));
            if (is_table) return fmt::format("hs::texts({{{}}})", fmt::join(elements, ", "));
            return fmt::format("{}{{{}}}", cpp_type(expr.type), fmt::join(elements, ", "));
        }
        case ExprKind::index:
        case ExprKind::field: {
            Temporaries temporaries = temporaries_for(expr);
            const std::string text = path(expr, temporaries);
            return with(temporaries, text, is_reference(expr));
        }
        case ExprKind::unary: break;
    }
    std::string value = expression(expr.operands[0]);
    if (expr.name.text == "+") return value;
    if (can_fault_itself(expr)) return fmt::format("hs::negate({})", value);
    return fmt::format("({}{})", expr.name.text == "not" ? "!" : "-", value);
}

Emitter::Temporaries Emitter::temporaries_for(const Expr& expr) {
    std::vector<Effect> effects;
    collect_operands(expr, effects);
    const bool order_shows = std::ranges::count(effects, Effect::changes) > 0 &&
                             std::ssize(effects) - std::ranges::count(effects, Effect::none) > 1;
    return {order_shows || needs_rearranging(expr), &expr};
}

// In brackets, since `a[[&] ...]` would start an attribute.
std::string Emitter::with(const Temporaries& temporaries, const std::string& result,
                          bool gives_reference) {
    if (temporaries.declarations.empty()) return result;
    return fmt::format("({} {{ {} return {}; }}())", lambda_head(gives_reference),
                       fmt::join(temporaries.declarations, " "), result);
}

std::string Emitter::hold_in(Temporaries& temporaries, const std::string& type,
                             const std::string& value) {
    std::string name = names_.fresh("Value");
    temporaries.declarations.push_back(fmt::format("const {} {} = {};", type, name, value));
    return name;
}

std::string Emitter::operand(const Expr& expr, const Type& type, Temporaries& temporaries) {
    std::string value = as(expr, type);
    if (&expr == head_) value = fmt::format("hs::Tail({})", value);
    const bool is_lent = &expr != head_ && expr.type == type && is_reference(expr);
    const Expr* whole = temporaries.whole;
    // Defaults and bounds of a USE may be evaluated after some wait.
    const bool can_lend =
        is_lent && whole && stays(expr, *whole, is_use(*whole) && fits_at_call(*whole));
    if (!temporaries.are_needed || expr.is_literal())
        return is_lent && whole && !can_lend ? fmt::format("{}({})", cpp_type(type), value) : value;
    const std::string held = is_control(expr) || is_tail(expr) ? "auto" : cpp_type(type);
    return hold_in(temporaries, can_lend ? held + "&" : held, value);
}

// A variable at the root is not copied, so this also gives the target of an assignment.
std::string Emitter::path(const Expr& expr, Temporaries& temporaries) {
    if (expr.kind == ExprKind::name) return bare(expr);
    if (expr.kind != ExprKind::index && expr.kind != ExprKind::field)
        return operand(expr, expr.type, temporaries);
    const std::string base = path(expr.operands[0], temporaries);
    if (expr.kind == ExprKind::field) return base + "." + safe_name(expr.name.text);
    return fmt::format("{}[{}]", base, operand(expr.operands[1], {Base::integer}, temporaries));
}

std::string Emitter::binary(const Expr& expr) {
    const std::string& op = expr.name.text;
    const Expr& left = expr.operands[0];
    const Expr& right = expr.operands[1];
    const bool is_comparison = expr.type.is(Base::boolean);
    const Type type = !is_comparison                    ? expr.type
                      : left.type.base == Base::integer ? right.type
                                                        : left.type;
    Temporaries temporaries = op == "and" || op == "or" ? Temporaries{} : temporaries_for(expr);
    const std::string a = operand(left, type, temporaries);
    const std::string b = operand(right, type, temporaries);
    const char* function = checked_operator(op, expr.type.is(Base::integer));
    return with(temporaries, function ? fmt::format("{}({}, {})", function, a, b)
                                      : fmt::format("({} {} {})", a, plain_operator(op), b));
}

// Control procedures come first, and then one value for each parameter.
std::vector<std::string> Emitter::actuals(const Expr& call, Temporaries& temporaries,
                                          bool is_model) {
    const std::vector<Variable>& parameters = call.signature->parameters;
    std::vector<std::string> controls;
    std::vector<std::string> values(parameters.size());
    for (const Expr& actual : call.operands) {
        if (is_control(actual)) {
            controls.push_back(operand(actual, actual.type, temporaries));
        } else {
            values[actual.slot] =
                operand(actual, parameters[actual.slot].declared.type, temporaries);
        }
    }
    const bool must_fit = fits_at_call(call);
    // While a default is written, the parameters before it stand for their values here.
    std::vector<std::string> own_names;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        const Variable& parameter = parameters[i];
        const std::string type = cpp_type(parameter.declared.type);
        if (values[i].empty())
            values[i] = operand(*parameter.initial, parameter.declared.type, temporaries);
        if (is_model) {
            const std::string& name = parameter.name.text;
            const auto has_name = [&](const Variable& constant) {
                return constant.name.text == name;
            };
            const bool can_be_set = std::ranges::none_of(file_.constants, has_name);
            model_parameters_.insert(name);
            values[i] = hold_in(temporaries, type,
                                fmt::format("hs::parameter<{}>({}, {}{})", type, literal_of(name),
                                            values[i], can_be_set ? "" : ", false"));
        }
        if (must_fit && parameter.declared.has_bounds()) {
            const std::string given = std::exchange(values[i], names_.fresh("Value"));
            temporaries.declarations.push_back(
                fitted_reference(values[i], given, parameter.declared));
        }
        own_names.push_back(names_.rename(&parameter, values[i]));
    }
    for (std::size_t i = 0; i < parameters.size(); ++i) names_.rename(&parameters[i], own_names[i]);
    controls.insert(controls.end(), values.begin(), values.end());
    return controls;
}

std::string Emitter::callee(const Expr& expr, Temporaries& temporaries) {
    if (expr.predefined) {
        const std::string name(expr.predefined->cpp);
        if (draws_from_array(expr)) return "hs::" + name;
        return expr.predefined->kind == Predefined::Kind::random ? random_stream(expr) + "." + name
                                                                 : name;
    }
    std::string name = names_.of(expr.signature);
    // Qualified, or the types of the arguments could lead to a function of another namespace.
    if (expr.signature->of == Signature::Of::procedure) return "model::" + name;
    if (expr.subscript.empty()) return name;
    return fmt::format("{}[{}]", name, operand(expr.subscript[0], {Base::integer}, temporaries));
}

std::string Emitter::call(const Expr& expr) {
    if (std::string text = special_call(expr); !text.empty()) return text;
    Temporaries temporaries = temporaries_for(expr);
    const std::string function = callee(expr, temporaries);
    std::vector<std::string> values = actuals(expr, temporaries);
    if (draws_from_array(expr)) values.insert(values.begin(), random_stream(expr));
    if (expr.signature->of == Signature::Of::service) {
        values.insert(values.begin(), function);
        const bool is_step = stepwise_ && &expr == stepwise_->begun;
        return with(temporaries,
                    fmt::format("{}({})", is_step ? "hs::begin_call_here" : "hit::call_here",
                                fmt::join(values, ", ")));
    }
    if (stepwise_ && &expr == stepwise_->begun) {
        return with(temporaries,
                    fmt::format(fmt::runtime(expr.predefined ? "hs::begin_{}(*this, {})"
                                                             : "{}.begin_call({})"),
                                function, fmt::join(values, ", ")));
    }
    if (is_use(expr)) return with(temporaries, use_call(*expr.signature, function, values));
    return with(temporaries, fmt::format("{}({})", function, fmt::join(values, ", ")));
}

// The bounds of the result may name the parameters, which stand for `values` here.
std::string Emitter::use_call(const Signature& use, const std::string& function,
                              const std::vector<std::string>& values) {
    std::string result = fmt::format("{}({})", function, fmt::join(values, ", "));
    if (const TypeExpr* message = bindings_.at(&use)->enclosed_message()) {
        result = values.empty() ? fitted_result(result, *message)
                                : fmt::format("{}({})", function, fitted(values[0], *message));
    }
    for (std::size_t i = 0; i < values.size(); ++i) names_.rename(&use.parameters[i], values[i]);
    return fitted_result(result, use.result);
}

// Braces and << evaluate from left to right as they are. Empty for any other call.
std::string Emitter::special_call(const Expr& expr) {
    if (!expr.predefined) return {};
    const Predefined& function = *expr.predefined;
    std::vector<std::string> values;
    if (function.kind == Predefined::Kind::bound) {
        return fmt::format("{}.{}()", expression(expr.operands[0]), function.cpp);
    }
    if (function.kind == Predefined::Kind::number) {
        for (const Expr& actual : expr.operands) values.push_back(as(actual, expr.type));
        return fmt::format("{}<{}>({{{}}})", function.cpp, cpp_type(expr.type),
                           fmt::join(values, ", "));
    }
    if (function.kind == Predefined::Kind::action) return action_call(expr);
    if (function.kind != Predefined::Kind::writeln) return {};
    if (expr.operands.size() == 1 && is_text(expr.operands[0]))
        return fmt::format("hs::write_line({})", literal_of(expr.operands[0].name.text));
    return line_of(expr) + ".write()";
}

std::string Emitter::line_of(const Expr& call) {
    std::string text = "(hs::Line()";
    for (const Expr& actual : call.operands)
        text += " << " + (is_text(actual) ? literal_of(actual.name.text) : expression(actual));
    return text + ")";
}

}  // namespace hislang
