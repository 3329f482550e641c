#include "lib/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace hitwarp {
namespace {

std::size_t find_memory_size() {
    auto size = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0)
            size = std::min<std::size_t>(size, limit.rlim_cur);
    }
    for (const char* container :
         {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
        if (std::size_t limit = 0; std::ifstream(container) >> limit) size = std::min(size, limit);
    }
    return size;
}

}  // namespace

std::size_t memory_size() {
    static const std::size_t size = find_memory_size();
    return size;
}

}  // namespace hitwarp
