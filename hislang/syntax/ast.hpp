// The syntax tree of a HI-SLANG file. The checker fills in the members marked "checked", and a
// tree that it accepts is the model that every back end works from.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "hislang/builtin/builtins.hpp"
#include "lib/error.hpp"

namespace hislang {

using hitwarp::Place;

struct ComponentType;
struct Predefined;
struct Record;
struct Routine;
struct Signature;
struct Variable;

// Tokens, by their positions across copied files. That of a declaration or a statement ends before
// its semicolon. The names of `a, b : REAL` share one. What the checker adds has an empty one.
struct Span {
    std::uint32_t first = 0;
    std::uint32_t end = 0;

    bool empty() const { return first == end; }
    bool contains(std::size_t token) const { return first <= token && token < end; }
    bool operator==(const Span&) const = default;
};

struct Name {
    static constexpr std::size_t nowhere = ~std::size_t{0};

    std::string text;  // in lower case
    Place place;
    std::size_t order = nowhere;  // its token's position, if it stands in the model's text

    explicit operator bool() const { return !text.empty(); }
};

enum class Base : std::uint8_t { unknown, nothing, integer, real, boolean, text, record, message };

// `unknown` follows an error and agrees with everything. `message` is a channel's own type.
struct Type {
    Base base = Base::unknown;
    const Record* record = nullptr;
    int rank = 0;  // how many times it is an array of the base

    bool is(Base wanted) const { return base == wanted && rank == 0; }
    bool is_number() const { return is(Base::integer) || is(Base::real); }
    bool is_compound() const { return rank > 0 || base == Base::text || base == Base::record; }
    bool is_known() const { return base != Base::unknown; }
    Type element() const { return {base, record, rank - 1}; }
    bool operator==(const Type&) const = default;
};

struct Expr {
    enum class Kind : std::uint8_t {
        integer,
        real,
        boolean,
        text,
        array,
        name,
        call,   // of `name`; for a used SERVICE ARRAY, `subscript` holds the index
        index,  // operands: the array and one index
        field,  // operand: the record
        unary,
        binary,
    };

    Kind kind = Kind::integer;
    Place place;  // of the operator, or else the start
    Name name;    // also an operator, a field, or the characters of a text
    std::int64_t integer = 0;
    double real = 0;
    std::vector<Expr> operands;
    std::vector<Expr> subscript;
    std::vector<Expr> receiver;  // until it is checked: the `a [i]` of a call `a [i].name (...)`
    Name label;                  // as an actual with LET
    bool follows_comma = false;  // a number written like the 5 in 0,5
    int height = 1;
    Span span;  // with its brackets, but without its LET

    // Checked. A name that turns out to be a call becomes one.
    Type type;
    const Variable* variable = nullptr;  // also the field
    const Signature* signature = nullptr;
    const Predefined* predefined = nullptr;
    std::size_t slot = 0;  // as an actual: its parameter

    bool is_literal() const { return kind <= Kind::text; }
    bool is_join() const { return kind == Kind::binary && name.text == "&"; }
    Place start() const {
        const bool is_postfix = kind == Kind::index || kind == Kind::field || kind == Kind::binary;
        return is_postfix ? operands[0].start() : place;
    }
};

struct Range {
    Expr first;
    Expr last;
};

// `ARRAY [a, b] OF t` is the same as `ARRAY [a] OF ARRAY [b] OF t`.
struct TypeExpr {
    std::vector<std::optional<Range>> dimensions;
    Base base = Base::nothing;
    Name record;
    Span span{};

    Type type{Base::nothing};  // checked

    bool has_bounds() const {
        return std::ranges::any_of(dimensions, &std::optional<Range>::has_value);
    }
};

// A constant, variable, parameter or field.
struct Variable {
    Name name;
    TypeExpr declared;
    std::optional<Expr> initial;
    bool is_constant = false;
    std::size_t visible_from = 0;
    Span span;
};

struct Signature {
    enum class Of : std::uint8_t {
        procedure,
        member_procedure,
        service,
        use,
        component,
        predefined
    };

    Name name;
    Of of = Of::procedure;
    std::vector<Variable> parameters;
    TypeExpr result;
    bool is_array = false;   // a used SERVICE ARRAY
    bool is_direct = false;  // made for a call such as `cpu.request`, which is then its name
    std::optional<StandardService> standard;
    std::size_t visible_from = 0;
    Span span;
    bool is_broken = false;  // by a syntax error, so it agrees with everything
};

struct Part;

struct Step {
    Name name;
    std::optional<Expr> index;
    const Part* part = nullptr;  // checked
    bool is_all = false;         // [*]
    Span span{};
};

struct Estimator {
    enum class Kind : std::uint8_t {
        mean,
        variance,
        stddev,
        bounds,
        confidence,
        quantile,
        frequency,
        breakdown,
    };

    Kind kind = Kind::mean;
    std::vector<Expr> values;  // for frequency: the ends of each interval
};

struct Measure {
    struct Object : Name {
        bool is_each = false;
    };

    Place place;
    std::vector<Name> streams;
    std::vector<Object> objects;
    Name due_to_type;
    Name due_to_service;
    std::optional<Expr> every;
    std::vector<Estimator> estimators;
    Span span;
};

struct Stop {
    enum class Kind : std::uint8_t { model_time, cpu_time, events, confidence };

    Kind kind = Kind::model_time;
    Place place;
    std::vector<Expr> values;
    Name stream;
    Name object;
    Span span;
};

struct Evaluation {
    struct Object {
        Name name;
        std::vector<Step> path;
        Span span;

        bool is_array() const { return std::ranges::any_of(path, &Step::is_all); }
    };

