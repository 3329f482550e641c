// Runs the rules of a strip's woken cells: a word in place where many of its cells are awake, and
// otherwise cells collected from several words. Cells only read what is visible, so their order
// has no effect.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "oopdes/cell/delays.hpp"

namespace cell::detail {

// Something amiss that does not end the run, and where it happened first.
struct Notice {
    enum Kind : std::uint8_t { no_certain_rule, several_inputs, unlinked_send, kinds };

    void add(const Notice& other);

    std::int64_t count = 0;
    double time = 0;
    std::int64_t spot = 0;
};

// The part of a strip's state that is not in its arrays.
struct Tally {
    std::int64_t evaluations = 0;
    double latest_round = 0;
    std::array<Notice, Notice::kinds> notices{};
};

// A value for one of the blueprint's inlets, or from one of its outlets.
struct Transfer {
    std::size_t link;
    double value;
};

class Evaluator final : Frame::Scalar {
public:
    Evaluator(const Blueprint& blueprint, Cells& cells, Delays& delays, const Journal& journal);
    ~Evaluator() override;

    // `step` tells apart the rounds of one instant.
    void begin_round(double now, std::uint32_t step, Tally& tally);

    void evaluate(std::size_t word, Mask mask);

    // For one cell, in the order of its inlets.
    void evaluate(std::span<const Transfer> inputs);

    // Throws the fault of the first cell that has one. Otherwise returns what the rules have sent.
    std::span<const Transfer> end_round();

private:
    struct Machine;

    Machine& machine_for(std::size_t program);
    void evaluate(std::size_t program, std::size_t word, Mask mask);
    void run_collected(Machine& machine);
    void run_cells(Frame& frame, Mask mask);
    void store_variables(const Frame& frame);
    void lack_rule(const Frame& frame, std::size_t lane);

    void run(const Instruction& instruction, Frame& frame) override;
    void give_positions(const Instruction& instruction, const Frame& frame) const;
    double drawn(const Instruction& instruction, const Frame& frame, std::size_t lane) const;
    double port_value(const std::string& port) const;
    void send(std::int64_t spot, const std::string& port, double value);

    void notice(Notice::Kind kind, std::int64_t spot) {
        tally_->notices[kind].add({1, now_, spot});
    }
    void fail(std::int64_t spot, hitwarp::Place place, hitwarp::FunctionRef<std::string()> problem);
    std::string neighbourhood_of(std::int64_t spot) const;

    const Blueprint& blueprint_;
    Cells& cells_;
    Delays& delays_;
    const Journal& journal_;
    std::vector<std::unique_ptr<Machine>> machines_;  // by program, once it is needed
    double* last_inputs_;                             // by inlet

    double now_ = 0;
    std::uint32_t step_ = 0;
    Tally* tally_ = nullptr;
    std::vector<Machine*> collecting_;
    Transfer input_{};
    std::vector<Transfer> sent_;
    std::optional<std::pair<std::int64_t, hitwarp::Error>> fault_;
};

}  // namespace cell::detail
