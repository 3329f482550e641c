// Resolves names and types, and finds every fault in a model's text that the C++ compiler would
// otherwise meet. It writes what it learns into the tree.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hislang/check/predefined.hpp"
#include "hislang/check/scope.hpp"
#include "lib/text/diagnostics.hpp"

namespace hislang {

std::string name_of(const Type& type);

class Checker {
public:
    Checker(File& file, hitwarp::Diagnostics& diagnostics)
        : file_(file), diagnostics_(diagnostics) {}

    void check();

private:
    // Where an expression or a statement stands.
    struct Context {
        const Scope* scope;
        const ComponentType* component = nullptr;
        const Signature* routine = nullptr;  // a procedure or a service
        bool may_hold = false;
        bool in_experiment = false;
        bool in_branch = false;
        bool in_default = false;     // of a parameter
        const void* user = nullptr;  // the top-level declaration that this is part of
        Routine* process = nullptr;  // the service or BEGIN part
        bool in_cleanup = false;
        bool in_constant = false;  // of the top level
    };

    // Finds declarations of one kind by name.
    template <class T>
    using Index = std::map<std::string, const T*>;

    // An evaluation object. One whose path is faulty has no type.
    struct Measured {
        const ComponentType* type;
        Meaning meaning;
    };
    using Objects = std::map<std::string, Measured>;

    struct Members {
        Index<Routine> services;
        Index<Signature> provides;
        Index<Part> parts;
        Index<Stream> streams;
    };

    void error(Place place, std::string message) {
        if (!file_.doubtful.contains(key_of(place))) diagnostics_.error(place, std::move(message));
    }
    void mention(const Name& name, Meaning meaning) {
        if (name.order != Name::nowhere) file_.mentions.push_back({name.order, meaning});
    }
    void mention(const Name& name, const Symbol& symbol);
    bool is_futile(const Name& name) const {  // to look for a name that was meant
        return diagnostics_.full() || file_.doubtful.contains(key_of(name.place));
    }
    void reject_duplicate(const Name& name, Place earlier);
    void reject_unknown(const Name& name, std::string_view problem,
                        const std::vector<std::string>& known);

    template <class T>
    void add(Index<T>& index, const Name& name, const T& declaration) {
        const auto [entry, is_new] = index.emplace(name.text, &declaration);
        mention(name, &declaration);
        if (is_new) {
            declared_at_[&declaration] = name.place;
        } else {
            reject_duplicate(name, declared_at_[entry->second]);
        }
    }

    // `problem` is a message with `{}` for the name.
    template <class T>
    const T* find(const Index<T>& index, const Name& name, std::string_view problem) {
        const auto found = index.find(name.text);
        if (found != index.end()) {
            mention(name, found->second);
            return found->second;
        }
        if (is_futile(name)) return nullptr;
        std::vector<std::string> known;
        known.reserve(index.size());
        for (const auto& entry : index) known.push_back(entry.first);
        reject_unknown(name, problem, known);
        return nullptr;
    }

    // declarations.cpp
    void index_types();
    void resolve(TypeExpr& declared);
    void resolve(Signature& signature);
    void declare(Scope& scope, const Name& name, const Symbol& symbol);
    void declare(Scope& scope, std::vector<Variable>& variables);
    void declare(Scope& scope, std::vector<Routine>& procedures);
    void check_bounds(TypeExpr& declared, const Context& context);
    void check_data(std::span<Variable> variables, const Context& context);
    void check_parameters(Signature& signature, Scope& scope, Context context);
    void check_routine(Routine& routine, Context context);
    void note_use(const Context& context, const void* declaration);
    void check_constant_order();
    std::size_t order_record(const Record& record, int depth);

