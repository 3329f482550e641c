#include "lib/os/cores.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <sstream>

namespace hitwarp {
namespace {

constexpr double no_quota = std::numeric_limits<double>::infinity();

// Version 2 has both numbers in one file, and "max" for none. Version 1 has two files, and -1.
double quota_in(const std::filesystem::path& group) {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
        std::ifstream(group / "cpu.cfs_quota_us") >> quota;
        std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    return quota > 0 && period > 0 ? quota / period : no_quota;
}

}  // namespace

// A line is NUMBER:CONTROLLERS:PATH, with no controllers in version 2.
double core_quota(const std::string& groups, const std::string& folder) {
    double least = no_quota;
    std::istringstream lines(groups);
    for (std::string number, controllers, path; std::getline(lines, number, ':') &&
                                                std::getline(lines, controllers, ':') &&
                                                std::getline(lines, path);) {
        if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos)
            continue;
        std::filesystem::path group = std::filesystem::path(folder) / controllers;
        least = std::min(least, quota_in(group));
        for (const auto& step : std::filesystem::path(path).relative_path())
            least = std::min(least, quota_in(group /= step));
    }
    return least;
}

std::uint32_t usable_cores() {
    cpu_set_t allowed;
    const int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    std::ostringstream groups;
    groups << std::ifstream("/proc/self/cgroup").rdbuf();
    const double quota = std::round(core_quota(groups.str(), "/sys/fs/cgroup"));
    return static_cast<std::uint32_t>(std::clamp<double>(quota, 1, cores));
}

// The fourth number is that of the threads which run or could, on the whole machine.
std::uint32_t idle_cores() {
    double average = 0;
    long running = 1;
    std::ifstream("/proc/loadavg") >> average >> average >> average >> running;
    const long idle = sysconf(_SC_NPROCESSORS_ONLN) - (running - 1);
    return static_cast<std::uint32_t>(std::clamp<long>(idle, 1, usable_cores()));
}

}  // namespace hitwarp
