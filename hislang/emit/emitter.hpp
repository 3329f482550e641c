// Writes a checked model as C++ against `hit`: a class for each component type, a function for
// each service and procedure.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "hislang/check/changes.hpp"
#include "hislang/emit/names.hpp"
#include "hislang/emit/waiting.hpp"
#include "hislang/model.hpp"
#include "lib/function_ref.hpp"

namespace hislang {

inline constexpr Type real_type{Base::real};

// A C++ string literal. Whatever the text holds stays text.
std::string literal_of(std::string_view text);

std::string cpp_type(const Type& type);

class Emitter {
public:
    explicit Emitter(const Model& model)
        : model_(model), file_(model.file), changes_(file_), waiting_(file_) {}

    // Has a `main` if the model has an experiment.
    std::string translation();

private:
    // Values that are computed in order, ahead of the expression that uses them.
    struct Temporaries {
        bool are_needed = false;
        const Expr* whole = nullptr;  // whose operands they are; without it, all are copies
        std::vector<std::string> declarations{};
    };

    // Of the stepwise service that is being written.
    struct Stepwise {
        explicit Stepwise(const Steps& found) : steps(found) {}

        const Steps& steps;
        std::string members;  // of its locals
        int count = 0;
        std::size_t jumps_at = 0;             // in the text
        const Expr* begun = nullptr;          // the call that is to be written without its wait
        const Expr* returned = nullptr;       // the call that stands for its result
        std::vector<const Statement*> races;  // around the code that is being written
    };

    // The timed CREATEs of a bulky BEGIN part, as the cases of one function.
    struct Timetable {
        Timetable(const Routine& begin, std::size_t start) : locals(begin.locals), at(start) {}

        const std::vector<Variable>& locals;
        std::size_t at;  // in the text
        std::string cases;
        int count = 0;
    };

    void line(std::string_view text = {});
    void open(std::string_view head);
    void close(std::string_view tail = "}");
    void between(std::string_view text);

    // declarations.cpp
    void record(const Record& record);
    void record_initializer(const Record& record);
    std::string parameter_list(const Signature& signature);
    std::string prototype(const Routine& routine, const std::string& name);
    const char* attribute_of(const Routine& routine, bool runs_once) const;
    void routine(const Routine& routine, const std::string& name);
    void locals(const Routine& routine);
    void end_of_routine(const Routine& routine);
    static bool needs_initializer(const Variable& variable);
    void constants_struct();
    void constants();
    std::string default_of(const Variable& constant);
    void main();

    // components.cpp
    void name_members(const ComponentType& type);
    void enter(const ComponentType& type);
    void leave();
    void constructor(const ComponentType& type);
    void component_class(const ComponentType& type);
    void service_members(const Routine& service);
    void name_uses(const Routine& routine, const std::string& name);
    void uses(const Routine& routine, const std::string& name);
    void variables(const ComponentType& type);
    void part(const Part& part);
    void component_bodies(const ComponentType& type);
    void binding(const Binding& binding);
    std::string element_of(const Step& step);

    // stepwise.cpp
    void stepwise_service(const Routine& service, const std::string& name);
    void ordinary_locals(const Routine& service);
    void kept_locals(const Routine& service, const std::string& name);
    std::string keep(const std::string& type, const std::string& name);
    std::string jumps(const Routine& service) const;
    void label(int step);
    bool is_resumed(const Statement& statement) const;
    void step(const Statement& statement, const Expr& wait);

    // races.cpp
    void concurrent(const Statement& statement);
    void race_on_stack(const Statement& statement);
    void stepwise_race(const Statement& statement);
    void for_each_value(const Statement& statement, const std::string& fork);
    void branch_of_race(const Statement& statement, const Arm& arm);
    void wait(const Statement& statement);
    void guarded_body(const Routine& service);
    std::string action_call(const Expr& expr);

    // notice.cpp
    bool is_steady(const Expr& expr, bool with_locals) const;
    std::string least_of(const Expr& expr);
    std::string notice_of(const std::set<const Expr*>& delays);
    void look_for_holds();
    void survey(const ComponentType& type);
    void foresee(const Statement& statement, const Statement* next);

