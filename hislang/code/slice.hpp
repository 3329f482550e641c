// The part of a model that can affect the measures of one evaluation. The rest is not run, so a
// counter that is only printed, or a stream that nobody measures, costs no states.
#pragma once

#include <map>
#include <set>

#include "hislang/syntax/ast.hpp"

namespace hislang::solve {

class Slice {
public:
    Slice(const File& file, const Evaluation& evaluation);

    bool is_idle(const Statement& statement) const;
    // Whether it may have another value later on that matters.
    bool changes(const Variable& variable) const { return assigned_.contains(&variable); }
    bool is_measured(const Name& stream) const { return streams_.contains(stream.text); }

    // `t := time; ... UPDATE s BY time - t` in one block is a stopwatch. Little's law gives its
    // mean, with no need to know the time. These are the UPDATEs that an assignment starts.
    const std::vector<const Statement*>& stopwatches_from(const Statement& assignment) const;
    bool stops_a_watch(const Statement& update) const { return stops_.contains(&update); }

private:
    void find_stopwatches(const Statements& block, const Routine& routine,
                          const ComponentType& type);
    void note(const Routine& routine);
    void note(const Statements& block);
    void note(const Statement& statement);
    void note(const Signature& signature);
    void note(const TypeExpr& declared);
    void note(const std::vector<Variable>& variables);
    void note(const Expr& expr);

    std::set<std::string> streams_;
    std::set<const Variable*> needed_;
    std::set<const Variable*> assigned_;
    std::map<const Statement*, std::vector<const Statement*>> starts_;
    std::set<const Statement*> stops_;
};

// Whether it calls a procedure or a used service.
bool calls_the_model(const Expr& expr);

// The variable that a target such as a[i].f belongs to.
const Expr& root_of(const Expr& target);

}  // namespace hislang::solve
