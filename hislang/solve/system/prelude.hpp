// Runs the code that comes before model time: constants, the experiment, and what builds a
// component.
#pragma once

#include "hislang/code/machine.hpp"
#include "lib/function_ref.hpp"

namespace oopdes {
class Session;
}

namespace hislang::solve {

class Prelude {
public:
    // Defines the constants, with their `--set`.
    Prelude(const File& file, oopdes::Session& session);

    void run_experiment(hitwarp::FunctionRef<void(const Statement&)> evaluate);

    // The variables of a component, or of the experiment, and the `index` of an array's element.
    struct Scope {
        std::vector<Value>& members;
        Integer index = 0;
    };

    Scope experiment() { return {variables_}; }
    void initialize(const ComponentType& type, Scope scope);
    Value value(const Expr& expr, Base base, Scope scope);
    std::vector<Value> actuals(const Expr& call, Scope scope, bool is_model = false);

    const File& file() const { return file_; }
    const std::vector<Value>& constants() const { return constants_; }
    std::uint64_t instant_limit() const;

private:
    class Data;

    Value run(
        const Code& code, Scope scope,
        hitwarp::FunctionRef<void(const Statement&)> evaluate = [](const Statement&) {});
    void apply_setting(const Instruction& setting, Value& value);

    const File& file_;
    oopdes::Session& session_;
    Library library_;
    std::vector<Value> constants_;
    std::vector<Value> variables_;
};

}  // namespace hislang::solve
