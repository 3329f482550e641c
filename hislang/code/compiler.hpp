// Writes the code of one routine or expression. It follows the translator's order of evaluation.
#pragma once

#include <span>

#include "hislang/code/code.hpp"

namespace hislang::solve {

class Compiler {
public:
    Compiler(const Library& library, Code& code) : library_(library), code_(code) {}

    // library.cpp
    void routine(const Routine& routine);
    void standard_service(const Signature& service);
    void new_record(const Record& record);
    void constants();
    void nothing() { emit(Op::result); }
    void members(const ComponentType& type);
    void experiment(const Routine& routine);
    void value(const Expr& expr, const Type& type);
    void list_of_actuals(const Expr& call, bool is_model);

private:
    // A variable's place in this code. Only declared locals are shared with branches.
    struct Local {
        std::size_t slot;
        bool is_declared = false;
        int branches = 0;  // around it, for the variable of a FOR with CONCURRENT
    };

    // library.cpp
    Instruction& emit(Op op, std::size_t count = 0);
    void push(Value value) { emit(Op::push).value = std::move(value); }
    std::size_t here() const { return code_.instructions.size(); }
    std::size_t emit_jump(Op op);
    void land(std::size_t jump) { code_.instructions[jump].target = here(); }
    void declare(const Variable& variable) { locals_[&variable] = {code_.slots++, true}; }
    Instruction& access(Op op, const Variable& variable);
    std::size_t keep();  // in a new slot
    void fetch(std::size_t slot) { emit(Op::load).slot = slot; }
    void initialize(std::span<const Variable> variables);
    void fit_parameters(const Signature& signature);

    // compile_expressions.cpp
    void expression(const Expr& expr);
    void as(const Expr& expr, const Type& type);
    void binary(const Expr& expr);
    void logical(const Expr& expr);
    void element(const Expr& expr);
    std::size_t indices(const Expr& path);
    void call(const Expr& expr);
    const TypeExpr* enclosed_message(const Signature& use) const;
    void predefined(const Expr& expr);
    void actuals(const Expr& call, bool is_model = false);
    void fit(const TypeExpr& declared, std::size_t from = 0);
    void fit_result(const TypeExpr& declared);
    void initial_value(const Variable& variable);

    // compile_statements.cpp
    void block(const Statements& statements);
    void statement(const Statement& statement);
    void assignment(const Expr& target, const Expr& value);
    void tail(const Expr& join);
    void store(const Expr& target, std::size_t indices);
    void update(const Statement& statement);
    std::size_t stream_number(const Name& stream) const;
    template <class Test>
    void arms(const Statement& statement, Test test);
    void case_statement(const Statement& statement);
    void branch(const Statement& statement);
    void loop(const Statement& statement);
    std::size_t loop_head(const Statement& statement, std::vector<std::size_t>& exits);
    std::size_t for_list_head(const Statement& statement, std::vector<std::size_t>& exits);
    void create(const Statement& statement);
    void create_processes(const Statement& statement);

    // compile_races.cpp
    void concurrent(const Statement& statement);
    void values_of_fan_out(const Statement& statement);
    void arm_of_race(const Statement& statement, const Arm& arm);
    void wait(const Statement& statement);
    void action(const Expr& call);

    const Library& library_;
    Code& code_;
    std::map<const Variable*, Local> locals_;
    const ComponentType* component_ = nullptr;
    const Signature* routine_ = nullptr;
    Place place_;
    int branches_ = 0;  // around the statement
};

}  // namespace hislang::solve
