// Which code may change a variable. Arrays, texts and records are values, but a reference serves
// as well as a copy for as long as nothing changes the original. In doubt something does.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "hislang/syntax/ast.hpp"

namespace hislang {

// The variable that an expression names, or of which it names an element or field; else null.
const Variable* variable_at_root(const Expr& expr);

class Changes {
public:
    explicit Changes(const File& file);

    // Whether a procedure takes this parameter by reference.
    bool is_borrowed(const Variable& parameter) const { return borrowed_.contains(&parameter); }

    // While the expression is evaluated: by a procedure that it calls, or by another process or
    // branch while it waits.
    bool may_change(const Expr& expr, const Variable& variable) const;

    // The same for a call without its actuals: by the procedure, its defaults or its bounds.
    bool callee_may_change(const Signature& callee, const Variable& variable) const;

    bool may_change_while_waiting(const Variable& variable) const {
        return shared_.contains(&variable);
    }

    bool is_member(const Variable& variable) const { return members_.contains(&variable); }

    // Whether it is an array of a component that can lie outside the component's heap: it is made
    // without a change to that, and keeps its memory from then on.
    bool lies_apart(const Variable& variable) const { return fixed_arrays_.contains(&variable); }

    // In `t := t & a & b` the second `t`, if `a` and `b` can be appended in place; else null.
    const Expr* head_of_append(const Expr& target, const Expr& value) const;

private:
    void note(const ComponentType& type);
    void note(const Routine& routine);
    void note(const Statements& block, const Signature* user, bool in_branch);
    void note_target(const Expr& target, const Signature* user, bool in_branch);
    void note_captured(const Expr& expr);
    void note(const Signature& signature);
    void note(const std::vector<Variable>& variables, const Signature* user);
    void note(const TypeExpr& declared, const Signature* user);
    void note(const Expr& expr, const Signature* user);
    const std::set<const Signature*>& changers_of(const Variable& variable) const;

    std::set<const Variable*> members_;  // of components
    std::set<const Variable*> shared_;   // members, and locals in CONCURRENT, that are assigned
    std::set<const Variable*> borrowed_;
    std::set<const Variable*> fixed_arrays_;
    std::map<const Variable*, std::vector<const Signature*>> writers_;  // of members
    std::map<const Signature*, std::vector<const Signature*>> callers_;
    // The writers and all their callers, for the variables that have been asked about.
    mutable std::map<const Variable*, std::set<const Signature*>> changers_;
};

}  // namespace hislang
