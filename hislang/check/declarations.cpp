// The top level of a file, data, procedures and records.
#include <fmt/format.h>

#include <ranges>

#include "hislang/check/checker.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

// Parameters and fields become tuples, and the C++ compiler limits how deep templates may nest.
constexpr std::size_t most_parameters = 100;
constexpr std::size_t most_fields = 200;
constexpr int deepest_records = 30;
constexpr std::size_t largest_record = 10'000;  // fields, those of inner records included

Scope predefined_scope() {
    Scope scope;
    for (const Predefined& function : predefined_functions()) {
        if (!function.is_control())
            scope.add(function.signature.name.text, {.predefined = &function});
    }
    return scope;
}

}  // namespace

std::string name_of(const Type& type) {
    if (type.rank > 0) return "ARRAY OF " + name_of(type.element());
    switch (type.base) {
        case Base::integer: return "INTEGER";
        case Base::real: return "REAL";
        case Base::boolean: return "BOOLEAN";
        case Base::text: return "TEXT";
        case Base::record: return type.record->name.text;
        case Base::nothing: return "nothing";
        default: return "?";
    }
}

void Checker::mention(const Name& name, const Symbol& symbol) {
    if (symbol.variable) mention(name, symbol.variable);
    if (symbol.signature) mention(name, symbol.signature);
    if (symbol.predefined) mention(name, symbol.predefined);
}

void Checker::reject_duplicate(const Name& name, Place earlier) {
    const bool is_reversed = earlier.file == name.place.file && earlier.line > name.place.line;
    error(is_reversed ? earlier : name.place,
          fmt::format("'{}' is already declared on line {}{}", name.text,
                      is_reversed ? name.place.line : earlier.line,
                      earlier.file == name.place.file ? "" : " of another file"));
}

void Checker::reject_unknown(const Name& name, std::string_view problem,
                             const std::vector<std::string>& known) {
    error(name.place,
          fmt::format(fmt::runtime(problem), name.text) + hitwarp::suggestion(name.text, known));
}

// Types come first, and then signatures, so that bodies can use them in any order.
void Checker::check() {
    index_types();
    const Scope predefined = predefined_scope();
    Scope top(&predefined);
    declare(top, file_.constants);
    declare(top, file_.procedures);
    for (ComponentType& type : file_.types) index_members(type);

    for (Record& record : file_.records) {
        check_data(record.fields, {.scope = &top, .user = &record});
        order_record(record, 0);
    }
    for (Variable& constant : file_.constants)
        check_data({&constant, 1}, {.scope = &top, .user = &constant, .in_constant = true});
    for (Routine& procedure : file_.procedures) {
        const Signature* signature = &procedure.signature;
        check_routine(procedure, {.scope = &top, .routine = signature, .user = signature});
    }
    check_constant_order();
    for (ComponentType& type : file_.types) {
        check_component(type, top);
        check_containment(type, 0);
    }
    match_enclosures();
    if (file_.experiment)
        check_routine(file_.experiment->routine, {.scope = &top, .in_experiment = true});
}

void Checker::index_types() {
    for (const Record& record : file_.records) add(records_, record.name, record);
    for (const ComponentType& type : file_.types) {
        add(types_, type.signature.name, type);
        if (const auto record = records_.find(type.name()); record != records_.end()) {
            reject_duplicate(type.signature.name, record->second->name.place);
        }
    }
    for (const ComponentType& type : standard_types()) {
        types_.emplace(type.name(), &type);
        for (const Signature& service : type.provides)
            add(members_[&type].provides, service.name, service);
    }
    for (Record& record : file_.records) {
        if (record.fields.size() > most_fields) {
            error(record.fields[most_fields].name.place,
                  fmt::format("a record may have {} fields at most", most_fields));
        }
        Index<Variable>& fields = fields_[&record];
        for (Variable& field : record.fields) {
            resolve(field.declared);
            add(fields, field.name, field);
        }
    }
}

void Checker::resolve(TypeExpr& declared) {
    declared.type = {declared.base, nullptr, static_cast<int>(declared.dimensions.size())};
    if (declared.base != Base::record) return;
    const Name& name = declared.record;
    if (const auto found = records_.find(name.text); found != records_.end()) {
        declared.type.record = found->second;
        mention(name, found->second);
        return;
    }
    declared.type = {};
    if (types_.contains(name.text)) {
        error(
            name.place,
            fmt::format("'{}' is a component type; declare such parts under COMPONENT", name.text));
    } else if (!is_futile(name)) {
        std::vector<std::string> known{"INTEGER", "REAL", "BOOLEAN", "TEXT"};
        for (const auto& entry : records_) known.push_back(entry.first);
        reject_unknown(name, "unknown type '{}'", known);
    }
}

