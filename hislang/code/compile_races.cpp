// CONCURRENT with all its forms, WAIT UNTIL and the actions.
#include "hislang/check/predefined.hpp"
#include "hislang/code/compiler.hpp"
#include "hislang/code/operations.hpp"

namespace hislang::solve {

void Compiler::concurrent(const Statement& statement) {
    if (statement.is_fan_out()) values_of_fan_out(statement);
    const std::size_t fork = here();
    emit(Op::fork, statement.is_fan_out() ? 1 : 0).statement = &statement;
    const auto outer = locals_;
    ++branches_;
    for (const Arm& arm : statement.arms) {
        code_.instructions[fork].branches.push_back(here());
        if (statement.is_fan_out())
            locals_[statement.exprs[0].variable] = {keep(), false, branches_};
        arm_of_race(statement, arm);
    }
    --branches_;
    locals_ = outer;
    land(fork);
    // A place of its own for the join, which a loop that follows would otherwise share.
    place_ = statement.place;
    land(emit_jump(Op::jump));
}

// Leaves the values, and then their number.
void Compiler::values_of_fan_out(const Statement& statement) {
    const std::vector<Expr>& exprs = statement.exprs;
    push(Integer{0});
    const std::size_t number = keep();
    for (std::size_t i = 1; i < exprs.size(); ++i) as(exprs[i], exprs[0].type);
    emit(Op::count_from);
    const std::size_t top = here();
    const std::size_t state = keep();
    const std::size_t value = keep();
    const std::size_t done = emit_jump(Op::jump_unless);
    fetch(value);
    fetch(number);
    push(Integer{1});
    emit(Op::binary, static_cast<std::size_t>(Operator::add));
    emit(Op::store).slot = number;
    fetch(state);
    fetch(value);
    emit(Op::count_on);
    emit(Op::jump).target = top;
    land(done);
    fetch(number);
}

void Compiler::arm_of_race(const Statement& statement, const Arm& arm) {
    block(arm.body);
    if (statement.until) {
        place_ = statement.until->start();
        expression(*statement.until);
        const std::size_t goes_on = emit_jump(Op::jump_unless);
        emit(Op::win, statement.keeps ? 1 : 0);
        land(goes_on);
    }
    emit(Op::result);
}

void Compiler::wait(const Statement& statement) {
    const std::size_t top = here();
    expression(statement.exprs[0]);
    emit(Op::wait).target = top;
}

void Compiler::action(const Expr& call) {
    switch (std::get<Action>(call.predefined->id)) {
        case Action::failed: emit(Op::failed); break;
        case Action::fail: emit(Op::fail); break;
        case Action::crash: emit(Op::crash); break;
        case Action::reply:
            for (const Expr& operand : call.operands) {
                as(operand, routine_->result.type);
                fit(routine_->result);
            }
            emit(Op::reply, call.operands.size());
            break;
        case Action::set_places:
            expression(call.operands[0]);
            emit(Op::set_places);
            break;
        case Action::set_speed:
            as(call.operands[0], {Base::real});
            emit(Op::set_speed);
            break;
        case Action::error:
            for (const Expr& operand : call.operands) expression(operand);
            emit(Op::error, call.operands.size()).expr = &call;
            break;
    }
}

}  // namespace hislang::solve
