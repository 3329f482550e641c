// Lookahead for a model whose messages have no delay. It has a *notice* if each event that sends to
// another LSM is known that long before it runs, or is itself a message from another LSM. Such
// events are entered here, so an LSM can tell when it will next send if nothing comes.
#pragma once

#include <algorithm>
#include <functional>
#include <queue>
#include <vector>

#include "oopdes/kernel/key.hpp"

namespace oopdes::detail {

class Notices {
public:
    explicit Notices(Time notice) : notice_(notice) {}

    Time notice() const { return notice_; }

    // Only the time and the depth count.
    void add(const Key& key) { events_.emplace(key.time, key.depth); }

    // `next` is the first pending key. No event before the result's time and depth sends.
    Key first_to_send(const Key& next) {
        while (!events_.empty() && events_.top() < Step(next.time, next.depth)) events_.pop();
        const Step unknown(next.time + notice_, 0);
        if (unknown.first == next.time) return next;
        const auto [time, depth] = events_.empty() ? unknown : std::min(unknown, events_.top());
        return Key::after_depth(time, depth);
    }

private:
    using Step = std::pair<Time, std::uint32_t>;

    Time notice_;
    std::priority_queue<Step, std::vector<Step>, std::greater<>> events_;
};

}  // namespace oopdes::detail
