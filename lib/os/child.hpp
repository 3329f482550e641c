// A child process that outlives neither its `Child` nor the thread that started it.
// No shell is involved, so arguments stay data.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "lib/function_ref.hpp"

namespace hitwarp {

class Child {
public:
    struct Launch {
        std::vector<std::string> arguments;      // the first is the program, searched in PATH
        std::vector<std::string> environment{};  // NAME=VALUE, added to ours
        int output = -1;                         // descriptors; -1 keeps ours
        int errors = -1;
        int input = -1;
        const char* program = nullptr;  // in place of the first argument
        bool is_guarded = false;  // its own children end with us too, at the cost of a process
    };

    // A program that cannot be started is an environment error.
    explicit Child(const Launch& launch);

    // A copy of this process with this thread alone, which ends when `work` does.
    explicit Child(FunctionRef<void()> work);

    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child();

    // The exit status, or 128 plus the signal that ended the child.
    std::optional<int> poll();
    int wait();

    // Call often. For how long a signal such as SIGSTOP has held the child; 0 if it runs.
    double seconds_stopped();

    pid_t id() const { return id_; }

private:
    // Leads a process group, and kills it when this thread ends. PR_SET_PDEATHSIG alone would not
    // do, since a child's children do not inherit it.
    class Guard {
    public:
        Guard();
        Guard(const Guard&) = delete;
        Guard& operator=(const Guard&) = delete;
        ~Guard();

        pid_t group() const { return id_; }

    private:
        pid_t id_;
    };

    std::optional<Guard> guard_;
    pid_t id_ = -1;
    std::optional<int> status_;
    double seconds_stopped_ = 0;
    double last_look_ = 0;
};

// Starts a program that may outlive this one, with no terminal. False if it cannot be started.
bool start_detached(const std::vector<std::string>& arguments);

// This process becomes that program. It returns only by an environment error.
[[noreturn]] void become(const std::string& program, const std::vector<std::string>& arguments);

// The running program, even if its file is gone or never had a name; and that name.
inline constexpr const char* own_program = "/proc/self/exe";
std::string own_executable();

// The value of an environment variable; empty if it is not set.
std::string environment_variable(const char* name);

}  // namespace hitwarp
