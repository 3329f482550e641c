// What a picture shows of the tree, beyond its declarations.
#pragma once

#include "hislang/authoring/analysis.hpp"
#include "lib/function_ref.hpp"

namespace hislang::drawing {

using authoring::Analysis;
using authoring::Change;
using authoring::Changes;
using authoring::Declined;
using authoring::Extent;

// In the order of the text, and the outer before the inner.
void for_each_statement(const Routine& routine, hitwarp::FunctionRef<void(const Statement&)> visit);
void for_each_expression(const Statement& statement, hitwarp::FunctionRef<void(const Expr&)> visit);

// Services, procedures and the BEGIN part.
std::vector<const Routine*> routines_of(const ComponentType& type);
std::vector<const Evaluation*> evaluations_of(const File& file);

// The calls that take model time: of services, `hold` and `spend`.
std::vector<const Expr*> steps_of(const Routine& routine);

// The parameter or kind of control that an actual is for; empty if that is unknown.
std::string parameter_of(const Expr& call, const Expr& actual);

// An argument that would do. Empty for a record, which has no literal.
std::string suggestion_for(const Variable& parameter, const Type& message = {Base::real});

// Its value, if it is made of whole numbers and top-level constants alone.
std::optional<std::int64_t> plain_value(const Expr& expr);

}  // namespace hislang::drawing
