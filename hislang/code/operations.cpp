#include "hislang/code/operations.hpp"

#include <algorithm>
#include <array>

#include "hislang/code/laws.hpp"
#include "hislang/runtime/runtime.hpp"
#include "lib/invariant.hpp"

namespace hislang::solve {
namespace {

bool are_equal(const Value& a, const Value& b) {
    if (a.is_list()) return std::ranges::equal(a.list().items, b.list().items, are_equal);
    if (a.is_text()) return a.text() == b.text();
    return a.is_integer() && b.is_integer() ? a.integer() == b.integer() : a.real() == b.real();
}

bool is_less(const Value& a, const Value& b) {
    if (a.is_text()) return a.text() < b.text();
    return a.is_integer() && b.is_integer() ? a.integer() < b.integer() : a.real() < b.real();
}

Integer of_integers(Operator op, Integer a, Integer b) {
    switch (op) {
        case Operator::add: return hs::add(a, b);
        case Operator::subtract: return hs::subtract(a, b);
        case Operator::multiply: return hs::multiply(a, b);
        case Operator::quotient: return hs::quotient(a, b);
        default: return hs::modulo(a, b);
    }
}

double of_reals(Operator op, double a, double b) {
    switch (op) {
        case Operator::add: return a + b;
        case Operator::subtract: return a - b;
        case Operator::multiply: return a * b;
        case Operator::divide: return hs::divide(a, b);
        case Operator::quotient: return hs::real_quotient(a, b);
        case Operator::modulo: return hs::real_modulo(a, b);
        default: return hs::power(a, b);
    }
}

std::size_t cells_in(const Value& value) {
    if (!value.is_list() || value.list().items.empty()) return 1;
    return value.list().items.size() * cells_in(value.list().items[0]);
}

}  // namespace

Operator operator_named(std::string_view text) {
    constexpr std::array<std::string_view, 14> names{"+", "-", "*",  "/", "//", "mod", "**",
                                                     "&", "=", "<>", "<", "<=", ">",   ">="};
    return static_cast<Operator>(std::ranges::find(names, text) - names.begin());
}

Value operate(Operator op, const Value& left, const Value& right) {
    if (left.law() || right.law()) return combine_laws(op, left, right);
    switch (op) {
        case Operator::join: return hs::join(left.text(), right.text());
        case Operator::equal: return are_equal(left, right);
        case Operator::unequal: return !are_equal(left, right);
        case Operator::less: return is_less(left, right);
        case Operator::less_equal: return is_less(left, right) || are_equal(left, right);
        case Operator::greater: return is_less(right, left);
        case Operator::greater_equal: return is_less(right, left) || are_equal(left, right);
        default: break;
    }
    if (left.is_integer() && right.is_integer())
        return of_integers(op, left.integer(), right.integer());
    return of_reals(op, left.real(), right.real());
}

Value negated(const Value& number) {
    return operate(Operator::multiply, number, Integer{-1});
}

Value inverted(const Value& condition) {
    return condition.law() ? Value(function_of(*condition.law())) : Value(condition.integer() == 0);
}

Value call_function(Function function, std::span<const Value> arguments) {
    for (const Value& argument : arguments) {
        if (argument.law()) return function_of(*argument.law());
    }
    const Value& first = arguments[0];
    switch (function) {
        case Function::abs: return first.real() < 0 ? negated(first) : first;
        case Function::min: return *std::ranges::min_element(arguments, is_less);
        case Function::max: return *std::ranges::max_element(arguments, is_less);
        case Function::lowerbound: return first.list().first;
        case Function::upperbound: return first.list().last();
        case Function::sqrt: return hs::sqrt(first.real());
        case Function::exp: return hs::exp(first.real());
        case Function::ln: return hs::ln(first.real());
        case Function::sin: return hs::sin(first.real());
        case Function::cos: return hs::cos(first.real());
        case Function::tan: return hs::tan(first.real());
        case Function::arctan: return hs::atan(first.real());
        case Function::column: {
            const hs::Array<double> values = hs::column(first.text(), arguments[1].text());
            List list;
            for (std::size_t i = 0; i < values.size(); ++i) list.items.emplace_back(values.nth(i));
            return list;
        }
        case Function::entier: return hs::entier(first.real());
        case Function::round: return hs::round(first.real());
    }
    HITWARP_UNREACHABLE();
}

std::vector<Integer> integers_of(const Value& array) {
    std::vector<Integer> integers(array.list().items.size());
    std::ranges::transform(array.list().items, integers.begin(), &Value::integer);
    return integers;
}

void widen(Value& value) {
    if (value.is_integer()) value = value.real();
    if (!value.is_list()) return;
    for (Value& item : value.edit_list().items) widen(item);
}

std::size_t offset_in(Integer index, Integer first, std::size_t size) {
    return hit::detail::checked_offset(index, first, size);
}

Value filled(Integer first, Integer last, const Value& element) {
    const std::size_t size = hs::Bounds{first, last}.size(cells_in(element));
    return List{first, std::vector<Value>(size, element)};
}

void fit(Value& array, std::size_t level, Integer first, Integer last) {
    if (level > 0) {
        for (Value& item : array.edit_list().items) fit(item, level - 1, first, last);
        return;
    }
    const hs::Bounds bounds{first, last};
    if (bounds.size() != array.list().items.size())
        hs::reject_length(array.list().items.size(), bounds);
    if (array.list().first != first) array.edit_list().first = first;
}

Value zero_of(const Type& type) {
    if (type.rank > 0) return List{};
    if (type.is(Base::real)) return 0.0;
    if (type.is(Base::text)) return std::string();
    if (!type.is(Base::record)) return {};
    List fields{0, {}};
    for (const Variable& field : type.record->fields)
        fields.items.push_back(zero_of(field.declared.type));
    return fields;
}

void fill_level(Value& array, std::size_t level, const Value& whole) {
    if (level == 0) {
        array = whole;
        return;
    }
    for (Value& item : array.edit_list().items) fill_level(item, level - 1, whole);
}

void assign(Value& target, Value value, std::size_t fixed) {
    if (fixed > 0) fit(value, 0, target.list().first, target.list().last());
    if (fixed <= 1) {
        target = std::move(value);
        return;
    }
    for (std::size_t i = 0; i < value.list().items.size(); ++i)
        assign(target.edit_list().items[i], value.list().items[i], fixed - 1);
}

}  // namespace hislang::solve
