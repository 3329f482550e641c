// ZeroMQ over TCP. Only processes that know the run's secret can connect.
#pragma once

#include <memory>

#include "oopdes/net/transport/transport.hpp"

namespace oopdes::detail {

struct ZmqSettings {
    std::string secret;
    bool encrypts = false;         // needless on loopback, which no other user can listen to
    std::string host;              // the address that others are told
    bool listens_on_all = false;   // rather than on that address alone
    std::uint16_t first_port = 0;  // 0 for any
    std::uint16_t last_port = 0;
};

// Serves as a password, or as a CURVE secret key.
std::string make_secret();

// Its address has the form "host:port".
std::unique_ptr<Transport> make_zmq_transport(const ZmqSettings& settings);

}  // namespace oopdes::detail
