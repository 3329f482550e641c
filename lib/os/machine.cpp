#include "lib/os/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <random>

namespace hitwarp {
namespace {

// A group is bound by the limits of all groups above it.
std::size_t least_limit(const std::string& mount, std::filesystem::path group, const char* file) {
    std::size_t least = SIZE_MAX;
    for (;; group = group.parent_path()) {
        if (std::size_t limit = 0; std::ifstream(mount + (group / file).string()) >> limit)
            least = std::min(least, limit);
        if (!group.has_relative_path()) return least;
    }
}

std::size_t find_memory_size() {
    const auto size = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    return std::min(
        {size, mapping_limit(), control_group_memory("/proc/self/cgroup", "/sys/fs/cgroup")});
}

}  // namespace

std::size_t memory_size() {
    static const std::size_t size = find_memory_size();
    return size;
}

std::size_t mapping_limit() {
    std::size_t least = SIZE_MAX;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0)
            least = std::min<std::size_t>(least, limit.rlim_cur);
    }
    return least;
}

// Lines read "number:controllers:path". Version 2 has no controllers there.
std::size_t control_group_memory(const std::string& membership, const std::string& mount) {
    std::string unified = "/";
    std::string memory = "/";
    std::ifstream lines(membership);
    for (std::string number, controllers, path; std::getline(lines, number, ':') &&
                                                std::getline(lines, controllers, ':') &&
                                                std::getline(lines, path);) {
        if (controllers.empty()) unified = path;
        if (("," + controllers + ",").find(",memory,") != std::string::npos) memory = path;
    }
    return std::min({least_limit(mount, unified, "memory.max"),
                     least_limit(mount, unified, "memory.high"),
                     least_limit(mount + "/memory", memory, "memory.limit_in_bytes")});
}

std::uint64_t unforeseeable_bits() {
    std::random_device source;
    return std::uint64_t{source()} << 32 | source();
}

}  // namespace hitwarp
