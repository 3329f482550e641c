// The kinds of message between components.
#pragma once

#include "oopdes/kernel/tickets.hpp"

namespace hit::detail {

inline constexpr std::uint32_t most_services = 65'000;

// The numbers of the services that only change a server, and make no process.
struct Adjustment {
    static constexpr std::uint32_t set_places = most_services;
    static constexpr std::uint32_t set_speed = most_services + 1;
    static constexpr std::uint32_t crash = most_services + 2;
};

struct MessageKind {
    static constexpr oopdes::Kind timer = 0;    // work may have ended, or an alarm be due
    static constexpr oopdes::Kind wake_up = 1;  // a hold has ended
    static constexpr oopdes::Kind reply = 2;
    static constexpr oopdes::Kind call = 3;  // plus the number of the service

    // From the first of these on, messages are for `Interruptions`.
    static constexpr oopdes::Kind adjustment = call + Adjustment::set_places;
    static constexpr oopdes::Kind cancel = call + Adjustment::crash + 1;
    static constexpr oopdes::Kind failure = cancel + 1;    // in place of a reply
    static constexpr oopdes::Kind grant = cancel + 2;      // a reply that says how to undo it
    static constexpr oopdes::Kind give_back = cancel + 3;  // does that
    static constexpr oopdes::Kind deadline =
        cancel + 4;  // a hold that can be cancelled may have ended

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

// Follows the ticket of a grant. After it come the arguments, and then the result.
struct Grant {
    std::uint32_t service;
    std::uint32_t size_of_arguments;
};

// In place: a copy would use wide loads, which must wait for the narrow stores of a moment ago.
template <class T>
const T& head_of(const oopdes::Message& message) {
    return *reinterpret_cast<const T*>(message.bytes().data());
}

static_assert(MessageKind::deadline < oopdes::SimProcess::reserved_kinds);

}  // namespace hit::detail
