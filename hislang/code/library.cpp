// The pieces of code that a model consists of, and where its variables live.
#include <algorithm>

#include "hislang/check/predefined.hpp"
#include "hislang/code/compiler.hpp"

namespace hislang::solve {

Library::Library(const File& file, const Slice* slice)
    : file_(file), slice_(slice), changes_(file) {
    place(file.constants, Space::global);
    if (file.experiment) place(file.experiment->routine.locals, Space::member);
    for (const Routine& procedure : file.procedures) routines_[&procedure.signature] = &procedure;
    for (const ComponentType& type : file.types) {
        place(type.signature.parameters, Space::member);
        place(type.variables, Space::member, type.signature.parameters.size());
        owners_[&type.begin] = &type;
        for (const auto* list : {&type.procedures, &type.services}) {
            for (const Routine& routine : *list) {
                routines_[&routine.signature] = &routine;
                owners_[&routine] = &type;
            }
        }
        for (const Signature& provided : type.provides) {
            routines_[&provided] =
                &*std::ranges::find(type.services, provided.name.text,
                                    [](const Routine& each) { return each.signature.name.text; });
        }
    }
}

void Library::place(const std::vector<Variable>& variables, Space space, std::size_t first) {
    for (const Variable& variable : variables) {
        const bool is_fixed = space == Space::member && slice_ && !slice_->changes(variable);
        homes_[&variable] = {is_fixed ? Space::fixed : space, first++};
    }
}

template <class Write>
const Code& Library::compiled(const void* key, int variant, Write write) {
    const auto [entry, is_new] = codes_.try_emplace({key, variant});
    Code& code = entry->second;
    if (!is_new) return code;
    code.id = static_cast<std::uint32_t>(numbered_.size());
    numbered_.push_back(&code);
    write(Compiler(*this, code));
    find_live_locals(code);
    return code;
}

// The variants tell apart a node of the tree and its first member, which have one address.
const Code& Library::routine(const Routine& routine) {
    return compiled(&routine, 0, [&](Compiler compiler) { compiler.routine(routine); });
}

const Code& Library::routine(const Signature& signature) {
    if (const auto found = routines_.find(&signature); found != routines_.end())
        return routine(*found->second);
    return compiled(&signature, 1,
                    [&](Compiler compiler) { compiler.standard_service(signature); });
}

const Code& Library::new_record(const Record& record) {
    return compiled(&record, 2, [&](Compiler compiler) { compiler.new_record(record); });
}

const Code& Library::constants() {
    return compiled(&file_, 3, [&](Compiler compiler) { compiler.constants(); });
}

const Code& Library::members(const ComponentType& type) {
    return compiled(&type, 4, [&](Compiler compiler) { compiler.members(type); });
}

const Code& Library::experiment() {
    return compiled(&file_, 5,
                    [&](Compiler compiler) { compiler.experiment(file_.experiment->routine); });
}

const Code& Library::nothing() {
    return compiled(&file_, 8, [&](Compiler compiler) { compiler.nothing(); });
}

const Code& Library::value(const Expr& expr, const Type& type) {
    return compiled(&expr, 6, [&](Compiler compiler) { compiler.value(expr, type); });
}

const Code& Library::actuals(const Expr& call, bool is_model) {
    return compiled(&call, 7, [&](Compiler compiler) { compiler.list_of_actuals(call, is_model); });
}

Instruction& Compiler::emit(Op op, std::size_t count) {
    return code_.instructions.emplace_back(Instruction{op, place_, count});
}

std::size_t Compiler::emit_jump(Op op) {
    emit(op);
    return here() - 1;
}

Instruction& Compiler::access(Op op, const Variable& variable) {
    const auto local = locals_.find(&variable);
    if (op == Op::store && local != locals_.end() && local->second.branches > 0 &&
        local->second.branches < branches_)
        emit(Op::refuse).name = "an inner CONCURRENT changes the variable of an outer one's FOR";
    Instruction& instruction = emit(op);
    instruction.variable = &variable;
    if (local != locals_.end()) {
        instruction.space =
            branches_ > 0 && local->second.is_declared ? Space::shared : Space::local;
        instruction.slot = local->second.slot;
    } else {
        const Library::Home& home = library_.homes_.at(&variable);
        instruction.space = home.space;
        instruction.slot = home.slot;
    }
    return instruction;
}

std::size_t Compiler::keep() {
    return emit(Op::store).slot = code_.slots++;
}

void Compiler::initialize(std::span<const Variable> variables) {
    for (const Variable& variable : variables) {
        place_ = variable.name.place;
        initial_value(variable);
        access(Op::store, variable);
    }
}

void Compiler::fit_parameters(const Signature& signature) {
    for (const Variable& parameter : signature.parameters) {
        if (parameter.declared.dimensions.empty()) continue;
        place_ = parameter.name.place;
        access(Op::load, parameter);
        fit(parameter.declared);
        access(Op::store, parameter);
    }
}

void Compiler::routine(const Routine& routine) {
    routine_ = &routine.signature;
    code_.name = routine_->name.text;
    if (const auto owner = library_.owners_.find(&routine); owner != library_.owners_.end())
        component_ = owner->second;
    for (const Variable& parameter : routine_->parameters) declare(parameter);
    for (const Variable& local : routine.locals) declare(local);
    fit_parameters(*routine_);
    initialize(routine.locals);
    code_.body = here();
    block(routine.body);
    place_ = routine.end;
    const Op without_result = routine.replies ? Op::replied : Op::no_result;
    emit(routine_->result.type.is(Base::nothing) ? Op::result : without_result).name = code_.name;
    if (routine.cleanup.empty()) return;
    code_.cleanup = here();
    block(routine.cleanup);
    emit(Op::result);
}

// It has no places, so that messages point to the call. A blocked process keeps its first
// argument for the component to look at, and a receiver is given its message there.
void Compiler::standard_service(const Signature& service) {
    code_.name = service.name.text;
    code_.slots = std::max<std::size_t>(service.parameters.size(), 1);
    fetch(0);
    code_.standard = service.standard;
    if (service.standard == StandardService::server_request ||
        service.standard == StandardService::prioserver_request)
        emit(Op::spend);
    if (service.standard && is_adjustment(*service.standard)) {
        emit(code_.name == "crash"        ? Op::crash
             : code_.name == "set_places" ? Op::set_places
                                          : Op::set_speed);
    }
    emit(Op::result, service.result.type.is(Base::nothing) ? 0 : 1);
}

void Compiler::new_record(const Record& record) {
    for (const Variable& field : record.fields) {
        place_ = field.name.place;
        initial_value(field);
    }
    emit(Op::list, record.fields.size());
    emit(Op::result, 1);
}

void Compiler::constants() {
    for (const Variable& constant : library_.file_.constants) {
        place_ = constant.name.place;
        if (constant.initial) {
            as(*constant.initial, constant.declared.type);
        } else {
            initial_value(constant);
        }
        emit(Op::setting).variable = &constant;
        fit(constant.declared);
        access(Op::store, constant);
    }
    emit(Op::result);
}

void Compiler::members(const ComponentType& type) {
    initialize(type.variables);
    emit(Op::result);
}

void Compiler::experiment(const Routine& routine) {
    initialize(routine.locals);
    block(routine.body);
    emit(Op::result);
}

void Compiler::value(const Expr& expr, const Type& type) {
    declare(element_index());
    place_ = expr.start();
    as(expr, type);
    emit(Op::result, 1);
}

void Compiler::list_of_actuals(const Expr& call, bool is_model) {
    declare(element_index());
    place_ = call.place;
    actuals(call, is_model);
    emit(Op::list, call.signature->parameters.size());
    emit(Op::result, 1);
}

}  // namespace hislang::solve
