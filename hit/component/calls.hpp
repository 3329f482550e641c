// A component's calls of services and its returns from them, as messages.
#pragma once

#include <cstring>

#include "hit/component/messages.hpp"
#include "hit/component/strands.hpp"

namespace hit::detail {

class Calls {
public:
    static constexpr std::uint32_t deepest = 100'000;

    // The caller's side: `begin` returns the place for the arguments, and `send` follows it.
    std::byte* begin(oopdes::SimProcess& owner, StrandRef strand, Address to, std::size_t size);
    void send(const oopdes::SimProcess& owner) const;
    StrandRef receive_return(const oopdes::Message& message) {
        const StrandRef strand = tickets_.redeem(head_of<oopdes::Ticket>(message));
        HITWARP_DEBUG(strand->doing == Doing::calling);
        const hitwarp::Bytes result = message.bytes().subspan(sizeof(oopdes::Ticket));
        if (!result.empty()) copy(Strands::make_result(strand, result.size()), result);
        return strand;
    }

    // The provider's side.
    static StrandRef receive_call(const oopdes::Message& message, Strands& strands,
                                  const Blueprint& blueprint, Time now);
    void send_return(oopdes::SimProcess& owner, oopdes::Id caller, const oopdes::Ticket& ticket,
                     hitwarp::Bytes result) const;

    oopdes::Id block = oopdes::nobody;  // under --as-devs

private:
    // Arguments are mostly a number or two, for which calling memcpy would cost more than the copy.
    static void copy(std::byte* to, hitwarp::Bytes from) {
        if (from.size() == 8) {
            std::memcpy(to, from.data(), 8);
        } else if (!from.empty()) {
            std::memcpy(to, from.data(), from.size());
        }
    }

    bool is_in_other_block(const oopdes::SimProcess& owner, oopdes::Id other) const;
    void post(const oopdes::SimProcess& owner, oopdes::detail::Event* event) const;

    oopdes::Tickets<Strand> tickets_;
};

inline StrandRef Calls::receive_call(const oopdes::Message& message, Strands& strands,
                                     const Blueprint& blueprint, Time now) {
    const auto& call = head_of<CallHead>(message);
    const hitwarp::Bytes arguments = message.bytes().subspan(sizeof call);
    const StrandRef ref =
        strands.make_process(blueprint, message.kind() - MessageKind::call, arguments.size(), now);
    Strand& process = ref.edit_again();
    process.caller = message.sender();
    process.ticket.first = call.ticket.first;
    process.ticket.second = call.ticket.second;
    process.causes |= call.causes;
    process.place = call.place;
    process.nesting = static_cast<std::uint32_t>(call.nesting);
    copy(reinterpret_cast<std::byte*>(&process + 1), arguments);
    return ref;
}

}  // namespace hit::detail
