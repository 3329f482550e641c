// All that happens between two delays: calls, returns and component control, in the order in which
// the simulator does them. That order decides who wins when two processes are let go together.
#pragma once

#include "hislang/code/laws.hpp"
#include "hislang/solve/numerical/state.hpp"

namespace hislang::solve {

// Something that happened on the way, for measures and for messages.
struct Occurrence {
    enum class Kind : std::uint8_t {
        woke,
        chose,
        called,
        released,  // from a queue; under lcfs only if it was the last
        left,
        failed,
        cancelled,
        refused,  // `value` processes
        updated,
    };

    Kind kind;
    StackId stack;
    std::size_t watch = 0;  // and the rest: for `updated`
    double value = 0;
    bool is_exact = true;  // or just a mean
};

class Instant final : private SharedData {
public:
    Instant(const System& system, const Watches& watches, Stacks& stacks);

    State beginning();

    struct Stage {
        Phase phase;
        bool is_spend;
    };
    const Stage& stage_of(const Entry& entry) const { return stages_[entry.phase]; }

    // Ends the phase of one stack of the entry; `seat` counts the ranked ones before that stack.
    void end_phase(State& state, std::size_t index, std::uint32_t seat, bool goes_on);

    // Goes on until time must pass, and returns nothing; or until chance decides, and returns the
    // probability of each way.
    std::vector<double> advance(State& state);
    void choose(State& state, std::size_t way);

    double level_of(const State& state, std::size_t watch) const {
        return level_slots_[watch] ? levels_[state.data[*level_slots_[watch]]] : 0;
    }

    std::vector<Occurrence> occurrences;

private:
    // instant.cpp
    bool run(std::size_t ready);
    void delay(std::size_t ready, const Move& move);
    void send(Entry entry, Letter letter = Letter::answer);
    bool deliver();
    void receive_call(const Entry& letter);
    bool accept();
    void admit(Entry entry);
    void rank(Entry entry);
    void leave(Entry entry, const Move& move);
    void create(const Move& move);
    Integer room_in(ComponentId component) const;
    void fill_places();
    void serve(std::size_t waiter);
    void fork(const Entry& entry, const Move& move);
    void update(StackId stack, const Move& move);
    void make_ready(Entry entry);
    void require_no_preemption(const Entry& entry, const Move& move) const;

    // interruptions.cpp

    // Where a stack is kept: in an entry, or in the family that it waits for.
    struct Holder {
        bool is_family;
        std::size_t index;
    };
    struct Victim {
        Holder holder;
        StackId level;
    };
    StackId& stack_in(Holder holder) const;
    std::uint32_t& family_of(Holder holder) const;
    std::vector<Holder> holders() const;
    StackId processes_in(Holder holder) const;
    StackId level_at(StackId stack, std::uint32_t depth) const;
    void act(std::size_t ready, Move::Kind kind, const Value& amount, Integer count);
    void stop(Victim victim, Top::Fate fate, bool keeps_calls = false);
    void give_up(Victim victim, bool keeps_call);
    void stop_branches(std::uint32_t family, bool keeps_calls, StackId winner = no_stack);
    void take_cancel(std::uint32_t family);
    void fail_owner(Holder branch);
    void reply(Holder holder, const std::optional<Value>& result);
    void crash();
    std::vector<Victim> victims_of_crash() const;
    int turn_of(Victim victim) const;
    void require_known_order(const std::vector<Victim>& victims);
    void set_places(Integer places);
    void set_speed(double factor);
    bool wake_watcher();

    // shared_data.cpp
    const Value& read(const Instruction& load, ComponentId component) override;
    Value& write(const Instruction& store, ComponentId component) override;
    Integer population(ComponentId component) override;
    std::vector<Value>& variables(ComponentId component);
    std::vector<Value>& shared_locals();
    std::uint32_t number_of(const std::vector<Value>& variables);
    void commit();

    // passive.cpp
    void enter_passive(const Entry& entry);
    bool is_grant(StackId stack) const;
    void take_back(StackId grant);
    void forget_blocked(StackId stack);
    Integer tokens_of(StackId stack) const;
    void take_tokens(const Entry& entry, std::vector<Value>& members);
    void give_tokens(const Entry& entry, std::vector<Value>& members);
    void hand_out_tokens(ComponentId pool, std::vector<Value>& members);
    void use_counter(const Entry& entry, std::vector<Value>& members);
    void settle_counter(std::vector<Value>& members);
    void use_channel(const Entry& entry, std::vector<Value>& members);
    Entry unblock(std::size_t index);
    void block(Entry entry);

    const System& system_;
    const Watches& watches_;
    Stacks& stacks_;
    States states_;
    State* state_ = nullptr;

    std::vector<Stage> stages_;
    std::map<std::tuple<bool, Law::Family, double, double>, std::uint32_t> first_stages_;
    Levels levels_;
    std::vector<std::optional<std::size_t>> level_slots_;  // in `State::data`, by watch

    // A component's variables, as they were last unpacked.
    struct Unpacked {
        std::size_t slot = 0;
        std::uint32_t number = 0;
        std::vector<Value> values{};
    };
    Interner variables_;
    std::vector<Unpacked> unpacked_;
    bool has_written_ = false;
    bool may_watch_ = false;
    std::uint32_t family_ = 0;  // of the stack that runs; then of the one whose locals it shares
    std::optional<std::vector<Value>> shared_;
    std::string bytes_;
};

}  // namespace hislang::solve
