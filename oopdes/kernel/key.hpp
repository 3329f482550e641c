// The one total order of events. No part of a key depends on the mapping or on a counter that
// runs on across instants, so every execution orders events alike, and so does a re-execution.
#pragma once

#include <cstdint>
#include <limits>

namespace oopdes {

using Time = double;
using Id = std::uint32_t;    // a simprocess, numbered in the order of declaration
using Kind = std::uint16_t;  // what a message means to its receiver

inline constexpr Time forever = std::numeric_limits<Time>::infinity();
inline constexpr Id nobody = std::numeric_limits<Id>::max();

struct Key {
    Time time = 0;
    Time sent = 0;
    std::uint32_t depth = 0;  // 0 after a positive delay, else the cause's depth plus 1
    Id sender = 0;
    std::uint32_t nth = 0;  // the sender's nth send at that instant
    Id receiver = 0;

    // Before every event at `time`.
    static constexpr Key first_at(Time time) { return {time, -forever, 0, 0, 0, 0}; }

    // After every event at `time`.
    static constexpr Key last_at(Time time) { return {time, forever, ~0U, nobody, ~0U, nobody}; }

    // After every event of that depth, and before every deeper one.
    static constexpr Key after_depth(Time time, std::uint32_t depth) {
        return {time, forever, depth, nobody, ~0U, nobody};
    }

    constexpr Key successor() const { return {time, sent, depth, sender, nth, receiver + 1}; }

    bool operator==(const Key&) const = default;

    [[gnu::always_inline]] friend constexpr bool operator<(const Key& a, const Key& b) {
        return a.time != b.time ? a.time < b.time : is_less_within_instant(a, b);
    }
    static constexpr bool is_less_within_instant(const Key& a, const Key& b) {
        if (a.depth != b.depth) return a.depth < b.depth;
        if (a.sent != b.sent) return a.sent < b.sent;
        if (a.sender != b.sender) return a.sender < b.sender;
        if (a.nth != b.nth) return a.nth < b.nth;
        return a.receiver < b.receiver;
    }
    [[gnu::always_inline]] friend constexpr bool operator>=(const Key& a, const Key& b) {
        return !(a < b);
    }
};

inline constexpr Key no_key = Key::last_at(forever);

}  // namespace oopdes
