// Runs code up to the point where it waits, affects another process, or may go several ways.
#pragma once

#include <span>

#include "hislang/code/code.hpp"
#include "lib/numeric/random.hpp"

namespace hislang::solve {

struct Frame {
    Frame(const Code& routine, std::vector<Value> arguments = {})
        : code(&routine), locals(std::move(arguments)) {
        locals.resize(routine.slots);
    }

    Value pop();
    std::vector<Value> pop(std::size_t count);

    const Code* code;
    std::size_t next = 0;
    std::vector<Value> locals;
    std::vector<Value> operands;
};

// A service, and the procedures that it is in.
using Activation = std::vector<Frame>;

// What code sees besides its own frames.
class Surroundings {
public:
    virtual ~Surroundings() = default;

    virtual const Value& read(const Instruction& load) = 0;
    virtual Value& write(const Instruction& store) = 0;
    virtual Integer population() = 0;
    virtual bool has_failed() { return false; }
    virtual std::pair<Integer, Integer> bounds(const Signature&) { return {}; }
    // If there is one, random numbers are drawn from it.
    virtual hitwarp::Random* random() { return nullptr; }
};

class Machine {
public:
    // `most_passes` bounds the loops and calls from one `count_anew` to the next.
    Machine(Library& library, std::uint64_t most_passes)
        : library_(library), most_passes_(most_passes) {}

    // Returns the instruction that the owner is to carry out, with its operands still on the
    // stack: the outermost `result`, one from `hold` on, or a choice. It stops before a choice.
    const Instruction& run(Activation& activation, Surroundings& surroundings);

    // After a stop at a choice.
    const std::vector<Chance>& outcomes() const { return outcomes_; }
    static void choose(Frame& frame, const Value& outcome);

    void count_anew() { passes_ = 0; }

private:
    void compute(const Instruction& instruction, Frame& frame, Surroundings& surroundings);
    void invoke(const Instruction& instruction, Activation& activation);
    bool decide(const Instruction& instruction, Frame& frame, hitwarp::Random* random);
    void count_pass();

    Library& library_;
    std::uint64_t most_passes_;
    std::uint64_t passes_ = 0;
    std::vector<Chance> outcomes_;
};

inline bool is_choice(Op op) {
    return op >= Op::random && op < Op::hold;
}

}  // namespace hislang::solve
