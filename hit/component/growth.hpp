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
        return next_doubling_ > 64 && population >= next_doubling_ / 3 &&
               doublings_->latest > end / 4 && doublings_->latest - doublings_->before > end / 10;
    }

private:
    struct Doublings {
        Time latest = 0;
        Time before = 0;
    };

    [[gnu::noinline]] void note_doubling(Integer population, Time now) {
        if (population > largest_population) {
            hitwarp::fault("more than {} processes are present: the population grows without bound",
                           largest_population);
        }
        if (!doublings_) doublings_ = oopdes::Ref<Doublings>::make();
        Doublings& doublings = doublings_.edit();
        doublings.before = std::exchange(doublings.latest, now);
        next_doubling_ = std::min(2 * next_doubling_, largest_population + 1);
    }

    Integer next_doubling_ = 32;
    oopdes::Ref<Doublings> doublings_;
};

}  // namespace hit::detail
