// A timer for each cell. While all that run in a word have one time, as in a cellular automaton,
// it is kept once, and the array of times stays out of the cache.
#pragma once

#include <cmath>

#include "oopdes/cell/cells.hpp"
#include "oopdes/cell/journal.hpp"

namespace cell::detail {

class Timers {
public:
    Timers(Cells& cells, const Journal& journal)
        : journal_(journal),
          words_(cells.make_array(cells.words, Word{})),
          times_(cells.make_room<double>(cells.words * lanes)) {}

    Mask running(std::size_t word) const { return words_[word].running; }

    double time_of(std::size_t index) const {
        const Word& state = words_[index / lanes];
        if ((state.running & bit(index)) == 0) return devs::forever;
        return state.has_one_time() ? state.time : times_[index];
    }

    double earliest(std::size_t word) const {
        const Word& state = words_[word];
        const double* times = times_ + word * lanes;
        if (state.has_one_time()) return state.time;
        if (!has_few(state.running)) return journal_.kernels.earliest_of(times, state.running);
        double least = devs::forever;
        for_each_lane(state.running,
                      [&](std::size_t lane) { least = std::min(least, times[lane]); });
        return least;
    }

    Mask due_at(std::size_t word, double time) const {
        const Word& state = words_[word];
        const double* times = times_ + word * lanes;
        if (state.has_one_time()) return state.time == time ? state.running : 0;
        if (!has_few(state.running))
            return state.running & journal_.kernels.matching(times, lanes, time);
        Mask due = 0;
        for_each_lane(state.running,
                      [&](std::size_t lane) { due |= times[lane] == time ? bit(lane) : 0; });
        return due;
    }

    void start(std::size_t word, Mask mask, double time) {
        Word& state = words_[word];
        if ((state.running & ~mask) == 0 || state.time == time)
            return journal_.put(state, {state.running | mask, time});
        part(word, mask);
        journal_.fill(times_ + word * lanes, time, mask);
    }

    void start(std::size_t word, Mask mask, double now, const double* delays) {
        part(word, mask);
        journal_.save_word(times_ + word * lanes);
        journal_.kernels.set_times(times_ + word * lanes, now, delays, mask);
    }

    void stop(std::size_t word, Mask mask) {
        Word& state = words_[word];
        journal_.put(state,
                     state.running == mask ? Word{} : Word{state.running & ~mask, state.time});
    }

private:
    struct Word {
        bool has_one_time() const { return !std::isnan(time); }

        Mask running = 0;
        double time = devs::forever;
    };

    // Gives each timer its own time, and starts those of the mask.
    void part(std::size_t word, Mask mask) {
        Word& state = words_[word];
        if (state.has_one_time()) journal_.fill(times_ + word * lanes, state.time, state.running);
        journal_.put(state, {state.running | mask, undefined});
    }

    const Journal& journal_;
    Word* words_;
    double* times_;
};

}  // namespace cell::detail
