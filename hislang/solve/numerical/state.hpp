// A state of the whole model, for the Markov chain. Processes have no identity: those that are
// alike are counted, and order is kept only where a schedule looks at it.
#pragma once

#include "hislang/solve/system/stacks.hpp"

namespace hislang::solve {

// Where the top of a stack is. The processes below it are all being served.
enum class Area : std::uint8_t {
    delayed,    // served, in a phase of a hold or spend
    ranked,     // under a preemptive schedule; the first ones are served
    waiting,    // for a place
    blocked,    // by a semaphore or the like
    announced,  // and not yet accepted
    watching,   // served, in a WAIT UNTIL
    // No model time passes while there are any of these.
    ready,
    mail,  // that `component` has sent
};

enum class Letter : std::uint8_t {
    answer,     // a return or a wake-up
    call,       // the new process is on top
    grant,      // a return, with the process that has left still on top in case nobody sees it
    give_back,  // such a one, on its way back
    cancel,     // for the stack in `family`, at the component of `stack`
};
inline constexpr std::uint32_t letter_kinds = 5;

// Stacks that are alike and next to each other.
struct Entry {
    ComponentId component;
    Area area;
    StackId stack;
    std::uint32_t family = 0;  // from 1, if it is a branch or was called by one
    std::uint32_t phase = 0;   // for mail: its depth in the instant and its kind
    std::uint32_t count = 1;

    Letter letter() const {
        return area == Area::mail ? static_cast<Letter>(phase % letter_kinds) : Letter::answer;
    }
    std::uint32_t depth() const { return phase / letter_kinds; }
    bool is_in(ComponentId owner, Area list) const { return component == owner && area == list; }
    bool is_like(const Entry& other) const {
        return is_in(other.component, other.area) && stack == other.stack &&
               family == other.family && phase == other.phase;
    }
};

// A stack that waits for the branches of a CONCURRENT; or a ghost, by which a cancel finds its
// orphan.
struct Family {
    StackId stack;
    std::uint32_t parent;
    std::uint32_t branches;  // 0 once it has gone on
};

// What set_places and set_speed have made of a component.
struct Setting {
    ComponentId component;
    Integer places;
    double factor = 1;
};

struct State {
    std::vector<std::uint32_t> data;  // numbers for components' variables and for levels
    std::vector<Entry> entries;       // each list in its order, but the lists mixed
    std::vector<Family> families;
    std::vector<Setting> settings;  // by component; only those that differ from the first

    // Within an instant.
    ComponentId current = 0;
    std::uint32_t depth = 0;
    std::uint32_t seat = 0;  // of the ready process, among the ranked ones
    bool must_pick = false;  // a waiter of `current`, at random
    bool is_vanishing = false;

    // Adds to the end of its list.
    void push(const Entry& entry);
    // Adds to its list with that many ahead.
    void insert(const Entry& entry, std::size_t ahead);
    // Removes one stack of an entry.
    Entry take(std::size_t index);
    std::optional<std::size_t> first(ComponentId component, Area area) const {
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (entries[i].is_in(component, area)) return i;
        }
        return std::nullopt;
    }
};

// The processes of one component, or those of them that have some causes.
struct Presence {
    Integer population = 0;
    Integer inside = 0;
    Integer serving = 0;
    Integer passing = 0;  // these two only if the leaving depths are given
    Integer waiting = 0;
};

class States {
public:
    States(const System& system, const Stacks& stacks) : system_(system), stacks_(stacks) {}

    // Puts the state in its one normal order first.
    void encode(State& state, std::string& bytes) const;
    static void decode(std::string_view bytes, State& state);

    Setting setting_of(const State& state, ComponentId component) const;
    void change(State& state, const Setting& setting) const;

    // The part of its stack that is present in components.
    StackId processes_of(const Entry& entry) const {
        return entry.letter() == Letter::answer ? entry.stack : stacks_[entry.stack].below;
    }
    Presence presence(const State& state, ComponentId component, std::uint64_t causes = 0,
                      std::span<const std::uint32_t> leaving_depths = {}) const;

private:
    bool is_unordered(const Entry& entry) const;
    template <class Tie>
    void sort(State& state, Tie tie) const;
    void renumber_families(State& state) const;

    const System& system_;
    const Stacks& stacks_;
};

}  // namespace hislang::solve
