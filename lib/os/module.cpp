#include "lib/os/module.hpp"

#include <dlfcn.h>

#include "lib/error.hpp"

namespace hitwarp {

void* load_module(const std::string& name, const char* entry, const std::string& complaint) {
    const std::string file = "libhitwarp-" + name + "-" HITWARP_VERSION ".so";
    // Global, because MPI loads modules of its own that need its symbols.
    void* module = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* address = module ? dlsym(module, entry) : nullptr;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps one for each thread
    if (!address) environment_error(complaint + ": " + dlerror());
    return address;
}

}  // namespace hitwarp
