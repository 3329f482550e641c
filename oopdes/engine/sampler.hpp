// While it exists, a timer signal looks at what this thread does, a few thousand times a second.
// So the event loop pays nothing for a split of its time. It takes over SIGPROF.
#pragma once

#include <ctime>

#include "oopdes/kernel/profile.hpp"

namespace oopdes::detail {

class Sampler {
public:
    explicit Sampler(TaskCounts& counts);
    Sampler(const Sampler&) = delete;
    Sampler& operator=(const Sampler&) = delete;
    ~Sampler();

private:
    timer_t timer_{};
    bool has_timer_ = false;
};

}  // namespace oopdes::detail
