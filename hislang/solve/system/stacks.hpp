// A stack is a process with its chain of callers, each at some point of its code. Equal stacks
// get one number, and what a stack does next is worked out once. Both methods build on these steps.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "hislang/code/interner.hpp"
#include "hislang/solve/system/watches.hpp"

namespace hislang::solve {

using StackId = std::uint32_t;
inline constexpr StackId no_stack = 0;

// The top of a stack.
struct Top {
    enum class Role : std::uint8_t {
        process,
        helper,  // a BEGIN part, a pending CREATE or a server's change: not controlled or measured
        branch,  // of CONCURRENT; nothing is below it
        ghost,   // stands for a caller that has given up; likewise
    };
    // With any but `none`, all that is left to do is to clean up.
    enum class Fate : std::uint8_t { none, cancelled, failed };

    StackId below = no_stack;
    ComponentId component = 0;
    Role role = Role::process;
    std::uint64_t causes = 0;
    Integer priority = 0;  // of a branch: its number
    bool last_call_failed = false;
    bool has_replied = false;
    Fate fate = Fate::none;

    // These follow from the rest.
    const Code* code = nullptr;
    std::uint32_t depth = 0;
    bool holds_draw = false;  // here or below
    Place place{};            // of the latest instruction, or of the call if it has none

    bool is_process() const { return role == Role::process; }
};

struct Alternative {
    double probability;
    StackId stack;
};

struct Move {
    enum class Kind : std::uint8_t {
        proceed,  // to a choice
        choose,   // one of the `alternatives`
        hold,     // for `amount`
        spend,
        call,    // `next` has the new process on top
        leave,   // `next` is the caller, if there is one
        fail,    // likewise
        create,  // `count` times `child`, which is a process or a helper
        fork,    // the `alternatives` are the branches, and `next` waits for them; `count` 1 with
                 // UNTIL
        win,     // with `count` 1 the losers' calls are kept
        fail_in_branch,
        reply,  // with `amount` if `count` is 1
        watch,  // `next` is about to test its condition again
        crash,
        set_places,  // to `amount`
        set_speed,
        update,  // the stream `count` by `amount`
        start,   // a stopwatch for the stream `count`
        stop,
    };

    Kind kind = Kind::proceed;
    Place place{};
    StackId next = no_stack;
    StackId child = no_stack;
    Integer count = 0;
    Value amount{};
    std::vector<Alternative> alternatives{};

    bool takes_time() const {
        return (kind == Kind::hold || kind == Kind::spend) && !amount.is_zero();
    }
};

// Whether the move, by that stack, gives the watch a value or works its stopwatch.
inline bool feeds(const Watch& watch, const Top& top, const Move& move) {
    return move.kind >= Move::Kind::update && watch.is_own() &&
           watch.sees(top.component, top.causes) && std::cmp_equal(watch.stream, move.count);
}

// What such a move adds to `Totals::level`.
inline double change_of_level(const Watch& watch, const Move& move) {
    if (move.kind != Move::Kind::update) return move.kind == Move::Kind::start ? 1 : -1;
    return watch.source == Watch::Source::state ? move.amount.real() : 0;
}

// What processes have in common, and each method keeps in its own way.
class SharedData {
public:
    virtual ~SharedData() = default;

    virtual const Value& read(const Instruction& load, ComponentId component) = 0;
    virtual Value& write(const Instruction& store, ComponentId component) = 0;
    virtual Integer population(ComponentId component) = 0;
};

class Stacks {
public:
    // Past `most` stacks it refuses.
    Stacks(const System& system, const Watches& watches, std::size_t most);

    const Top& operator[](StackId id) const { return tops_[id]; }

    StackId begin_part(ComponentId component);  // or `no_stack`
    // A component's members, with 0 for those that never change.
    std::vector<Value> first_variables(ComponentId component) const;

    // Valid until the next call.
    const Move& move(StackId id, SharedData& shared_data);

    // Null unless it has been made, and does not depend on the shared data.
    const Move* known_move(StackId id) const { return moves_[id].get(); }
    StackId size() const { return static_cast<StackId>(tops_.size()); }

    // Of the service on top.
    std::vector<Value> locals(StackId id) const { return decode(id).back().locals; }
    bool is_in_own_call(StackId id) const { return decode(id).size() > 1; }
    StackId with_locals(StackId id, std::vector<Value> locals);

    // stopping.cpp. A `level` is `id` or one of the stacks below it.

    // The caller of the process on top, once that has been refused or has failed; or `no_stack`.
    StackId after_failure(StackId id);
    StackId ghost_at(ComponentId component);
    // What is above the level, on a ghost.
    StackId orphan(StackId id, StackId level);
    // The level alone, about to clean up.
    StackId stopped(StackId id, StackId level, Top::Fate fate);
    // The top with no code left, not even to clean up.
    StackId emptied(StackId id);
    // The caller, or `no_stack`, and the process that goes on without it.
    std::pair<StackId, StackId> after_reply(StackId id, const std::optional<Value>& result);

    // After all moves are made: for each stack, the least depth whose process can ever leave.
    std::vector<std::uint32_t> leaving_depths() const;

    // Such as "m.cpu.request".
    std::string name_of(StackId id) const;

private:
    class View;

    StackId add(Top top, const Activation& activation);
    Activation decode(StackId id) const;
    Move run(StackId id, View& view);
    StackId new_process(StackId below, ComponentId component, const Signature& service,
                        std::vector<Value> arguments);
    Move call(const Top& top, Activation& activation, const Instruction& instruction);
    Move create(const Top& top, Activation& activation, const Instruction& instruction);
    Move spawn(const Top& top, Activation& activation, const Instruction& instruction);
    Move fork(const Top& top, Activation& activation, const Instruction& instruction);
    Move fail(StackId id, const Activation& activation);
    Move end(StackId id, Frame& frame, bool answers);
    StackId moved(StackId id, StackId level, StackId base);
    void note_leaver(StackId id, std::uint32_t depth);
    Move choose(StackId id, const Activation& activation);
    StackId resume(StackId caller, Value result);
    void link(StackId from, StackId to) { links_.insert(std::uint64_t{to} << 32 | from); }

    const System& system_;
    const Watches& watches_;
    std::size_t most_;
    Slice slice_;
    Library library_;
    Machine machine_;
    Interner interner_;
    std::vector<Top> tops_;
    std::vector<std::unique_ptr<Move>> moves_;  // those that do not depend on the shared data
    Move latest_;
    std::unordered_set<std::uint64_t> links_;
    std::unordered_map<StackId, std::uint32_t> leavers_;  // with the depth that leaves
    std::string bytes_;
};

}  // namespace hislang::solve
