#include <algorithm>
#include <utility>

#include "hislang/check/predefined.hpp"
#include "hislang/code/compiler.hpp"
#include "hislang/code/operations.hpp"

namespace hislang::solve {
namespace {

using Kind = Statement::Kind;

constexpr Type real{Base::real};

constexpr std::size_t number_of(Operator op) {
    return static_cast<std::size_t>(op);
}

// Whether it could have another value for each process of one CREATE.
bool varies(const Expr& expr) {
    if (expr.kind == Expr::Kind::call &&
        (!expr.predefined || expr.predefined->kind == Predefined::Kind::random ||
         expr.predefined->kind == Predefined::Kind::present))
        return true;
    return std::ranges::any_of(expr.operands, varies);
}

}  // namespace

void Compiler::block(const Statements& statements) {
    for (const Statement& each : statements) {
        if (!library_.slice_ || !library_.slice_->is_idle(each)) statement(each);
    }
}

void Compiler::statement(const Statement& statement) {
    const std::vector<Expr>& exprs = statement.exprs;
    place_ = statement.place;
    switch (statement.kind) {
        case Kind::assignment: {
            assignment(exprs[0], exprs[1]);
            if (!library_.slice_) break;
            for (const Statement* stop : library_.slice_->stopwatches_from(statement))
                emit(Op::start, stream_number(stop->stream));
            break;
        }
        case Kind::call:
            expression(exprs[0]);
            if (!exprs[0].type.is(Base::nothing)) emit(Op::pop);
            break;
        case Kind::if_: arms(statement, [&](const Arm& arm) { expression(arm.exprs[0]); }); break;
        case Kind::case_: case_statement(statement); break;
        case Kind::branch: branch(statement); break;
        case Kind::concurrent: concurrent(statement); break;
        case Kind::wait: wait(statement); break;
        case Kind::create: create(statement); break;
        case Kind::update: update(statement); break;
        case Kind::evaluate: emit(Op::evaluate).statement = &statement; break;
        case Kind::result:
            as(exprs[0], routine_->result.type);
            fit(routine_->result);
            emit(Op::result, 1);
            break;
        case Kind::loop:
        case Kind::while_:
        case Kind::average:
        case Kind::for_range:
        case Kind::for_list: loop(statement); break;
    }
}

void Compiler::assignment(const Expr& target, const Expr& value) {
    const std::size_t count = indices(target);
    const bool appends = library_.changes_.head_of_append(target, value) != nullptr;
    if (appends) {
        tail(value);
    } else {
        as(value, target.type);
    }
    store(target, count);
    code_.instructions.back().appends = appends;
}

// Of `t & a & b` it leaves `a & b`. The `t` is read all the same, since its indices may be wrong.
void Compiler::tail(const Expr& join) {
    const Place outer = place_;
    if (join.place.line != place_.line || join.place.file != place_.file) place_ = join.place;
    const Expr& left = join.operands[0];
    if (left.is_join()) {
        tail(left);
    } else {
        expression(left);
        emit(Op::pop);
    }
    expression(join.operands[1]);
    if (left.is_join()) emit(Op::binary, number_of(Operator::join));
    place_ = outer;
}

void Compiler::store(const Expr& target, std::size_t indices) {
    const Expr* owner = &target;
    while (owner->kind == Expr::Kind::index) owner = owner->operands.data();
    const TypeExpr& declared = owner->variable->declared;
    const auto from = declared.dimensions.end() - target.type.rank;
    const auto open = std::find_if_not(from, declared.dimensions.end(),
                                       [](const auto& range) { return range.has_value(); });
    // Bounds inside a dimension without any are not in the target yet.
    const bool is_refitted = std::any_of(open, declared.dimensions.end(),
                                         [](const auto& range) { return range.has_value(); });
    if (is_refitted) fit(declared, static_cast<std::size_t>(from - declared.dimensions.begin()));
    Instruction& instruction = access(Op::store, *root_of(target).variable);
    instruction.count = indices;
    instruction.fixed = is_refitted ? 0 : static_cast<std::size_t>(open - from);
}

std::size_t Compiler::stream_number(const Name& stream) const {
    const auto found = std::ranges::find(component_->streams, stream.text,
                                         [](const Stream& each) { return each.name.text; });
    return static_cast<std::size_t>(found - component_->streams.begin());
}

void Compiler::update(const Statement& statement) {
    if (library_.slice_ && library_.slice_->stops_a_watch(statement)) {
        emit(Op::stop, stream_number(statement.stream));
        return;
    }
    as(statement.exprs[0], real);
    emit(Op::update, stream_number(statement.stream));
}

// `test` leaves the condition for an arm.
template <class Test>
void Compiler::arms(const Statement& statement, Test test) {
    std::vector<std::size_t> ends;
    for (const Arm& arm : statement.arms) {
        if (arm.exprs.empty()) {
            block(arm.body);
            break;
        }
        place_ = arm.exprs[0].start();
        test(arm);
        const std::size_t next = emit_jump(Op::jump_unless);
        block(arm.body);
        ends.push_back(emit_jump(Op::jump));
        land(next);
    }
    for (const std::size_t end : ends) land(end);
}

void Compiler::case_statement(const Statement& statement) {
    expression(statement.exprs[0]);
    const std::size_t selector = keep();
    arms(statement, [&](const Arm& arm) {
        std::vector<std::size_t> hits;
        for (const Expr& label : arm.exprs) {
            fetch(selector);
            expression(label);
            emit(Op::compare, number_of(Operator::unequal));
            hits.push_back(emit_jump(Op::jump_unless));
        }
        push(false);
        const std::size_t done = emit_jump(Op::jump);
        for (const std::size_t hit : hits) land(hit);
        push(true);
        land(done);
    });
}

void Compiler::branch(const Statement& statement) {
    std::size_t count = 0;
    for (const Arm& arm : statement.arms) {
        for (const Expr& probability : arm.exprs) as(probability, real);
        count += arm.exprs.size();
    }
    emit(Op::branch, count);
    const std::size_t chosen = keep();
    arms(statement, [&](const Arm& arm) {
        fetch(chosen);
        push(Integer{&arm - statement.arms.data()});
        emit(Op::compare, number_of(Operator::equal));
    });
}

void Compiler::loop(const Statement& statement) {
    std::vector<std::size_t> exits;
    const std::size_t top = loop_head(statement, exits);
    block(statement.arms[0].body);
    if (statement.until) {
        place_ = statement.until->start();
        expression(*statement.until);
        emit(Op::invert);
        exits.push_back(emit_jump(Op::jump_unless));
    }
    place_ = statement.place;
    emit(Op::jump).target = top;
    for (const std::size_t exit : exits) land(exit);
}

// Returns where each further pass begins.
std::size_t Compiler::loop_head(const Statement& statement, std::vector<std::size_t>& exits) {
    const std::vector<Expr>& exprs = statement.exprs;
    if (statement.kind == Kind::for_list) return for_list_head(statement, exits);
    std::size_t top = here();
    if (statement.kind == Kind::loop) return top;
    if (statement.kind == Kind::while_) {
        expression(exprs[0]);
    } else if (statement.kind == Kind::average) {
        as(exprs[0], real);
        emit(Op::passes);
        const std::size_t state = keep();
        top = here();
        fetch(state);
        emit(Op::repeat, 1).slot = state;
    } else {
        for (std::size_t i = 1; i < exprs.size(); ++i) as(exprs[i], exprs[0].type);
        emit(Op::count_from);
        const std::size_t first = emit_jump(Op::jump);
        const std::size_t state = code_.slots++;
        top = here();
        fetch(state);
        expression(exprs[0]);
        emit(Op::count_on);
        land(first);
        emit(Op::store).slot = state;
        store(exprs[0], 0);
    }
    exits.push_back(emit_jump(Op::jump_unless));
    return top;
}

std::size_t Compiler::for_list_head(const Statement& statement, std::vector<std::size_t>& exits) {
    const std::vector<Expr>& exprs = statement.exprs;
    push(Integer{1});
    const std::size_t pass = keep();
    const std::size_t top = here();
    std::vector<std::size_t> assigned;
    for (Integer i = 1; i < std::ssize(exprs); ++i) {
        fetch(pass);
        push(i);
        emit(Op::compare, number_of(Operator::equal));
        const std::size_t next = emit_jump(Op::jump_unless);
        as(exprs[static_cast<std::size_t>(i)], exprs[0].type);
        store(exprs[0], 0);
        push(i + 1);
        emit(Op::store).slot = pass;
        assigned.push_back(emit_jump(Op::jump));
        land(next);
    }
    exits.push_back(emit_jump(Op::jump));
    for (const std::size_t jump : assigned) land(jump);
    return top;
}

// A delay of 0 creates at once; any other is waited for by a helper.
void Compiler::create(const Statement& statement) {
    using When = Statement::When;
    if (statement.when == When::now) {
        create_processes(statement);
        return;
    }
    if (statement.when == When::rate) {
        emit(Op::refuse).name = "a CREATE with RATE has no steady state";
        return;
    }
    if (branches_ > 0) {
        emit(Op::refuse).name =
            "a CREATE with AT, AFTER or EVERY cannot be followed inside CONCURRENT";
        return;
    }
    if (statement.when == When::every) {
        const std::size_t spawn = emit_jump(Op::spawn);
        as(statement.exprs[2], real);
        emit(Op::hold);
        create_processes(statement);
        emit(Op::jump).target = spawn + 1;
        land(spawn);
        return;
    }
    as(statement.exprs[2], real);
    const std::size_t spawn = emit_jump(Op::spawn);
    code_.instructions[spawn].count = 1;
    if (statement.when == When::at) {
        emit(Op::pop);
        push(Law{Law::Family::clock});
    }
    emit(Op::hold);
    create_processes(statement);
    emit(Op::result);
    land(spawn);
    const std::size_t later = emit_jump(Op::jump_unless);
    create_processes(statement);
    land(later);
}

void Compiler::create_processes(const Statement& statement) {
    const Expr& call = statement.exprs[1];
    const auto default_varies = [](const Variable& parameter) {
        return parameter.initial && varies(*parameter.initial);
    };
    const bool is_batch = std::ranges::none_of(call.operands, varies) &&
                          std::ranges::none_of(call.signature->parameters, default_varies);
    expression(statement.exprs[0]);
    const std::size_t left = keep();
    const std::size_t top = here();
    fetch(left);
    push(Integer{0});
    emit(Op::compare, number_of(Operator::unequal));
    const std::size_t done = emit_jump(Op::jump_unless);
    fetch(left);
    if (!is_batch) {
        push(Integer{1});
        emit(Op::function, 2).function = Function::min;
    }
    const auto outer = locals_;
    actuals(call);
    locals_ = outer;
    emit(Op::create, call.signature->parameters.size()).signature = call.signature;
    if (!is_batch) {
        fetch(left);
        push(Integer{1});
        emit(Op::binary, number_of(Operator::subtract));
        emit(Op::store).slot = left;
        emit(Op::jump).target = top;
    }
    land(done);
}

}  // namespace hislang::solve
