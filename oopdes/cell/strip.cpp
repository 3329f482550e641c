#include "oopdes/cell/strip.hpp"

namespace cell::detail {

Strip::Strip(const Blueprint& blueprint, std::size_t number)
    : blueprint_(blueprint),
      journal_(blueprint.kernels),
      cells_(blueprint, number),
      delays_(blueprint, cells_, journal_),
      evaluator_(blueprint, cells_, delays_, journal_),
      awake_(cells_.make_array<Mask>(cells_.words, 0)),
      awake_words_(cells_.make_array<std::size_t>(cells_.words + 1, 0)) {
    for (const std::int64_t distance : blueprint.distances) {
        const std::int64_t shift = modulo(-distance, lanes);
        const std::int64_t words = (-distance - shift) / 64;
        if (spreads_.empty() || spreads_.back().words != words) spreads_.push_back({words, 0});
        spreads_.back().shifts |= bit(static_cast<std::size_t>(shift));
    }
}

void Strip::begin_round(double now, std::uint32_t step, Tally& tally) {
    journal_.begin_event();
    evaluator_.begin_round(now, step, tally);
}

// Without a branch, since no guess about the masks would be right.
inline void Strip::wake(std::size_t word, Mask mask) {
    if (word >= cells_.words) return;
    mask &= cells_.own[word];
    awake_words_[awake_count_] = word;
    awake_count_ +=
        static_cast<std::size_t>(mask != 0) & static_cast<std::size_t>(awake_[word] == 0);
    awake_[word] |= mask;
}

void Strip::wake_all() {
    for (std::size_t word = 0; word < cells_.words; ++word) wake(word, ~Mask{0});
}

void Strip::wake_readers(std::size_t word, Mask mask) {
    for (const auto& [words, shifts] : spreads_) {
        Mask low = 0;
        Mask high = 0;
        for_each_lane(shifts, [&](std::size_t shift) {
            low |= mask << shift;
            high |= mask >> 1 >> (lanes - 1 - shift);
        });
        wake(word + static_cast<std::size_t>(words), low);
        wake(word + static_cast<std::size_t>(words) + 1, high);
    }
}

void Strip::mirror(std::size_t index) {
    blueprint_.layout.for_each_image(
        static_cast<std::int64_t>(index) - cells_.shift, [&](std::int64_t spot) {
            const auto image = static_cast<std::size_t>(spot + cells_.shift);
            for (std::size_t plane = 0; plane < blueprint_.planes.of_ports(); ++plane) {
                journal_.put(cells_.planes[plane][image], cells_.planes[plane][index]);
            }
            wake_readers(image / lanes, bit(image));
        });
}

void Strip::show(std::size_t word, Mask mask) {
    wake_readers(word, mask);
    if (!blueprint_.layout.is_wrapped()) return;
    for_each_lane(mask & cells_.mirrored[word],
                  [&](std::size_t lane) { mirror(word * lanes + lane); });
}

void Strip::take_due() {
    delays_.take_due([&](std::size_t word, Mask mask) { show(word, mask); });
}

void Strip::take_halo(std::span<const double> outputs) {
    const std::size_t width = blueprint_.planes.width;
    std::size_t word = 0;
    Mask mask = 0;
    for (; !outputs.empty(); outputs = outputs.subspan(2 + width)) {
        const auto index =
            static_cast<std::size_t>(static_cast<std::int64_t>(outputs[0]) + cells_.shift);
        const std::size_t first_plane = static_cast<std::size_t>(outputs[1]) * width;
        if (index / lanes != word) show(std::exchange(word, index / lanes), std::exchange(mask, 0));
        for (std::size_t i = 0; i < width; ++i)
            journal_.put(cells_.planes[first_plane + i][index], outputs[2 + i]);
        mask |= bit(index);
    }
    show(word, mask);
}

std::span<const Transfer> Strip::evaluate(std::span<const Transfer> inputs) {
    while (!inputs.empty()) {
        const std::int64_t spot = blueprint_.inlets[inputs[0].link].spot;
        std::size_t count = 1;
        while (count < inputs.size() && blueprint_.inlets[inputs[count].link].spot == spot) ++count;
        const auto index = static_cast<std::size_t>(spot + cells_.shift);
        awake_[index / lanes] &= ~bit(index);
        evaluator_.evaluate(inputs.first(count));
        inputs = inputs.subspan(count);
    }
    for (const std::size_t word : std::span(awake_words_, std::exchange(awake_count_, 0))) {
        evaluator_.evaluate(word, std::exchange(awake_[word], 0));
    }
    return evaluator_.end_round();
}

}  // namespace cell::detail
