#include "lib/os/child.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include "lib/error.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"

namespace hitwarp {
namespace {

std::vector<char*> pointers_to(const std::vector<std::string>& texts) {
    std::vector<char*> pointers;
    pointers.reserve(texts.size() + 1);
    for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
    return pointers;
}

bool is_overridden(std::string_view entry, const std::vector<std::string>& additions) {
    const std::string_view name = entry.substr(0, entry.find('=') + 1);
    for (const std::string& addition : additions) {
        if (addition.starts_with(name)) return true;
    }
    return false;
}

// A group of its own keeps Ctrl-C for the parent, which then ends the whole group.
void depend_on(pid_t parent, pid_t group = 0) {
    setpgid(0, group);
    std::signal(SIGTTOU, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(127);
}

int status_of(int raw) {
    return WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
}

}  // namespace

Child::Guard::Guard() {
    const pid_t parent = getpid();
    id_ = fork();
    if (id_ < 0) system_error("cannot start a process");
    setpgid(id_, id_);  // in both, whichever comes first
    if (id_ > 0) return;
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    prctl(PR_SET_NAME, "guard");  // so that killing all processes of our name spares it
    prctl(PR_SET_PDEATHSIG, SIGHUP);
    while (getppid() == parent && sigwaitinfo(&signals, nullptr) != SIGHUP) {
    }
    kill(-getpid(), SIGKILL);
    _exit(0);
}

Child::Guard::~Guard() {
    kill(-id_, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(id_, nullptr, 0));
}

Child::Child(const Launch& launch) {
    if (launch.is_guarded) guard_.emplace();
    std::vector<char*> arguments = pointers_to(launch.arguments);
    std::vector<char*> environment = pointers_to(launch.environment);
    for (char** entry = environ; *entry; ++entry) {
        if (!is_overridden(*entry, launch.environment)) environment.push_back(*entry);
    }
    arguments.push_back(nullptr);
    environment.push_back(nullptr);

    // The pipe closes on a successful exec, and carries errno after a failed one.
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) system_error("cannot make a pipe");
    const Descriptor reader(ends[0]);
    Descriptor writer(ends[1]);
    const pid_t parent = getpid();
    id_ = fork();
    if (id_ < 0) system_error("cannot start '" + launch.arguments[0] + "'");
    if (id_ == 0) {
        depend_on(parent, guard_ ? guard_->group() : 0);
        if (launch.output >= 0) dup2(launch.output, STDOUT_FILENO);
        if (launch.errors >= 0) dup2(launch.errors, STDERR_FILENO);
        if (launch.input >= 0) dup2(launch.input, STDIN_FILENO);
        execvpe(launch.program ? launch.program : arguments[0], arguments.data(),
                environment.data());
        const int code = errno;
        _exit(write(writer.get(), &code, sizeof code) < 0 ? 126 : 127);
    }
    writer.reset();
    int code = 0;
    if (TEMP_FAILURE_RETRY(read(reader.get(), &code, sizeof code)) > 0) {
        TEMP_FAILURE_RETRY(waitpid(id_, nullptr, 0));
        errno = code;
        system_error("cannot start '" + launch.arguments[0] + "'");
    }
}

Child::Child(FunctionRef<void()> work) {
    const pid_t parent = getpid();
    std::fflush(nullptr);
    id_ = fork();
    if (id_ < 0) system_error("cannot start a process");
    if (id_ > 0) {
        setpgid(id_, id_);  // whichever of the two comes first
        return;
    }
    depend_on(parent);
    std::signal(SIGINT, SIG_DFL);
    std::signal(SIGTERM, SIG_DFL);
    [&]() noexcept { work(); }();
    std::fflush(nullptr);
    _exit(0);
}

Child::~Child() {
    if (status_) return;
    kill(guard_ ? id_ : -id_, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(id_, nullptr, 0));
}

std::optional<int> Child::poll() {
    int raw = 0;
    if (!status_ && waitpid(id_, &raw, WNOHANG) == id_) status_ = status_of(raw);
    return status_;
}

int Child::wait() {
    while (!status_) {
        check_interrupt();
        int raw = 0;
        if (waitpid(id_, &raw, 0) == id_) {
            status_ = status_of(raw);
        } else if (errno != EINTR) {
            system_error("cannot wait for a process");
        }
    }
    return *status_;
}

// A long gap between two looks counts for little: this process may have stood still as well.
double Child::seconds_stopped() {
    constexpr double longest_gap = 0.25;
    const double now = wall_seconds();
    const double gap = std::min(now - std::exchange(last_look_, now), longest_gap);
    siginfo_t info{};
    waitid(P_PID, static_cast<id_t>(id_), &info, WSTOPPED | WNOHANG | WNOWAIT);
    seconds_stopped_ = info.si_pid == id_ ? seconds_stopped_ + gap : 0;
    return seconds_stopped_;
}

bool start_detached(const std::vector<std::string>& arguments) {
    std::vector<char*> pointers = pointers_to(arguments);
    pointers.push_back(nullptr);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    pid_t id = 0;
    const bool has_started =
        posix_spawnp(&id, pointers[0], &actions, &attributes, pointers.data(), environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (has_started) std::thread([id] { TEMP_FAILURE_RETRY(waitpid(id, nullptr, 0)); }).detach();
    return has_started;
}

void become(const std::string& program, const std::vector<std::string>& arguments) {
    std::vector<char*> pointers = pointers_to(arguments);
    pointers.push_back(nullptr);
    check_interrupt();
    execv(program.c_str(), pointers.data());
    system_error("cannot start '" + program + "'");
}

std::string own_executable() {
    return std::filesystem::read_symlink(own_program);
}

std::string environment_variable(const char* name) {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): never set by us
    return value ? value : "";
}

}  // namespace hitwarp
