#include "hislang/code/showing.hpp"

// The interpreter's values come converted, and must not be taken for records.
template <>
oopdes::Value hs::value_of(const oopdes::Value& value) {
    return value;
}

namespace hislang::solve {

oopdes::Value shown(const Value& value, const Type& type) {
    if (type.is(Base::integer)) return value.integer();
    if (type.is(Base::real)) return value.real();
    if (type.is(Base::boolean)) return value.integer() != 0;
    if (type.is(Base::text)) return value.text();
    oopdes::Value whole;
    if (type.rank > 0) {
        for (const Value& item : value.list().items)
            whole.items.push_back(shown(item, type.element()));
        return whole;
    }
    whole.type = oopdes::Value::Type::record;
    for (const Variable& field : type.record->fields) {
        whole.items.push_back(shown(value.list().items[whole.names.size()], field.declared.type));
        whole.names.push_back(field.name.text);
    }
    return whole;
}

hs::Line& add_arguments(hs::Line& line, const Expr& call, const std::vector<Value>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) line << shown(values[i], call.operands[i].type);
    return line;
}

}  // namespace hislang::solve
