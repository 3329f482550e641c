#include "oopdes/net/launch/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>

#include "lib/os/child.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::environment_variable;

std::uint32_t number_in(const char* variable) {
    const auto number = hitwarp::parse_integer(environment_variable(variable));
    return static_cast<std::uint32_t>(std::clamp<std::int64_t>(number.value_or(0), 0, INT32_MAX));
}

std::optional<LaunchedTask> task_of(Launcher launcher, const char* rank, const char* size,
                                    bool spans_hosts) {
    const LaunchedTask task{launcher, number_in(rank), number_in(size), spans_hosts};
    return task.size > 1 && task.rank < task.size ? std::optional(task) : std::nullopt;
}

// An interactive shell has a terminal, and ignores the Ctrl-Z that is meant for its jobs.
// The fields are numbered as in proc(5).
bool is_below_interactive_shell() {
    for (std::int64_t process = getppid(); process > 0;) {
        std::string line;
        std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), line);
        const auto fields = hitwarp::split(std::string_view(line).substr(line.rfind(')') + 1), " ");
        const auto field = [&](std::size_t number) {
            return number - 2 < fields.size()
                       ? hitwarp::parse_integer(fields[number - 2]).value_or(0)
                       : 0;
        };
        const std::int64_t terminal = field(7);
        const std::int64_t ignored_signals = field(33);
        if (terminal == 0) return false;
        if ((ignored_signals & (1 << (SIGTSTP - 1))) != 0) return true;
        process = field(4);
    }
    return false;
}

// The variable alone does not tell: a step that is started from such a shell inherits it, and the
// task of `srun --pty` may be the run itself.
bool is_typed_into_srun() {
    return !environment_variable("SLURM_PTY_PORT").empty() && is_below_interactive_shell();
}

// srun may speak PMI too, but its tasks can meet without MPI.
bool is_pmi_of_slurm() {
    const std::string job = environment_variable("SLURM_JOB_ID");
    return (!job.empty() && environment_variable("PMI_JOBID").starts_with(job + ".")) ||
           (number_in("PMI_RANK") == number_in("SLURM_PROCID") &&
            number_in("PMI_SIZE") == number_in("SLURM_STEP_NUM_TASKS"));
}

}  // namespace

// An mpirun inside a Slurm job leaves Slurm's variables in place, so its own go first.
std::optional<LaunchedTask> launched_task(const ClusterOptions& options) {
    if (options.nodes == 1U) return std::nullopt;
    if (const std::uint32_t here = number_in("OMPI_COMM_WORLD_LOCAL_SIZE")) {
        return task_of(Launcher::mpirun, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE",
                       here < number_in("OMPI_COMM_WORLD_SIZE"));
    }
    // Ranks that are not known to share a host are taken not to.
    const std::uint32_t here = number_in("MPI_LOCALNRANKS");
    if (here > 0 || (number_in("PMI_SIZE") > 0 && !is_pmi_of_slurm()))
        return task_of(Launcher::mpirun, "PMI_RANK", "PMI_SIZE", here < number_in("PMI_SIZE"));
    if (is_typed_into_srun()) return std::nullopt;
    return task_of(Launcher::srun, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS",
                   number_in("SLURM_STEP_NUM_NODES") > 1);
}

std::vector<std::string> environment_without_launcher() {
    return {"OMPI_COMM_WORLD_SIZE=", "PMI_SIZE=", "SLURM_STEP_NUM_TASKS="};
}

}  // namespace oopdes::detail
