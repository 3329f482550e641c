// CONCURRENT with all its forms, WAIT UNTIL, WHEN CANCELLED and the actions, on a stack and
// stepwise.
#include <fmt/format.h>

#include <ranges>

#include "hislang/check/predefined.hpp"
#include "hislang/emit/emitter.hpp"

namespace hislang {

// Where one branch may fail the process, the others must be ready to be cancelled.
void Emitter::concurrent(const Statement& statement) {
    if (stepwise_) return stepwise_race(statement);
    if (statement.is_race() || may_fail_) return race_on_stack(statement);
    open("concurrent([&] ");
    for (const Arm& arm : statement.arms) {
        if (&arm != statement.arms.data()) between("}, [&] {");
        block(arm.body);
    }
    close("});");
}

void Emitter::branch_of_race(const Statement& statement, const Arm& arm) {
    block(arm.body);
    if (!statement.until) return;
    line(fmt::format("if ({}) hs::win_race(hit::Losers::{});",
                     marked(*statement.until, {Base::boolean}),
                     statement.keeps ? "keep" : "cancel"));
}

// `fork` has `{}` for the value.
void Emitter::for_each_value(const Statement& statement, const std::string& fork) {
    const std::vector<Expr>& exprs = statement.exprs;
    const Type& type = exprs[0].type;
    const std::vector<std::string> values{as(exprs[1], type), as(exprs[2], type),
                                          as(exprs[3], type)};
    const std::string counter = names_.fresh("Count");
    const std::string value = names_.fresh("Value");
    open("");
    line(fmt::format("hs::Steps<{}> {}{{{}, {}, {}}};", cpp_type(type), counter, values[0],
                     values[1], values[2]));
    open(fmt::format("for ({0} {1}{{}}; {2}.next({1});) ", cpp_type(type), value, counter));
    line(fmt::format("hs::pass_of_fan_out({});", place_arguments(statement.place)));
    line(fmt::format(fmt::runtime(fork), value));
    close();
    close();
}

void Emitter::race_on_stack(const Statement& statement) {
    open("");
    std::vector<std::string> branches;
    for (const Arm& arm : statement.arms) {
        const Variable* variable = statement.is_fan_out() ? statement.exprs[0].variable : nullptr;
        const std::string own = variable ? names_.fresh("Own") : "";
        const std::string outer = names_.rename(variable, own);
        open(fmt::format(
            "const auto {} = [&]({}) ", branches.emplace_back(names_.fresh("Branch")),
            variable ? fmt::format("[[maybe_unused]] {} {}", cpp_type(variable->declared.type), own)
                     : ""));
        branch_of_race(statement, arm);
        close("};");
        names_.rename(variable, outer);
    }
    if (statement.is_fan_out()) {
        for_each_value(statement, "hs::fork(*this, " + branches[0] + ", {});");
    } else {
        for (const std::string& branch : branches)
            line(fmt::format("hs::fork(*this, {});", branch));
    }
    line("hs::join(*this);");
    close();
}

// Each branch is a strand that goes on at a label of its own, with the service's locals.
void Emitter::stepwise_race(const Statement& statement) {
    const int first = stepwise_->count + 1;
    const int after = stepwise_->count += static_cast<int>(statement.arms.size()) + 1;
    if (statement.is_fan_out()) {
        for_each_value(statement, fmt::format("hs::fork_step(*this, {}, {{}});", first));
        line(fmt::format("if (!hs::has_branches()) goto Step{};", after));
    } else {
        for (int step = first; step < after; ++step)
            line(fmt::format("hs::fork_step(*this, {});", step));
    }
    line(fmt::format("return {};", after));

    // The variable of each FOR around a branch lies in the strand that many levels above it.
    std::vector<std::pair<const Variable*, std::string>> outer_names;
    stepwise_->races.push_back(&statement);
    for (auto above = std::ssize(stepwise_->races); const Statement* race : stepwise_->races) {
        --above;
        if (!race->is_fan_out()) continue;
        const Variable* variable = race->exprs[0].variable;
        outer_names.emplace_back(
            variable,
            names_.rename(variable, fmt::format("hs::own_value<{}>({})",
                                                cpp_type(variable->declared.type), above)));
    }
    for (int step = first; const Arm& arm : statement.arms) {
        label(step++);
        branch_of_race(statement, arm);
        line("return hs::ended;");
    }
    for (const auto& [variable, name] : std::views::reverse(outer_names))
        names_.rename(variable, name);
    stepwise_->races.pop_back();
    label(after);
}

void Emitter::wait(const Statement& statement) {
    if (!stepwise_) {
        return line(
            fmt::format("hit::wait_until([&] {{ return {}; }});", expression(statement.exprs[0])));
    }
    label(++stepwise_->count);
    line(fmt::format("if (hs::keeps_waiting({})) return {};", expression(statement.exprs[0]),
                     stepwise_->count));
}

void Emitter::guarded_body(const Routine& service) {
    open(fmt::format("return hit::guarded([&]() -> {} ", cpp_type(service.signature.result.type)));
    block(service.body);
    end_of_routine(service);
    between("}, [&] {");
    block(service.cleanup);
    close("});");
}

// Empty for one that is written like any other call.
std::string Emitter::action_call(const Expr& expr) {
    const Predefined& action = *expr.predefined;
    if (action.is(Action::error)) return line_of(expr) + ".fault()";
    if (stepwise_ && &expr == stepwise_->begun)
        return fmt::format("hs::begin_{}()", expr.name.text);
    if (!action.is(Action::reply) || expr.operands.empty()) return {};
    const TypeExpr& result = routine_->result;
    return fmt::format("hit::reply<{}>({})", cpp_type(result.type),
                       fitted(as(expr.operands[0], result.type), result));
}

}  // namespace hislang
