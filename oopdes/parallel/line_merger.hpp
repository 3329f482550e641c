// LSM 0's part in committing output: it puts the lines of one GVT round, from all LSMs, in order.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "oopdes/parallel/mail.hpp"

namespace oopdes::detail {

class LineMerger {
public:
    LineMerger(std::size_t lsms, Observer& observer) : lsms_(lsms), observer_(observer) {}

    // Each LSM adds once for a round, and adds for the rounds in order.
    void add(std::uint64_t round, std::vector<Line> lines);

    bool is_waiting() const { return !rounds_.empty(); }

private:
    struct Round {
        std::size_t heard = 0;
        std::vector<Line> lines;
    };

    std::size_t lsms_;
    Observer& observer_;
    std::map<std::uint64_t, Round> rounds_;
};

}  // namespace oopdes::detail
