#include "lib/error.hpp"
#include "lib/os/module.hpp"
#include "oopdes/net/transport/mpi_transport.hpp"

namespace oopdes::detail {

std::unique_ptr<Transport> load_mpi_transport(std::uint32_t rank, std::uint32_t size) {
    void* entry = hitwarp::load_module(
        "mpi", "hitwarp_make_mpi_transport",
        "this run needs MPI, but Hitwarp was built without it or cannot load it");
    try {
        const auto make = reinterpret_cast<decltype(&hitwarp_make_mpi_transport)>(entry);
        return std::unique_ptr<Transport>(make(rank, size));
    } catch (const std::runtime_error& problem) {
        hitwarp::environment_error(problem.what());
    }
}

}  // namespace oopdes::detail
