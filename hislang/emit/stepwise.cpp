// A service without a stack; see waiting.hpp. Its locals lie in the record of its process, and each
// wait is a `return` with a label after it.
#include <fmt/format.h>

#include <utility>

#include "hislang/check/predefined.hpp"
#include "hislang/emit/emitter.hpp"

namespace hislang {

void Emitter::stepwise_service(const Routine& service, const std::string& name) {
    const Steps& steps = *steps_.at(&service);
    routine_ = &service.signature;
    stepwise_.emplace(steps);
    names_.open_scope();
    const std::size_t before_function = text_.size();
    open(fmt::format("{}int {}Body([[maybe_unused]] std::byte* Room, [[maybe_unused]] int Step) ",
                     attribute_of(service, false), name));
    if (steps.resumed.empty()) {
        ordinary_locals(service);
    } else {
        kept_locals(service, name);
    }
    const std::size_t before_steps = stepwise_->jumps_at;
    if (!service.cleanup.empty()) line("hs::guard();");
    block(service.body);
    end_of_routine(service);
    line("return hs::ended;");
    if (!service.cleanup.empty()) {
        text_ += "Cancelled:;\n";
        block(service.cleanup);
        line("return hs::ended;");
    }
    close("}\n");
    names_.close_scope();

    std::string size = "0";
    if (!steps.resumed.empty()) {
        text_.insert(before_steps, jumps(service));
        text_.insert(before_function,
                     fmt::format("struct {}Locals {{\n{}}};\n\n", name, stepwise_->members));
        size = fmt::format("sizeof({}Locals)", name);
    }
    line(fmt::format("const hs::Stepwise {0}Code{{static_cast<hs::Body>(&{0}Body), {1}}};\n", name,
                     size));
    stepwise_.reset();
}

// For a service that waits only as its last act.
void Emitter::ordinary_locals(const Routine& service) {
    const Signature& signature = service.signature;
    if (!signature.parameters.empty()) line("hitwarp::Reader Arguments = hs::arguments();");
    for (const Variable& parameter : signature.parameters) {
        line(fmt::format("[[maybe_unused]] auto {} = Arguments.read<{}>();",
                         names_.claim(&parameter, parameter.name.text),
                         cpp_type(parameter.declared.type)));
    }
    locals(service);
}

// A parameter that is never assigned is read anew in each step, and needs no room.
void Emitter::kept_locals(const Routine& service, const std::string& name) {
    std::vector<std::pair<const Variable*, std::string>> copied;
    std::size_t size = 0;
    for (const Variable& parameter : service.signature.parameters) {
        const Type& type = parameter.declared.type;
        const std::string value = fmt::format("hs::argument<{}>(Room + {})", cpp_type(type), size);
        size += type.is(Base::boolean) ? sizeof(bool) : sizeof(double);
        if (stepwise_->steps.assigned.contains(&parameter)) {
            copied.emplace_back(&parameter, value);
        } else {
            line(fmt::format("[[maybe_unused]] const auto {} = {};",
                             names_.claim(&parameter, parameter.name.text), value));
        }
    }
    line(fmt::format("[[maybe_unused]] auto& Own = hs::locals<{}Locals>(Room, {});", name, size));
    const auto refer_to = [&](const Variable& variable) {
        const std::string& own = names_.claim(&variable, variable.name.text);
        line(fmt::format("auto& {} = {};", own, keep(cpp_type(variable.declared.type), own)));
    };
    for (const auto& [parameter, value] : copied) refer_to(*parameter);
    for (const Variable& local : service.locals) refer_to(local);

    stepwise_->jumps_at = text_.size();
    for (const auto& [parameter, value] : copied)
        line(fmt::format("{} = {};", names_.of(parameter), value));
    for (const Variable& local : service.locals) {
        if (local.initial) mark(local.name.place);
        line(fmt::format("{} = {};", names_.of(&local), initial_value(local)));
    }
}

// Adds a member to the locals, and returns its C++.
std::string Emitter::keep(const std::string& type, const std::string& name) {
    stepwise_->members += fmt::format("    {} {};\n", type, name);
    return "Own." + name;
}

std::string Emitter::jumps(const Routine& service) const {
    std::string text = "    switch (Step) {\n";
    for (int step = 1; step <= stepwise_->count; ++step)
        text += fmt::format("        case {0}: goto Step{0};\n", step);
    if (!service.cleanup.empty()) text += "        case hs::cleans_up: goto Cancelled;\n";
    return text + "    }\n";
}

void Emitter::label(int step) {
    --indent_;
    line(fmt::format("Step{}:;", step));
    ++indent_;
}

bool Emitter::is_resumed(const Statement& statement) const {
    return stepwise_ && stepwise_->steps.resumed.contains(&statement);
}

// Begins the wait. If the statement takes a result, it is then written as usual.
void Emitter::step(const Statement& statement, const Expr& wait) {
    const bool has_result = !wait.type.is(Base::nothing);
    if (has_result && (wait.place.line != place_.line || wait.place.file != place_.file))
        mark(wait.place);
    stepwise_->begun = &wait;
    const std::string begin = call(wait);
    stepwise_->begun = nullptr;
    const std::string next =
        is_resumed(statement) ? std::to_string(++stepwise_->count) : "hs::waits_last";
    if (wait.predefined &&
        (wait.predefined->kind == Predefined::Kind::spend || wait.predefined->is(Action::crash))) {
        line(fmt::format("if ({}) return {};", begin, next));
    } else {
        line(begin + ";");
        line(fmt::format("return {};", next));
    }
    if (!is_resumed(statement)) return;
    label(stepwise_->count);
    stepwise_->returned = &wait;
}

}  // namespace hislang
