#include "oopdes/net/launch/invitation.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>

#include "lib/codec.hpp"
#include "lib/error.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/text/text.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/net/transport/address.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::environment_error;
using hitwarp::environment_variable;

// If it is set, standard input holds an invitation.
constexpr const char* invited_variable = "HITWARP_NODE";

// This line keeps its form in every version.
constexpr std::string_view greeting = "Hitwarp " HITWARP_VERSION "\n";

struct StartOrder {
    std::string invitation;
    std::vector<std::string> arguments;
    std::string program;

    auto fields() { return std::tie(invitation, arguments, program); }
};

std::string_view after_greeting(std::string_view bytes) {
    if (bytes.starts_with(greeting)) return bytes.substr(greeting.size());
    if (!bytes.starts_with("Hitwarp "))
        environment_error("no job has come; a node is started by Hitwarp");
    environment_error(fmt::format("{} has {}, but the run was started by {}", host_name(),
                                  hitwarp::trim(greeting), bytes.substr(0, bytes.find('\n'))));
}

// What a child prints must not get among the results.
std::unique_ptr<hitwarp::Child> start(hitwarp::Child::Launch launch, std::string_view input) {
    const hitwarp::MemoryFile file(input);
    launch.input = file.get();
    launch.output = STDERR_FILENO;
    return std::make_unique<hitwarp::Child>(launch);
}

// ssh hands this to the user's shell on the other host, in the home folder.
std::string remote_command(std::string program) {
    if (program.starts_with("~/")) program.erase(0, 2).insert(0, "./");
    if (program.starts_with('-')) program.insert(0, "./");
    if (!program.empty()) return hitwarp::shell_quoted(program) + " node";
    return R"(sh -c 'if [ -x "$0" ]; then exec "$0" node; else exec hitwarp node; fi' )" +
           hitwarp::shell_quoted(environment_variable(command_variable));
}

std::string read_job() {
    constexpr std::size_t largest_job = std::size_t{2} << 30;
    double patience = ClusterOptions().timeout;
    std::string bytes;
    std::array<char, 1 << 16> buffer{};
    while (bytes.size() <= largest_job) {
        pollfd input{STDIN_FILENO, POLLIN, 0};
        if (poll(&input, 1, static_cast<int>(patience * 1000)) == 0) break;
        const ssize_t count = TEMP_FAILURE_RETRY(read(STDIN_FILENO, buffer.data(), buffer.size()));
        if (count < 0 && errno == EAGAIN) continue;
        if (count <= 0) return bytes;
        bytes.append(buffer.data(), static_cast<std::size_t>(count));
        if (bytes.size() < 64) continue;
        patience = hitwarp::Reader(after_greeting(bytes)).read<double>();
    }
    environment_error("the job has not come in time, or is too large");
}

}  // namespace

std::string encode(const Invitation& invitation) {
    return std::string(greeting) + hitwarp::encode(invitation);
}

Invitation decode_invitation(std::string_view bytes) {
    return hitwarp::Reader(after_greeting(bytes)).read<Invitation>();
}

std::unique_ptr<hitwarp::Child> start_here(const Invitation& invitation,
                                           const std::vector<std::string>& arguments) {
    return start({.arguments = arguments,
                  .environment = {std::string(invited_variable) + "=1"},
                  .program = hitwarp::own_program},
                 encode(invitation));
}

std::unique_ptr<hitwarp::Child> start_by_ssh(const Invitation& invitation,
                                             const std::vector<std::string>& arguments,
                                             const ClusterOptions& options) {
    const StartOrder order{encode(invitation), arguments,
                           hitwarp::read_file(hitwarp::own_program, SIZE_MAX)};
    std::vector<std::string> command = options.ssh;
    command.insert(command.end(), {"--", invitation.roster.members[invitation.rank].host,
                                   remote_command(options.remote_program)});
    return start({command}, std::string(greeting) + hitwarp::encode(options.timeout, order));
}

bool is_invited() {
    return !environment_variable(invited_variable).empty();
}

Invitation read_invitation() {
    if (lseek(STDIN_FILENO, 0, SEEK_END) <= 0) {
        hitwarp::usage_error(
            fmt::format("{} is for Hitwarp's own use; unset it", invited_variable));
    }
    prctl(PR_SET_NAME, "hitwarp-node");
    return decode_invitation(hitwarp::read_file("/proc/self/fd/0"));
}

void serve_job() {
    if (isatty(STDIN_FILENO) != 0)
        hitwarp::usage_error("node is for Hitwarp's own use, through ssh");
    const std::string bytes = read_job();
    hitwarp::Reader reader(after_greeting(bytes));
    StartOrder order;
    try {
        reader.read<double>();
        reader.read_into(order);
    } catch (const hitwarp::Error&) {
        environment_error("the job has come only in part");
    }
    dup2(hitwarp::MemoryFile(order.invitation).get(), STDIN_FILENO);
    // NOLINTBEGIN(concurrency-mt-unsafe): one thread
    setenv(invited_variable, "1", 1);
    setenv(command_variable, hitwarp::own_executable().c_str(), 1);
    // NOLINTEND(concurrency-mt-unsafe)
    std::vector<char*> arguments;
    arguments.reserve(order.arguments.size() + 1);
    for (std::string& argument : order.arguments) arguments.push_back(argument.data());
    arguments.push_back(nullptr);
    const hitwarp::MemoryFile program(order.program);
    fexecve(program.get(), arguments.data(), environ);
    hitwarp::system_error(host_name() + " cannot run the model's program");
}

InvitationFile::InvitationFile(std::uint32_t parent) {
    const std::string given = environment_variable("HITWARP_RENDEZVOUS");
    folder_ = (given.empty() ? environment_variable("HOME") + "/.cache" : given) + "/hitwarp-jobs";
    path_ = fmt::format("{}/{}.{}.{}.{}", folder_, environment_variable("SLURM_JOB_ID"),
                        environment_variable("SLURM_STEP_ID"),
                        environment_variable("SLURM_STEP_LAUNCHER_PORT"), parent);
    if (!hitwarp::make_private_folder(folder_)) {
        environment_error(fmt::format(
            "cannot use '{}' as a private folder; name another in HITWARP_RENDEZVOUS", folder_));
    }
}

InvitationFile::~InvitationFile() {
    if (is_written_) unlink(path_.c_str());
}

void InvitationFile::write(const Invitation& invitation) {
    is_written_ = true;
    hitwarp::write_file(path_, encode(invitation), 0600);
}

Invitation InvitationFile::await(double seconds) const {
    for (const double end = hitwarp::wall_seconds() + seconds; hitwarp::wall_seconds() < end;) {
        // Opening the folder makes a network file system look again.
        const hitwarp::Descriptor folder(open(folder_.c_str(), O_RDONLY | O_CLOEXEC));
        if (access(path_.c_str(), R_OK) == 0) return decode_invitation(hitwarp::read_file(path_));
        hitwarp::check_interrupt();
        poll(nullptr, 0, 20);
    }
    environment_error(fmt::format(
        "{} has waited in vain for the file '{}': the node that writes it has not started, or "
        "HITWARP_RENDEZVOUS must name a folder that all hosts share; {}",
        host_name(), path_, how_to_run_alone));
}

}  // namespace oopdes::detail
