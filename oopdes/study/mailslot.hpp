// One end of a socket that carries whole messages between a process and a copy of it.
#pragma once

#include <poll.h>

#include <optional>
#include <string>

#include "lib/os/files.hpp"

namespace oopdes::detail {

class Mailslot {
public:
    static void connect(Mailslot& one, Mailslot& other);

    // These two wait. A peer that has gone is noticed by the next `receive`, which gives nothing.
    void send(const std::string& message);
    std::optional<std::string> receive();

    // The others do not, so a peer that stands still in the middle of a message holds nobody up.
    // `exchange` moves a bounded number of bytes, and is false once the peer has gone.
    void post(const std::string& message);
    pollfd awaited() const;
    bool exchange();
    std::optional<std::string> take();

private:
    void write_some(int flags);
    bool read_some(int flags);

    hitwarp::Descriptor socket_;
    std::string incoming_;
    std::size_t taken_ = 0;  // of these bytes
    std::string outgoing_;
    std::size_t sent_ = 0;
};

}  // namespace oopdes::detail
