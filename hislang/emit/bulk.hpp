// Code that is so long that optimizing it would take longer than running it. Such code is mostly
// data written as statements: a timetable of CREATEs, a list of measures, a table of texts.
#pragma once

#include "hislang/syntax/ast.hpp"

namespace hislang {

bool is_bulky(const Routine& routine);
bool is_bulky(const std::vector<Variable>& variables);

// Whether it needs none of these variables.
bool does_without(const Expr& expr, const std::vector<Variable>& variables);

}  // namespace hislang
