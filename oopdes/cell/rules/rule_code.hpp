// A rule set as code for a register machine that works on up to 64 cells at once. A register holds
// a number for each cell, or a condition as two masks. Each is written by one instruction only, so
// what several rules have in common is computed once.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "oopdes/cell/rules/layout.hpp"
#include "oopdes/cell/rules/rules.hpp"

namespace cell::detail {

// `a`, `b` and `c` are registers, except where this says otherwise:
//   load             a: a plane; `distance` to the neighbour
//   select           where a is true, b; else c
//   count            how many equal a, of the registers `lists[b]` up to `lists[c]`
//   take             the cells for which a is true run up to `end_rule`, which is b instructions
//                    on. c is 1 if the condition has drawn a random number
//   put              a into the output b; c is 1 for a variable
//   position         the coordinate a
//   port_value, send c: an entry of `texts`, which is the port
//   draw             c: tells apart the draws of one evaluation
//   fail             where a is true; c: an entry of `texts`, which is the message
struct Instruction {
    Op op;
    std::uint32_t to = 0;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    std::uint32_t c = 0;
    std::int64_t distance = 0;
    const Function* function = nullptr;

    auto operator<=>(const Instruction&) const = default;
};

// A *plane* is an array with a number for each cell: an element of a port's or a variable's value.
// The planes of the ports come first. The outputs of a program are all planes, and then the delay.
struct Planes {
    std::size_t width = 1;  // of the longest tuple
    std::size_t ports = 1;  // the unnamed one is first
    std::size_t variables = 0;

    std::size_t of_ports() const { return ports * width; }
    std::size_t count() const { return (ports + variables) * width; }
    std::size_t delay_output() const { return count(); }
};

struct RuleCode {
    static constexpr std::size_t most_instructions = 200'000;
    static constexpr std::uint32_t truth = 0;  // the register that is true everywhere

    struct Remark {
        std::string text;
        hitwarp::Place place;
    };

    std::vector<Instruction> code;
    std::uint32_t registers = 1;
    std::vector<std::pair<std::uint32_t, double>> constants;
    std::vector<std::uint32_t> lists;
    std::vector<Remark> texts;
    Remark title;

    // Of the rules that can change a cell; NaN for one that is computed.
    std::vector<double> delays;
};

// The longest tuple that the rules can store.
std::size_t stored_width(const RuleSet& rules);

RuleCode compile(const RuleSet& rules, bool is_for_input, const Description& description,
                 const Layout& layout, const Planes& planes);

}  // namespace cell::detail