    Name model;
    Expr instance;  // a call of the model's type
    std::vector<Object> objects;
    std::vector<Measure> measures;
    std::optional<Expr> start;
    bool starts_auto = false;
    std::vector<Stop> stops;
    Span span;
    Span inside;   // between BEGIN and END
    Span control;  // from CONTROL on

    const ComponentType* type = nullptr;  // checked
};

struct Statement;
using Statements = std::vector<Statement>;

// An arm without expressions is the ELSE.
struct Arm {
    std::vector<Expr> exprs;
    Statements body;
    Span inside{};  // of the body
};

struct Statement {
    enum class Kind : std::uint8_t {
        assignment,  // exprs: target, value
        call,        // exprs: the call
        if_,         // arms
        case_,       // exprs: the selector; arms
        branch,      // arms
        loop,        // arms: the body; likewise the next four
        while_,      // exprs: the condition
        average,     // exprs: the mean
        for_range,   // exprs: variable, first, step, limit
        for_list,    // exprs: variable, values
        concurrent,  // arms; with FOR, exprs as for `for_range`
        wait,        // exprs: the condition
        create,      // exprs: count, the call, and a time, or rates and their period
        update,      // exprs: the value
        result,      // exprs: the value
        evaluate,    // evaluation
    };
    enum class When : std::uint8_t { now, at, after, every, rate };

    Kind kind = Kind::call;
    Place place;
    std::vector<Expr> exprs;
    std::vector<Arm> arms;
    std::optional<Expr> until;
    bool keeps = false;  // the calls of the branches that lose
    When when = When::now;
    Name stream;
    std::vector<Evaluation> evaluation;  // at most one
    Span span;

    bool is_fan_out() const { return kind == Kind::concurrent && !exprs.empty(); }
    bool is_race() const { return kind == Kind::concurrent && (until || is_fan_out()); }
};

// A procedure, a service, a BEGIN part or an experiment.
struct Routine {
    Signature signature;
    std::deque<Signature> uses;  // the checker adds those of direct calls
    std::vector<Variable> locals;
    Statements body;
    Statements cleanup;  // WHEN CANCELLED
    Place end;
    Span span;
    Span use_clause;
    Span inside;  // of the body

    bool replies = false;  // checked
};

struct Record {
    Name name;
    std::vector<Variable> fields;
    Span span;
};

// A subcomponent, or an enclosed one.
struct Part {
    Name name;
    bool is_enclosed = false;
    bool is_array = false;
    std::optional<Range> range;
    Expr instance;  // a call of its type
    std::optional<TypeExpr> message;
    Span span;

    // Checked.
    const ComponentType* type = nullptr;
    Type message_type;

    bool bounds_messages() const { return message && message->has_bounds(); }
};

struct Stream {
    Name name;
    Name kind;
};

struct Binding {
    Name service;
    Name use;
    Step provider;
    Name provided;

    // Checked.
    const Signature* used = nullptr;
    const Signature* target = nullptr;

    Span span{};

    // Bounds that an ENCLOSE declares for a channel's messages. Like those of a USE, they are the
    // caller's business.
    const TypeExpr* enclosed_message() const {
        const Part& part = *provider.part;
        return part.is_enclosed && part.bounds_messages() ? &*part.message : nullptr;
    }
};

struct Refer {
    std::vector<Name> services;
    std::vector<Name> parts;
    std::vector<Binding> bindings;
    Span span;
};

struct ComponentType {
    Signature signature;
    bool is_model = false;
    std::vector<Signature> provides;
    std::vector<Variable> variables;
    std::vector<Routine> procedures;
    std::vector<Routine> services;
    std::vector<Stream> streams;
    std::vector<Part> parts;
    std::vector<Refer> refers;
    Routine begin;
    Span span;
    Span provide_clause;
    bool is_whole = true;  // it has no syntax error

    // Checked: whether any of its code does that.
    bool may_fail = false;
    bool may_crash = false;

    std::optional<StandardType> standard;
    std::string standard_class;  // its C++ class
    bool takes_message_type = false;

    const std::string& name() const { return signature.name.text; }
};

struct Experiment {
    Name method;
    Routine routine;
};

// What a name stands for.
using Meaning = std::variant<const Variable*, const Signature*, const Routine*, const Record*,
                             const ComponentType*, const Part*, const Stream*, const Evaluation*,
                             const Evaluation::Object*, const Predefined*>;

struct Mention {
    std::size_t token;
    Meaning meaning;
};

struct File {
    std::vector<Variable> constants;
    std::vector<Routine> procedures;
    std::vector<Record> records;
    std::vector<ComponentType> types;
    std::optional<Experiment> experiment;
    Place end;

    // After a syntax error the tree lacks what was broken. `doubtful` has the places of all names
    // that it may have declared, so that their uses give no further errors.
    bool is_whole = true;
    bool is_given_up = false;  // the parser has not come to the end
    std::set<std::uint64_t> doubtful;

    // Pairs of tokens that must have one name, such as those after TYPE and after its END TYPE.
    // The checker adds to them.
    std::vector<std::pair<std::size_t, std::size_t>> namesakes;

    // Checked.
    std::vector<Mention> mentions;                // declarations too
    std::vector<const Record*> records_in_order;  // each after those that it contains
    std::set<std::string> adjusted_parts;         // the names of servers that some code adjusts
    bool has_interruptions =
        false;  // messages may go otherwise than by the calls and ends of services
};

inline std::uint64_t key_of(Place place) {
    return std::uint64_t{place.line} << 32U | std::uint64_t{place.column} << 8U | place.file;
}

}  // namespace hislang
