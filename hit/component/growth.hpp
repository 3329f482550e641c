// Notices a queue that grows without bound, from when its population has reached powers of two.
#pragma once

#include <algorithm>
#include <utility>

#include "hit/component/process.hpp"

namespace hit::detail {

class Growth {
public:
    static constexpr Integer largest_population = 20'000'000;

    void note(Integer population, Time now) {
        if (population >= next_doubling_) [[unlikely]]
            note_doubling(population, now);
    }

    // Whether it has doubled slowly, late in the run, and has stayed high.
    bool seems_unbounded(Integer population, Time end) const {
        return doubled_at_ > end / 4 && doubled_at_ - doubled_before_at_ > end / 10 &&
               next_doubling_ > 64 && population >= next_doubling_ / 3;
    }

private:
    [[gnu::noinline]] void note_doubling(Integer population, Time now) {
        if (population > largest_population) {
            hitwarp::fault("more than {} processes are present: the population grows without bound",
                           largest_population);
        }
        doubled_before_at_ = std::exchange(doubled_at_, now);
        next_doubling_ = std::min(2 * next_doubling_, largest_population + 1);
    }

    Integer next_doubling_ = 32;
    Time doubled_at_ = 0;
    Time doubled_before_at_ = 0;
};

}  // namespace hit::detail
