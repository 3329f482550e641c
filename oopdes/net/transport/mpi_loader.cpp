#include <dlfcn.h>

#include "lib/error.hpp"
#include "oopdes/net/transport/mpi_transport.hpp"

namespace oopdes::detail {

std::unique_ptr<Transport> load_mpi_transport(std::uint32_t rank, std::uint32_t size) {
    // Global, because MPI loads modules of its own that need its symbols.
    void* module = dlopen("libhitwarp-mpi-" HITWARP_VERSION ".so", RTLD_NOW | RTLD_GLOBAL);
    void* entry = module ? dlsym(module, "hitwarp_make_mpi_transport") : nullptr;
    if (!entry) {
        hitwarp::environment_error(
            std::string(
                "this run needs MPI, but Hitwarp was built without it or cannot load it: ") +
            dlerror());  // NOLINT(concurrency-mt-unsafe): glibc keeps one for each thread
    }
    try {
        const auto make = reinterpret_cast<decltype(&hitwarp_make_mpi_transport)>(entry);
        return std::unique_ptr<Transport>(make(rank, size));
    } catch (const std::runtime_error& problem) {
        hitwarp::environment_error(problem.what());
    }
}

}  // namespace oopdes::detail
