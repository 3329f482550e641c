// MPI as a transport. It lives in a module of its own, so that a run which does not need MPI
// never loads it.
#pragma once

#include <memory>

#include "oopdes/net/transport/transport.hpp"

namespace oopdes::detail {

// Starts MPI, and checks that it agrees with the launcher about this process.
std::unique_ptr<Transport> load_mpi_transport(std::uint32_t rank, std::uint32_t size);

}  // namespace oopdes::detail

// The module's entry point. It throws std::runtime_error.
extern "C" oopdes::detail::Transport* hitwarp_make_mpi_transport(std::uint32_t rank,
                                                                 std::uint32_t size);
