// A round of one strip: outputs become visible, and wake the cells that can see them.
#pragma once

#include <vector>

#include "oopdes/cell/evaluator.hpp"

namespace cell::detail {

class Strip {
public:
    Strip(const Blueprint& blueprint, std::size_t number);

    const Cells& cells() const { return cells_; }
    const Delays& delays() const { return delays_; }

    // A round is `begin_round`, any of the next three, and `evaluate`.
    void begin_round(double now, std::uint32_t step, Tally& tally);
    void wake_all();
    void take_due();

    // Outputs in the halo, one after the other: a spot, a port and a value.
    void take_halo(std::span<const double> outputs);

    // The inputs are in the order of their inlets.
    std::span<const Transfer> evaluate(std::span<const Transfer> inputs);

private:
    // The readers of a word's cells lie in two words for each of these, shifted by those lanes.
    struct Spread {
        std::int64_t words;
        Mask shifts;
    };

    void show(std::size_t word, Mask mask);
    void mirror(std::size_t index);
    void wake_readers(std::size_t word, Mask mask);
    void wake(std::size_t word, Mask mask);

    const Blueprint& blueprint_;
    Journal journal_;
    Cells cells_;
    Delays delays_;
    Evaluator evaluator_;
    std::vector<Spread> spreads_;

    // Empty between rounds.
    Mask* awake_;
    std::size_t* awake_words_;
    std::size_t awake_count_ = 0;
};

}  // namespace cell::detail
