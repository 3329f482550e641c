// Matches a reply to the record that waits for it.
//
// The record's address would not do as a ticket: a re-executed request must be equal to the first
// one, and the reply to a request that is about to be cancelled must do no harm. So the ticket is
// the request's place in the event order.
#pragma once

#include <bit>
#include <cstdint>

#include "lib/error.hpp"
#include "oopdes/kernel/simprocess.hpp"
#include "oopdes/state/records.hpp"

namespace oopdes {

struct Ticket {
    std::uint64_t first = 0;
    std::uint64_t second = 0;
};

template <class T>
class Tickets {
public:
    // For the next message that `sender` sends.
    Ticket issue(const SimProcess& sender, Id to, Ref<T> waiter) {
        const std::uint64_t number = (std::uint64_t{to} + 1) << 32 | sender.sent_;
        const Ticket ticket{std::bit_cast<std::uint64_t>(sender.now()), number};
        waiters_.put({ticket, waiter});
        return ticket;
    }

    // For a request that has gone without a ticket. No time is negative, so this is like no other.
    Ticket issue_late(Ref<T> waiter) {
        const Ticket ticket{std::bit_cast<std::uint64_t>(-1.0),
                            detail::current_store->next_serial()};
        waiters_.put({ticket, waiter});
        return ticket;
    }

    Ref<T> redeem(Ticket ticket) {
        const Ref<T> waiter = try_redeem(ticket);
        if (!waiter) hitwarp::fault("a reply came for which nobody waits");
        return waiter;
    }

    // Null if nobody waits.
    Ref<T> try_redeem(Ticket ticket) {
        const Entry entry = waiters_.find({ticket, {}});
        if (entry) waiters_.erase(entry);
        return entry.waiter;
    }

private:
    struct Entry {
        Ticket ticket;
        Ref<T> waiter;

        explicit operator bool() const { return static_cast<bool>(waiter); }
        std::uint64_t hash() const { return ticket.first + ticket.second * 0x9E3779B1; }
        bool same_key(const Entry& other) const {
            return ticket.first == other.ticket.first && ticket.second == other.ticket.second;
        }
    };

    Table<Entry> waiters_;
};

}  // namespace oopdes