    // statements.cpp
    void block(const Statements& statements);
    void statement(const Statement& statement);
    void statement_by_kind(const Statement& statement);
    void result(const Expr& value);
    void assignment(const Expr& target, const Expr& value);
    std::string store(const Expr& target, const std::string& place, std::string value);
    void if_statement(const Statement& statement);
    void case_statement(const Statement& statement);
    void branch(const Statement& statement);
    std::string counter_of(const Statement& loop, const std::string& type, const std::string& value,
                           std::string& name);
    void loop(const Statement& statement);
    void create(const Statement& statement);
    std::string action(const Statement& statement, hitwarp::FunctionRef<void()> write);
    void insert_timetable();
    void create_processes(const Statement& statement);

    // experiment.cpp
    void require_method(const Name& method);
    std::string evaluation_object(const Evaluation::Object& object, const std::string& model);
    std::string estimators(const Measure& measure);
    void evaluate(const Evaluation& evaluation, Place place);
    std::string model_instance(const Evaluation& evaluation);
    void measure(const Measure& measure, const std::map<std::string, std::string>& objects);
    void stop(const Stop& stop, const std::map<std::string, std::string>& objects);

    // expressions.cpp
    std::string place_arguments(Place place);
    void mark(Place place);
    std::string marked(const Expr& expr, const Type& type);
    std::string as(const Expr& expr, const Type& type);
    std::string expression(const Expr& expr);
    std::string bare(const Expr& expr);
    std::string operand(const Expr& expr, const Type& type, Temporaries& temporaries);
    std::string path(const Expr& expr, Temporaries& temporaries);
    std::string binary(const Expr& expr);
    std::string call(const Expr& expr);
    std::string line_of(const Expr& call);
    std::string special_call(const Expr& expr);
    std::string use_call(const Signature& use, const std::string& function,
                         const std::vector<std::string>& values);
    std::string callee(const Expr& expr, Temporaries& temporaries);
    std::vector<std::string> actuals(const Expr& call, Temporaries& temporaries,
                                     bool is_model = false);
    std::string hold_in(Temporaries& temporaries, const std::string& type,
                        const std::string& value);
    static Temporaries temporaries_for(const Expr& expr);
    static std::string with(const Temporaries& temporaries, const std::string& result,
                            bool gives_reference = false);
    static bool can_fault(const Expr& expr);
    static bool has_effects(const Expr& expr);

    // sites.cpp
    std::string site_of(const Expr& draw, std::string_view kind = {});
    std::string random_stream(const Expr& draw, std::string_view kind = {});

    // bounds.cpp
    std::string bounds(const Range& range);
    std::string levels(const TypeExpr& declared, std::size_t from = 0);
    std::string fitted(std::string value, const TypeExpr& declared, std::size_t from = 0);
    std::string shape_of(const TypeExpr& message);
    void fit_parameters(const Signature& signature);
    std::string initial_value(const Variable& variable);

    // borrowing.cpp
    static bool is_reference(const Expr& expr);
    bool stays(const Expr& operand, const Expr& whole, bool is_needed_after_waiting) const;
    std::string fitted_result(std::string call, const TypeExpr& declared);
    std::string fitted_reference(const std::string& name, const std::string& value,
                                 const TypeExpr& declared);
    bool is_tail(const Expr& expr) const;

    const Model& model_;
    const File& file_;
    const Changes changes_;
    Waiting waiting_;
    std::map<const Routine*, std::optional<Steps>> steps_;  // of each service
    std::optional<Stepwise> stepwise_;
    std::optional<Timetable> timetable_;
    Names names_;
    std::string text_;
    int indent_ = 0;

    bool has_holds_ = false;  // right before a call or a return
    bool in_component_ = false;
    std::string type_name_;  // of that component
    std::map<std::pair<const Expr*, std::string_view>, std::uint64_t> sites_;
    std::map<std::string, int> like_sites_;  // how many have each description
    bool may_fail_ = false;                  // some code of the component does
    const Signature* routine_ = nullptr;
    const Statement* statement_ = nullptr;
    const Expr* head_ = nullptr;  // of the append that is being written
    Place place_;                 // the latest mark
    std::map<std::string, const Stream*> streams_;
    std::map<const Signature*, const Binding*> bindings_;
    std::map<const ComponentType*, std::set<std::string>> member_names_;
    std::set<std::string> model_parameters_;
};

}  // namespace hislang