void Checker::resolve(Signature& signature) {
    if (signature.parameters.size() > most_parameters) {
        error(signature.parameters[most_parameters].name.place,
              fmt::format("'{}' may have {} parameters at most", signature.name.text,
                          most_parameters));
    }
    for (Variable& parameter : signature.parameters) resolve(parameter.declared);
    resolve(signature.result);
}

void Checker::declare(Scope& scope, const Name& name, const Symbol& symbol) {
    mention(name, symbol);
    if (const Symbol* earlier = scope.add(name.text, symbol))
        reject_duplicate(name, earlier->place);
}

void Checker::declare(Scope& scope, std::vector<Variable>& variables) {
    for (Variable& variable : variables) {
        resolve(variable.declared);
        declare(scope, variable.name,
                {.variable = &variable,
                 .place = variable.name.place,
                 .visible_from = variable.visible_from});
    }
}

void Checker::declare(Scope& scope, std::vector<Routine>& procedures) {
    for (Routine& procedure : procedures) {
        Signature& signature = procedure.signature;
        resolve(signature);
        declare(scope, signature.name, {.signature = &signature, .place = signature.name.place});
    }
}

void Checker::check_bounds(TypeExpr& declared, const Context& context) {
    for (std::optional<Range>& range : declared.dimensions) {
        if (!range) continue;
        require(range->first, {Base::integer}, "a bound", context);
        require(range->last, {Base::integer}, "a bound", context);
    }
}

void Checker::check_data(std::span<Variable> variables, const Context& context) {
    for (Variable& variable : variables) {
        check_bounds(variable.declared, context);
        if (!variable.initial) {
            note_use(context, variable.declared.type.record);  // its fields' defaults apply
            continue;
        }
        require(*variable.initial, variable.declared.type,
                fmt::format("the value of '{}'", variable.name.text), context);
    }
}

// A default may use the parameters before it.
void Checker::check_parameters(Signature& signature, Scope& scope, Context context) {
    declare(scope, signature.parameters);
    context.scope = &scope;
    context.in_default = true;
    check_data(signature.parameters, context);
    check_bounds(signature.result, context);
}

void Checker::check_routine(Routine& routine, Context context) {
    Scope scope(context.scope);
    context.scope = &scope;
    check_parameters(routine.signature, scope, context);
    for (Signature& use : routine.uses) {
        Scope own(&scope);
        check_parameters(use, own, context);
        declare(scope, use.name,
                {.signature = &use, .place = use.name.place, .visible_from = use.visible_from});
    }
    declare(scope, routine.locals);
    if (context.may_hold) context.process = &routine;
    check_data(routine.locals, context);
    check(routine.body, context);
    context.in_cleanup = true;
    check(routine.cleanup, context);
}

void Checker::note_use(const Context& context, const void* declaration) {
    if (context.user && declaration) users_[declaration].push_back(context.user);
}

// Procedures and records come in any order, so through them a constant can reach one that has no
// value yet. Going from the last constant to the first, each declaration needs one visit only.
void Checker::check_constant_order() {
    std::map<const void*, const Variable*> constants;
    for (const Variable& constant : file_.constants) constants[&constant] = &constant;
    std::set<const void*> seen;
    for (const Variable& needed : std::views::reverse(file_.constants)) {
        for (std::vector<const void*> open = users_[&needed]; !open.empty();) {
            const void* user = open.back();
            open.pop_back();
            if (!seen.insert(user).second) continue;
            const auto found = constants.find(user);
            if (found == constants.end()) {
                open.insert(open.end(), users_[user].begin(), users_[user].end());
            } else if (found->second <= &needed) {
                const Name& name = found->second->name;
                error(name.place,
                      fmt::format("the value of '{}' depends on '{}', which has none yet",
                                  name.text, needed.name.text));
            }
        }
    }
}

// Returns the record's size in fields.
std::size_t Checker::order_record(const Record& record, int depth) {
    if (const auto known = record_sizes_.find(&record); known != record_sizes_.end()) {
        if (known->second == 0)
            error(record.name.place,
                  fmt::format("the record '{}' contains itself", record.name.text));
        return known->second;
    }
    if (depth > deepest_records) {
        error(record.name.place,
              fmt::format("records are nested more than {} deep", deepest_records));
        return 1;
    }
    record_sizes_[&record] = 0;
    std::size_t size = 1;
    int height = 0;
    for (const Variable& field : record.fields) {
        const Record* inner = field.declared.type.record;
        size += inner ? order_record(*inner, depth + 1) : 1;
        if (inner) height = std::max(height, record_heights_[inner] + 1 + field.declared.type.rank);
    }
    if (size > largest_record || height > deepest_records) {
        error(record.name.place,
              fmt::format(
                  "the record '{}' has more than {} fields in all, or nests more than {} deep",
                  record.name.text, largest_record, deepest_records));
        size = 1;
        height = 0;
    }
    file_.records_in_order.push_back(&record);
    record_heights_[&record] = height;
    return record_sizes_[&record] = size;
}

}  // namespace hislang
