// The events of an LSM that end the run, by a stop or a fault, unless they are undone. Nothing
// after the first of them needs to run meanwhile.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "oopdes/kernel/driver.hpp"

namespace oopdes::detail {

class Halts {
public:
    explicit Halts(const Key& end) : end_(end), limit_(end) {}

    void add(const Key& key, std::optional<Fault> fault) {
        std::erase_if(halts_, [&](const Halt& earlier) { return earlier.key == key; });
        halts_.push_back({key, std::move(fault)});
        limit_ = std::min(limit_, key);
    }

    // Forgets those for whose key `is_undone` holds.
    template <class Predicate>
    void drop(Predicate is_undone) {
        if (std::erase_if(halts_, [&](const Halt& halt) { return is_undone(halt.key); }) == 0)
            return;
        limit_ = end_;
        for (const Halt& halt : halts_) limit_ = std::min(limit_, halt.key);
    }

    // Where the run ends if nothing halts it, and where it ends as things stand.
    const Key& end() const { return end_; }
    const Key& limit() const { return limit_; }

    void end_sooner(const Key& end) {
        end_ = end;
        limit_ = std::min(limit_, end);
    }

    // For a `bound` that is just past the first halt at most.
    std::optional<Fault> fault_before(const Key& bound) const {
        const auto found =
            std::ranges::find_if(halts_, [&](const Halt& halt) { return halt.key < bound; });
        return found == halts_.end() ? std::nullopt : found->fault;
    }

private:
    struct Halt {
        Key key;
        std::optional<Fault> fault;
    };

    Key end_;
    Key limit_;
    std::vector<Halt> halts_;
};

}  // namespace oopdes::detail
