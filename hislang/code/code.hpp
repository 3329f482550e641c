// The routines of a checked model as code for a stack machine. Unlike a C++ stack, the state of
// that machine can be copied, compared and continued in several ways.
#pragma once

#include <map>

#include "hislang/check/changes.hpp"
#include "hislang/code/slice.hpp"
#include "hislang/code/value.hpp"

namespace hislang::solve {

// Where a variable lives.
enum class Space : std::uint8_t {
    local,
    shared,  // a local, seen from a branch of CONCURRENT
    member,
    fixed,  // a member that keeps its first value
    global,
};

// After each: what it takes from the stack -> what it leaves there.
enum class Op : std::uint8_t {
    push,         // -> `value`
    pop,          // x ->
    load,         // -> variable
    store,        // `count` indices, x ->
    select,       // `count` indices, list -> element
    list,         // `count` values -> list with the first index `value`
    fill,         // first, last, element -> array
    fit,          // array, first, last -> array with those bounds at the level `count`
    widen,        // x -> x as REAL
    binary,       // a, b -> result of the operator `count`
    negate,       // x -> -x
    invert,       // x -> NOT x
    function,     // `count` arguments -> result of `function`
    count_from,   // first, step, limit -> goes on?, variable, state
    count_on,     // state, variable -> goes on?, variable, state
    passes,       // mean -> state of an AVERAGE loop
    jump,         // to `target`
    jump_unless,  // condition ->
    invoke,       // `count` arguments -> result, if any, of the procedure or record
    result,       // `count` values ->; ends the routine
    no_result,    // a fault
    refuse,       // for the reason `name`
    error,        // the arguments of `expr` ->; a fault
    popul,        // -> population
    failed,       // -> whether the last call has
    bound,        // -> first index of the used array `signature`, or with `count` 1 its last
    // These may have several outcomes.
    random,   // `count` arguments -> result of `distribution`
    compare,  // like `binary`
    branch,   // `count` probabilities -> number of the arm, from 0
    repeat,   // state -> goes on?; the state is kept in `slot`
    // These are for the machine's owner to carry out.
    hold,     // time ->
    spend,    // amount ->
    call,     // [index], `count` arguments -> result, if any, of the used service
    fail,     // ends the process
    reply,    // `count` values ->
    replied,  // the end of a service with a result, which must have replied
    wait,     // condition ->; tries again from `target` unless it holds
    win,      // stops the other branches; with `count` 1 their calls are kept
    crash,
    set_places,  // number ->
    set_speed,   // factor ->
    create,      // number, `count` arguments ->
    // A helper goes on from here with a copy of the frame, and the creator at `target`. With
    // `count` 1 the helper takes a delay from the stack, and the creator learns whether it is 0.
    spawn,
    // The `branches` start, and the process waits at `target`. With `count` 1 it takes some values
    // and their number, and the one branch starts for each.
    fork,
    update,    // x ->; of the stream `count`
    start,     // of a stopwatch for the stream `count`
    stop,      // likewise
    write,     // the arguments of `expr` ->
    setting,   // x -> x, or what `--set` gives for `variable`
    evaluate,  // `statement`
};

struct Instruction {
    Op op;
    Place place{};
    std::size_t count = 0;
    std::size_t target = 0;
    Space space = Space::local;
    std::size_t slot = 0;
    std::size_t fixed = 0;   // for `store`: how many dimensions keep their bounds
    bool appends = false;    // for `store`: the text is added to the one that is there
    bool is_result = false;  // for `fit`: after a failed call the elements are `value`
    Value value{};
    std::string_view name{};
    Function function{};
    Distribution distribution{};
    const Signature* signature = nullptr;
    const Record* record = nullptr;
    const Variable* variable = nullptr;
    const Expr* expr = nullptr;
    const Statement* statement = nullptr;
    std::vector<std::size_t> branches{};
};

struct Code {
    std::uint32_t id = 0;
    std::string name;
    std::optional<StandardService> standard;
    std::size_t slots = 0;  // the parameters come first
    std::vector<Instruction> instructions;
    std::size_t body = 0;     // where the statements begin
    std::size_t cleanup = 0;  // where WHEN CANCELLED does, if there is one
    // Before each instruction, the locals that may still be read. No others are part of a state.
    std::vector<std::vector<bool>> live;
};

// liveness.cpp
void find_live_locals(Code& code);

// Compiles each piece when it is first needed.
class Library {
public:
    // Without a slice everything is kept, for the experiment and for building components.
    Library(const File& file, const Slice* slice);

    const Code& operator[](std::uint32_t id) const { return *numbered_[id]; }

    const Code& routine(const Routine& routine);
    const Code& routine(const Signature& signature);  // of a procedure or any service
    const Code& new_record(const Record& record);
    // Gives their first values to constants, or to the members of a component or the experiment.
    const Code& constants();
    const Code& members(const ComponentType& type);
    const Code& experiment();
    const Code& nothing();
    // These take the `index` of a component array as their parameter.
    const Code& value(const Expr& expr, const Type& type);
    const Code& actuals(const Expr& call, bool is_model = false);  // as a list from 0

private:
    friend class Compiler;
    struct Home {
        Space space;
        std::size_t slot;
    };

    template <class Write>
    const Code& compiled(const void* key, int variant, Write write);
    void place(const std::vector<Variable>& variables, Space space, std::size_t first = 0);

    const File& file_;
    const Slice* slice_;
    Changes changes_;
    std::map<const Variable*, Home> homes_;
    std::map<const Signature*, const Routine*> routines_;
    std::map<const Routine*, const ComponentType*> owners_;
    std::map<std::pair<const void*, int>, Code> codes_;
    std::vector<const Code*> numbered_;
};

}  // namespace hislang::solve
