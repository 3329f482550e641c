#include "hislang/code/slice.hpp"

#include <algorithm>

#include "hislang/check/predefined.hpp"

namespace hislang::solve {
namespace {

using Kind = Statement::Kind;

bool is_predefined(const Expr& expr, Predefined::Kind kind) {
    return expr.kind == Expr::Kind::call && expr.predefined && expr.predefined->kind == kind;
}

bool is_time(const Expr& expr) {
    return is_predefined(expr, Predefined::Kind::clock);
}

// The `t` of `UPDATE s BY time - t`, if it is a local and `s` an EVENT stream.
const Variable* stopwatch_of(const Statement& statement, const Routine& routine,
                             const ComponentType& type) {
    if (statement.kind != Kind::update) return nullptr;
    const Expr& value = statement.exprs[0];
    if (value.kind != Expr::Kind::binary || value.name.text != "-" || !is_time(value.operands[0]))
        return nullptr;
    const Variable* start = value.operands[1].variable;
    const auto is_start = [&](const Variable& local) { return &local == start; };
    const auto is_event = [&](const Stream& stream) {
        return stream.name.text == statement.stream.text && stream.kind.text == "event";
    };
    return std::ranges::any_of(routine.locals, is_start) &&
                   std::ranges::any_of(type.streams, is_event)
               ? start
               : nullptr;
}

bool assigns(const Statement& statement) {
    return statement.kind == Kind::assignment || statement.kind == Kind::for_range ||
           statement.kind == Kind::for_list;
}

bool disturbs(const Statement& statement, const Variable* start) {
    if (statement.kind == Kind::result) return true;
    if (assigns(statement) && root_of(statement.exprs[0]).variable == start) return true;
    return std::ranges::any_of(statement.arms, [&](const Arm& arm) {
        return std::ranges::any_of(arm.body,
                                   [&](const Statement& inner) { return disturbs(inner, start); });
    });
}

}  // namespace

bool calls_the_model(const Expr& expr) {
    return (expr.kind == Expr::Kind::call && !expr.predefined) ||
           std::ranges::any_of(expr.operands, calls_the_model);
}

const Expr& root_of(const Expr& target) {
    const bool is_path = target.kind == Expr::Kind::index || target.kind == Expr::Kind::field;
    return is_path ? root_of(target.operands[0]) : target;
}

// Each pass may find variables that make further statements matter.
Slice::Slice(const File& file, const Evaluation& evaluation) {
    for (const Measure& measure : evaluation.measures) {
        for (const Name& stream : measure.streams) streams_.insert(stream.text);
    }
    std::vector<const Routine*> routines;
    routines.reserve(file.procedures.size());
    for (const Routine& procedure : file.procedures) routines.push_back(&procedure);
    for (const ComponentType& type : file.types) {
        for (const Part& part : type.parts) {
            if (part.is_enclosed && part.message) note(*part.message);
        }
        routines.push_back(&type.begin);
        for (const Routine& procedure : type.procedures) routines.push_back(&procedure);
        for (const Routine& service : type.services) {
            routines.push_back(&service);
            find_stopwatches(service.body, service, type);
            find_stopwatches(service.cleanup, service, type);
        }
    }
    for (std::size_t before = SIZE_MAX; before != needed_.size();) {
        before = needed_.size();
        for (const Routine* routine : routines) note(*routine);
    }
}

void Slice::find_stopwatches(const Statements& block, const Routine& routine,
                             const ComponentType& type) {
    for (auto statement = block.rbegin(); statement != block.rend(); ++statement) {
        for (const Arm& arm : statement->arms) find_stopwatches(arm.body, routine, type);
        const Variable* start = stopwatch_of(*statement, routine, type);
        if (!start || !is_measured(statement->stream)) continue;
        const auto latest = std::find_if(statement, block.rend(), [&](const Statement& earlier) {
            return disturbs(earlier, start);
        });
        if (latest == block.rend() || latest->kind != Kind::assignment ||
            !is_time(latest->exprs[1]))
            continue;
        starts_[&*latest].push_back(&*statement);
        stops_.insert(&*statement);
    }
}

const std::vector<const Statement*>& Slice::stopwatches_from(const Statement& assignment) const {
    static const std::vector<const Statement*> none;
    const auto found = starts_.find(&assignment);
    return found == starts_.end() ? none : found->second;
}

bool Slice::is_idle(const Statement& statement) const {
    if (std::ranges::any_of(statement.exprs, calls_the_model) || starts_.contains(&statement))
        return false;
    switch (statement.kind) {
        case Kind::assignment: return !needed_.contains(root_of(statement.exprs[0]).variable);
        case Kind::call: return is_predefined(statement.exprs[0], Predefined::Kind::writeln);
        case Kind::update: return !is_measured(statement.stream);
        case Kind::if_:
        case Kind::case_:
            return std::ranges::all_of(statement.arms, [&](const Arm& arm) {
                return std::ranges::none_of(arm.exprs, calls_the_model) &&
                       std::ranges::all_of(arm.body,
                                           [&](const Statement& inner) { return is_idle(inner); });
            });
        default: return false;
    }
}

void Slice::note(const Routine& routine) {
    note(routine.signature);
    for (const Signature& use : routine.uses) note(use);
    note(routine.locals);
    note(routine.body);
    note(routine.cleanup);
}

void Slice::note(const Statements& block) {
    for (const Statement& statement : block) {
        if (!is_idle(statement) && !stops_a_watch(statement)) note(statement);
    }
}

void Slice::note(const Statement& statement) {
    if (assigns(statement)) assigned_.insert(root_of(statement.exprs[0]).variable);
    for (const Expr& expr : statement.exprs) note(expr);
    for (const Arm& arm : statement.arms) {
        for (const Expr& expr : arm.exprs) note(expr);
        note(arm.body);
    }
    if (statement.until) note(*statement.until);
}

void Slice::note(const Signature& signature) {
    note(signature.parameters);
    note(signature.result);
}

void Slice::note(const TypeExpr& declared) {
    for (const std::optional<Range>& range : declared.dimensions) {
        if (!range) continue;
        note(range->first);
        note(range->last);
    }
}

void Slice::note(const std::vector<Variable>& variables) {
    for (const Variable& variable : variables) {
        note(variable.declared);
        if (variable.initial) note(*variable.initial);
    }
}

void Slice::note(const Expr& expr) {
    if (expr.kind == Expr::Kind::name) needed_.insert(expr.variable);
    for (const Expr& operand : expr.operands) note(operand);
    for (const Expr& index : expr.subscript) note(index);
}

}  // namespace hislang::solve
