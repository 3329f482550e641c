// Which code needs a stack of its own. In doubt it does, which is slower but always right.
#pragma once

#include "hislang/syntax/ast.hpp"

namespace hislang {

// Whether evaluating it could wait, or recurse.
bool needs_stack(const Expr& expr);

// The same for the arguments of a call, defaults included, without the call itself.
bool arguments_need_stack(const Expr& call);

// Whether a service waits only as its last act, if at all.
bool is_brief(const Routine& service);

}  // namespace hislang
