// The earliest time in each word, under a tree of minima. Finding what is due takes a few vector
// compares on each level: a scan of flat arrays where many words are due, and a path where few are.
#pragma once

#include <vector>

#include "oopdes/cell/cells.hpp"
#include "oopdes/cell/journal.hpp"

namespace cell::detail {

class Timetable {
public:
    Timetable(Cells& cells, const Journal& journal) : journal_(journal) {
        for (std::size_t size = cells.words; size > 1; size = (size + fan - 1) / fan) {
            levels_.push_back(cells.make_array((size + fan - 1) / fan * fan, devs::forever));
        }
        levels_.push_back(cells.make_array(1, devs::forever));
    }

    double first() const { return *levels_.back(); }
    double at(std::size_t word) const { return levels_[0][word]; }

    void set(std::size_t word, double time) {
        for (std::size_t level = 0, node = word;; ++level, node /= fan) {
            const double before = levels_[level][node];
            if (time == before) return;
            journal_.put(levels_[level][node], time);
            if (level + 1 == levels_.size()) return;
            const double least = levels_[level + 1][node / fan];
            if (time < least) continue;
            if (before > least) return;
            time = journal_.kernels.earliest(levels_[level] + node / fan * fan, fan);
        }
    }

    // Calls `visit(word)` in order for the words from `low` to `high` that are due first.
    template <class Visit>
    void for_each_due(std::size_t low, std::size_t high, const Visit& visit) const {
        descend(levels_.size() - 2, 0, low, high, visit);
    }

    // The same for all of them; `take(word)` returns the word's next time.
    template <class Take>
    void take_due(const Take& take) {
        journal_.put(*levels_.back(), take_below(levels_.size() - 2, 0, take));
    }

private:
    static constexpr std::size_t fan_bits = 4;
    static constexpr std::size_t fan = std::size_t{1} << fan_bits;

    template <class Visit>
    void descend(std::size_t level, std::size_t start, std::size_t low, std::size_t high,
                 const Visit& visit) const {
        for_each_lane(journal_.kernels.matching(levels_[level] + start, fan, first()),
                      [&](std::size_t lane) {
                          const std::size_t node = start + lane;
                          if (node < low >> level * fan_bits || node > high >> level * fan_bits)
                              return;
                          if (level == 0) return visit(node);
                          descend(level - 1, node * fan, low, high, visit);
                      });
    }

    template <class Take>
    double take_below(std::size_t level, std::size_t start, const Take& take) {
        double* times = levels_[level] + start;
        for_each_lane(journal_.kernels.matching(times, fan, first()), [&](std::size_t lane) {
            journal_.put(times[lane], level == 0
                                          ? take(start + lane)
                                          : take_below(level - 1, (start + lane) * fan, take));
        });
        return journal_.kernels.earliest(times, fan);
    }

    const Journal& journal_;
    std::vector<double*> levels_;  // the words first, the root last
};

}  // namespace cell::detail
