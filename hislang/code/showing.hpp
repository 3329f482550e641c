// Values as the simulator would show them.
#pragma once

#include "hislang/code/value.hpp"
#include "hislang/runtime/runtime.hpp"
#include "hislang/syntax/ast.hpp"

namespace hislang::solve {

oopdes::Value shown(const Value& value, const Type& type);

// Adds the arguments of a `writeln` or an `error`.
hs::Line& add_arguments(hs::Line& line, const Expr& call, const std::vector<Value>& values);

}  // namespace hislang::solve
