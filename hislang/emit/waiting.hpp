// Which code needs a stack of its own. In doubt it does, which is slower but always right.
//
// A service needs none if it can be written *stepwise*: as a function that returns whenever it
// waits, and goes on from there when it is called again. For that, each wait must be a statement of
// its own or the whole value of one, and what outlives a wait must be a number or a boolean.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "hislang/syntax/ast.hpp"

namespace hislang {

// Whether evaluating it could wait, or calls any procedure.
bool needs_stack(const Expr& expr);

// The same for the arguments of a call, defaults included, without the call itself.
bool arguments_need_stack(const Expr& call);

// The call with which a statement waits, if it has the form for a step.
const Expr* wait_of(const Statement& statement);

struct Steps {
    std::set<const Statement*> last_waits;  // after which nothing is left to do
    std::set<const Statement*> resumed;     // the other waits, and the statements around them
    std::set<const Variable*> assigned;
    std::size_t branches = 0;  // of races; each begins at a step of its own
};

class Waiting {
public:
    explicit Waiting(const File& file);

    // Nothing if the service needs a stack.
    std::optional<Steps> steps_of(const Routine& service);

private:
    // Procedures may nest this deep on the thread's own stack.
    static constexpr int deepest = 12;

    bool find_steps(const Statements& block, bool is_last, Steps& steps);
    bool find_steps(const Statement& statement, bool is_last, Steps& steps);
    bool can_be_step(const Statement& statement, const Expr& wait);

    // How deep procedures nest while it is evaluated. More than `deepest` if it may wait or
    // recurse.
    int depth_of(const Expr& expr);
    int depth_of(const Statement& statement);
    int depth_of(const Arm& arm);
    int depth_of(const Variable& variable);
    int depth_of(const TypeExpr& declared);
    int depth_of_arguments(const Expr& call);
    template <class T>
    int depth_of(const std::vector<T>& list);
    template <class Measure>
    int depth_of_callee(const void* callee, Measure measure);

    std::map<const Signature*, const Routine*> procedures_;
    std::set<const Signature*> fitting_uses_;  // whose messages an ENCLOSE gives bounds
    std::map<const void*, int> depths_;        // of procedures, defaults and records
    int level_ = 0;
};

}  // namespace hislang
