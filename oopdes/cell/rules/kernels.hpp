// The inner loops, compiled by Highway for each kind of vector unit. All give the same bits.
#pragma once

#include <cstdint>
#include <vector>

#include "oopdes/cell/rules/rule_code.hpp"

namespace cell::detail {

// A condition in three-valued logic. No lane is in both masks.
struct Truth {
    Mask yes = 0;
    Mask unknown = 0;
};

// What the rules have given for one plane, or as the delay.
struct Output {
    Mask written = 0;
    const double* values = nullptr;
    double* room = nullptr;
};

// The cells of one evaluation, and the registers of a program.
struct Frame {
    // A little more than a word, so that the registers' first lanes do not share a cache set.
    static constexpr std::size_t stride = lanes + 8;

    // Runs the instructions that are not for vectors.
    class Scalar {
    public:
        virtual ~Scalar() = default;
        virtual void run(const Instruction& instruction, Frame& frame) = 0;
    };

    std::int64_t index_of(std::size_t lane) const {
        return scattered ? scattered[lane] : first + static_cast<std::int64_t>(lane);
    }
    double* own(std::uint32_t number) const { return room + number * stride; }

    const RuleCode* program;
    Scalar* scalar;
    double* const* planes;
    double tolerance;
    double* room;
    const double** numbers;  // in `room`, or for a word's neighbours in a plane
    Truth* truths;
    Output* outputs;

    std::int64_t first = 0;                   // a word's first cell,
    const std::int64_t* scattered = nullptr;  // or else one for each lane
    std::size_t count = lanes;
    Mask live = 0;    // the cells that the present instruction is for
    Mask open = 0;    // those that have taken no rule yet
    Mask unsure = 0;  // those for which a condition was undefined or random
};

// Where there is no `count`, they work on a word. Counts are multiples of 8.
struct Kernels {
    const char* name;
    int fewest_for_word;  // with fewer cells, it is faster to collect them from several words

    void (*run)(Frame& frame);
    Mask (*matching)(const double* times, std::size_t count, double time);
    double (*earliest)(const double* times, std::size_t count);
    double (*earliest_of)(const double* times, Mask mask);
    Mask (*differing)(const Frame& frame, const double* values, const double* plane);
    void (*copy)(double* to, const double* from, Mask mask);
    void (*fill)(double* to, double value, Mask mask);
    void (*set_times)(double* times, double now, const double* delays, Mask mask);
};

// The best for this processor among a mask of Highway's targets; with none, scalar ones.
const Kernels& kernels_for(std::int64_t targets);

// The targets that this processor has.
std::vector<std::int64_t> vector_targets();

}  // namespace cell::detail
