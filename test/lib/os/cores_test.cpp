#include "lib/os/cores.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>

TEST_CASE("the least quota on the way to the control group counts, in either version") {
    namespace fs = std::filesystem;
    const fs::path folder = fs::temp_directory_path() / ("groups-" + std::to_string(getpid()));
    fs::create_directories(folder / "jobs/7");
    fs::create_directories(folder / "cpu,cpuacct/old");
    std::ofstream(folder / "jobs/cpu.max") << "250000 100000\n";
    std::ofstream(folder / "jobs/7/cpu.max") << "max 100000\n";
    std::ofstream(folder / "cpu,cpuacct/cpu.cfs_quota_us") << "-1\n";
    std::ofstream(folder / "cpu,cpuacct/old/cpu.cfs_quota_us") << "300000\n";
    std::ofstream(folder / "cpu,cpuacct/old/cpu.cfs_period_us") << "50000\n";
    CHECK(hitwarp::core_quota("0::/jobs/7\n", folder) == 2.5);
    CHECK(hitwarp::core_quota("4:memory:/jobs\n3:cpu,cpuacct:/old\n", folder) == 6);
    CHECK(std::isinf(hitwarp::core_quota("0::/elsewhere\n", folder)));
    CHECK(std::isinf(hitwarp::core_quota("", folder)));
    fs::remove_all(folder);
}
