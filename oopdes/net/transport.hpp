// Carries frames between the nodes of a run. Frames from one node to another arrive in order.
// One thread at a time may use a transport.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace oopdes::detail {

inline constexpr std::size_t largest_frame = std::size_t{1} << 30;

class Transport {
public:
    virtual ~Transport() = default;

    // What other nodes must know to reach this one.
    virtual std::string address() const = 0;
    virtual void introduce(std::uint32_t node, const std::string& address) = 0;

    // Neither waits.
    virtual void send(std::uint32_t node, const std::string& frame) = 0;
    virtual std::optional<std::string> receive() = 0;

    // After `receive` has found nothing, this becomes readable when a frame may have come.
    virtual int descriptor() const = 0;
};

}  // namespace oopdes::detail
