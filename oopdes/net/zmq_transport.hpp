// ZeroMQ over TCP on the loopback interface.
#pragma once

#include <memory>

#include "oopdes/net/transport.hpp"

namespace oopdes::detail {

std::unique_ptr<Transport> make_zmq_transport();

}  // namespace oopdes::detail
