// Carries frames between the processes of a run. Frames from one to another arrive in order, but
// a broken connection may lose some. One thread at a time may use a transport.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace oopdes::detail {

inline constexpr std::size_t largest_frame = std::size_t{256} << 10;

class Transport {
public:
    virtual ~Transport() = default;

    // What other processes must know to reach this one.
    virtual std::string address() const = 0;
    virtual void introduce(std::uint32_t rank, const std::string& address) = 0;

    // Neither waits.
    virtual void send(std::uint32_t rank, std::string frame) = 0;
    virtual std::optional<std::string> receive() = 0;

    // After `receive` has found nothing, this becomes readable when a frame may have come.
    // It is -1 for a transport that can only be asked.
    virtual int descriptor() const = 0;

    // Gives what was sent to that rank a moment to arrive, even if the transport ends before.
    virtual void part_from(std::uint32_t rank) = 0;

    // All ranks are known to be alive and about to end.
    virtual void finish() = 0;
};

}  // namespace oopdes::detail
