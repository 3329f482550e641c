// Tells from the environment whether `mpirun`, `srun` or the like has started this process as one
// of several that belong to one run.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "oopdes/net/launch/roster.hpp"

namespace oopdes::detail {

struct LaunchedTask {
    Launcher launcher;
    std::uint32_t rank;
    std::uint32_t size;
    bool spans_hosts;
};

// Nothing with `--nodes 1`, nor for a command that is typed into the shell of `srun --pty`.
std::optional<LaunchedTask> launched_task(const ClusterOptions& options);

// NAME=VALUE, for a child that is no task even if this process is one.
std::vector<std::string> environment_without_launcher();

// For errors that tasks meet if they were never meant to work together.
inline constexpr const char* how_to_run_alone = "with --nodes 1 each task runs alone";

}  // namespace oopdes::detail