    // components.cpp
    void index_members(ComponentType& type);
    void resolve(Part& part);
    void check_component(ComponentType& type, const Scope& top);
    void check_provides(ComponentType& type, const Context& context);
    void check_part(Part& part, Context context);
    void check_instance(Expr& instance, const ComponentType& type, const Context& context);
    void check_control(Expr& actual, Predefined::Kind kind, const Context& context);
    void check_refers(ComponentType& type, const Context& context);
    void check_binding(Binding& binding, const Refer& refer, const Context& context);
    void check_match(const Binding& binding);
    void check_step(Step& step, const Context& context, bool wants_array);
    void check_containment(const ComponentType& type, int depth);
    void match_enclosures();

    // statements.cpp
    void check(Statements& block, const Context& context);
    void check(Statement& statement, Context context);
    Type check_target(Expr& target, const Context& context);
    void check_arms(Statement& statement, const Context& context);
    void check_for(Statement& statement, const Context& context);
    void check_create(Statement& statement, const Context& context);
    void check_result(Statement& statement, const Context& context);

    // experiment.cpp
    void check_evaluation(Evaluation& evaluation, const Context& context);
    const ComponentType* check_path(Evaluation::Object& object, const Evaluation& evaluation,
                                    const Context& context);
    void check_arrays(const Evaluation& evaluation);
    void check_measure(Measure& measure, const Objects& objects, const Context& context);
    void check_stream(const Name& stream, const Name& object, const Objects& objects);

    // expressions.cpp
    Type check(Expr& expr, const Context& context);
    Type value(Expr& expr, const Context& context);
    void require(Expr& expr, const Type& wanted, std::string_view role, const Context& context);
    const Symbol* lookup(const Name& name, const Context& context);
    Type check_name(Expr& expr, const Context& context);
    Type check_array(Expr& expr, const Context& context);
    Type check_index(Expr& expr, const Context& context);
    Type check_field(Expr& expr, const Context& context);
    Type check_unary(Expr& expr, const Context& context);
    Type check_binary(Expr& expr, const Context& context);
    bool check_comparable(const Type& left, const Type& right, Place place);

    // calls.cpp
    Type check_call(Expr& call, const Context& context);
    Type check_predefined(Expr& call, const Context& context);
    Type check_number_function(Expr& call, const Context& context);
    void check_bound_function(Expr& call, const Context& context);
    void check_actuals(Expr& call, const Signature& signature, const Context& context);
    std::optional<std::size_t> slot_of(const Expr& call, const Expr& actual, std::size_t position);
    void reject_arity(const Expr& call, std::string message, Place place);

    // direct_calls.cpp
    const Part* part_in(const Expr& receiver, const Context& context);
    Type check_direct_call(Expr& call, const Context& context);
    const Signature& use_for(const Part& part, const Signature& provided, Place place,
                             const Context& context);
    void note_binding(const Binding& binding);
    const Routine* sibling(const Name& name, const Context& context);

    // actions.cpp
    Type check_action(Expr& call, const Context& context);
    void check_reply(Expr& call, const Context& context);
    void check_wait(Statement& statement, const Context& context);

    File& file_;
    ComponentType* type_ = nullptr;  // that is being checked
    Refer direct_calls_;             // of that type
    hitwarp::Diagnostics& diagnostics_;
    Index<Record> records_;
    Index<ComponentType> types_;
    std::map<const Record*, Index<Variable>> fields_;
    std::map<const Record*, std::size_t> record_sizes_;  // 0 while it is being measured
    std::map<const Record*, int> record_heights_;
    std::map<const ComponentType*, Members> members_;
    std::map<const Routine*, Index<Signature>> uses_;
    std::map<const ComponentType*, bool> is_finite_;  // false while it is being explored
    std::map<const ComponentType*, std::vector<const Part*>> open_enclosures_;
    std::map<const void*, Place> declared_at_;
    std::map<const void*, std::vector<const void*>> users_;  // of constants, procedures and records
};

// Whether a value of one type may stand where the other is wanted.
inline bool fits(const Type& given, const Type& wanted) {
    if (!given.is_known() || !wanted.is_known() || given == wanted) return true;
    return given.base == Base::integer && wanted.base == Base::real && given.rank == wanted.rank;
}

}  // namespace hislang
