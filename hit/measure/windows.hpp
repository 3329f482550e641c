// The closed windows of a series. Each is kept as its estimates, which are far smaller than the
// distribution that they come from.
#pragma once

#include <cstdint>
#include <vector>

#include "hit/measure/watch.hpp"
#include "oopdes/state/records.hpp"

namespace hit::detail {

class Windows {
public:
    static constexpr std::size_t most = 100'000;

    void begin(Time start, Time length);

    // Of the open one. Once there are too many, it never ends.
    Time from() const { return from_; }
    Time to() const { return to_; }
    bool is_full() const { return count_ == most; }

    // Closes the open one.
    void add(const oopdes::Measure& window);
    std::vector<oopdes::Measure> all() const;

private:
    void open_next();

    Time start_ = 0;
    Time length_ = 0;
    Time from_ = 0;
    Time to_ = 0;
    std::size_t count_ = 0;
    oopdes::Array<std::uint64_t> words_;  // each window is encoded, and filled up to whole words
};

}  // namespace hit::detail
