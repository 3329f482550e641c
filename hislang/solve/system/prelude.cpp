#include "hislang/solve/system/prelude.hpp"

#include <algorithm>

#include "hislang/code/refusal.hpp"
#include "hislang/code/showing.hpp"

namespace hislang::solve {
namespace {

template <class T>
Value parsed_as(std::string_view name, const std::string& text) {
    T value{};
    oopdes::parse_setting(name, text, value);
    return value;
}

Value parsed(std::string_view name, const std::string& text, const Type& type) {
    if (type.rank > 1 || type.base == Base::record) hs::reject_setting(name);
    if (type.is(Base::integer)) return parsed_as<Integer>(name, text);
    if (type.is(Base::real)) return parsed_as<double>(name, text);
    if (type.is(Base::boolean)) return parsed_as<bool>(name, text);
    if (type.is(Base::text)) return text;
    List list;
    for (const std::string& part : hs::elements_of(text, type.base != Base::text))
        list.items.push_back(parsed(name, part, type.element()));
    return list;
}

void declare_parameters(const Statements& block, oopdes::Session& session) {
    for (const Statement& statement : block) {
        for (const Arm& arm : statement.arms) declare_parameters(arm.body, session);
        for (const Evaluation& evaluation : statement.evaluation) {
            for (const Variable& parameter : evaluation.type->signature.parameters)
                session.declare(parameter.name.text);
        }
    }
}

}  // namespace

// The experiment draws the numbers that it would draw around a simulation.
class Prelude::Data final : public Surroundings {
public:
    Data(Prelude& prelude, std::vector<Value>& members) : prelude_(prelude), members_(members) {}

    const Value& read(const Instruction& load) override { return write(load); }
    Value& write(const Instruction& store) override {
        return (store.space == Space::global ? prelude_.constants_ : members_)[store.slot];
    }
    Integer population() override { return 0; }
    hitwarp::Random* random() override {
        return &members_ == &prelude_.variables_ ? &hs::random() : nullptr;
    }

private:
    Prelude& prelude_;
    std::vector<Value>& members_;
};

Prelude::Prelude(const File& file, oopdes::Session& session)
    : file_(file),
      session_(session),
      library_(file, nullptr),
      constants_(file.constants.size()),
      variables_(file.experiment->routine.locals.size()) {
    declare_parameters(file.experiment->routine.body, session);
    hs::define_constants(session, [] {});
    run(library_.constants(), experiment());
    session.check_settings();
}

std::uint64_t Prelude::instant_limit() const {
    return session_.plan().instant_limit;
}

void Prelude::run_experiment(hitwarp::FunctionRef<void(const Statement&)> evaluate) {
    run(library_.experiment(), experiment(), evaluate);
}

void Prelude::initialize(const ComponentType& type, Scope scope) {
    run(library_.members(type), scope);
}

Value Prelude::value(const Expr& expr, Base base, Scope scope) {
    return run(library_.value(expr, {base}), scope);
}

std::vector<Value> Prelude::actuals(const Expr& call, Scope scope, bool is_model) {
    return run(library_.actuals(call, is_model), scope).list().items;
}

Value Prelude::run(const Code& code, Scope scope,
                   hitwarp::FunctionRef<void(const Statement&)> evaluate) {
    Machine machine(library_, 10 * instant_limit());
    Data data(*this, scope.members);
    for (Activation activation{Frame(code, {scope.index})};;) {
        const Instruction& instruction = machine.run(activation, data);
        Frame& frame = activation.back();
        switch (instruction.op) {
            case Op::result: return instruction.count > 0 ? frame.pop() : Value();
            case Op::setting: apply_setting(instruction, frame.operands.back()); break;
            case Op::evaluate:
                evaluate(*instruction.statement);
                machine.count_anew();
                break;
            case Op::write: {
                const std::vector<Value> values = frame.pop(instruction.count);
                if (hs::Line line; data.random())
                    add_arguments(line, *instruction.expr, values).write();
                break;
            }
            default:
                if (is_choice(instruction.op)) refuse("a component is built at random here");
                hitwarp::fault("a component can do this only once the run has begun");
        }
    }
}

// A model's parameter cannot be set if a constant has its name.
void Prelude::apply_setting(const Instruction& setting, Value& value) {
    const std::string& name = setting.variable->name.text;
    const Type& type = setting.variable->declared.type;
    const bool is_parameter = setting.count == 1;
    const auto has_name = [&](const Variable& constant) { return constant.name.text == name; };
    const bool is_hidden = is_parameter && std::ranges::any_of(file_.constants, has_name);
    const std::string* text = is_hidden ? nullptr : session_.setting(name);
    if (text) value = parsed(name, *text, type);
    if (is_parameter) {
        session_.list_parameter(name, hs::shown_setting(text, shown(value, type)));
    } else if (text) {
        session_.list_constant(name, hs::shown_setting(text, shown(value, type)));
    }
}

}  // namespace hislang::solve
