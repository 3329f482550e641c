// `--map auto`: the hierarchy's own division, unless a sample of the run shows a better one.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "oopdes/kernel/world.hpp"

namespace oopdes::detail {

// One event of a run.
struct Sample {
    Id sender;
    Id receiver;
    float seconds;
};

// The few longest times are more likely those in which the thread lost its processor.
void drop_outliers(std::vector<Sample>& samples);

bool can_be_sampled(const World& world);

// Whether a sample could say anything about this world.
bool is_worth_sampling(const World& world, std::uint32_t lsms);

// The LSM of each simprocess, or nothing if the hierarchy's division is about as good.
// `message_seconds` is what a message between two LSMs costs each of them.
std::vector<std::uint32_t> partition(const World& world, std::span<const Sample> samples,
                                     std::uint32_t lsms, double message_seconds);

}  // namespace oopdes::detail
