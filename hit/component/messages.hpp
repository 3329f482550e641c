// The kinds of message between components.
#pragma once

#include "oopdes/kernel/tickets.hpp"

namespace hit::detail {

struct MessageKind {
    static constexpr oopdes::Kind timer = 0;    // work may have ended, or an alarm be due
    static constexpr oopdes::Kind wake_up = 1;  // a hold has ended
    static constexpr oopdes::Kind reply = 2;
    static constexpr oopdes::Kind call = 3;  // plus the number of the service

    static oopdes::Kind call_of(std::uint32_t service) {
        return static_cast<oopdes::Kind>(call + service);
    }
};

// The arguments follow.
struct CallHead {
    oopdes::Ticket ticket;
    std::uint64_t causes;
    hitwarp::Place place;
    std::uint64_t nesting;
};

// In place: a copy would use wide loads, which must wait for the narrow stores of a moment ago.
template <class T>
const T& head_of(const oopdes::Message& message) {
    return *reinterpret_cast<const T*>(message.bytes().data());
}

inline constexpr std::size_t most_services = 65'000;
static_assert(MessageKind::call + most_services < oopdes::SimProcess::reserved_kinds);

}  // namespace hit::detail
