// The checked longjmp of a fortified build refuses to change stacks.
#undef _FORTIFY_SOURCE

#include "oopdes/kernel/crash.hpp"

#include <array>
#include <atomic>
#include <csetjmp>
#include <csignal>
#include <vector>

#include "lib/arena.hpp"
#include "lib/sanitizers.hpp"
#include "oopdes/coroutine/stack.hpp"

namespace oopdes::detail {
namespace {

std::atomic<bool> catching = false;
std::array<struct sigaction, NSIG> earlier_actions;
constinit thread_local sigjmp_buf* landing = nullptr;
constinit thread_local const char* crash = nullptr;

// The handler needs a stack of its own when the usual one has overflowed.
class SignalStack {
public:
    SignalStack() : memory_(1 << 16) {
        const stack_t stack{memory_.data(), 0, memory_.size()};
        sigaltstack(&stack, &previous_);
    }
    SignalStack(const SignalStack&) = delete;
    SignalStack& operator=(const SignalStack&) = delete;
    ~SignalStack() { sigaltstack(&previous_, nullptr); }

private:
    std::vector<char> memory_;
    stack_t previous_{};
};

void pass_on(int signal, siginfo_t* info, void* context) {
    const struct sigaction& earlier = earlier_actions[signal];
    if (earlier.sa_handler == SIG_DFL || earlier.sa_handler == SIG_IGN) {
        std::signal(signal, SIG_DFL);
        std::raise(signal);
        return;
    }
    if ((earlier.sa_flags & SA_RESETHAND) != 0) std::signal(signal, SIG_DFL);
    if ((earlier.sa_flags & SA_SIGINFO) != 0) {
        earlier.sa_sigaction(signal, info, context);
    } else {
        earlier.sa_handler(signal);
    }
}

void on_crash(int signal, siginfo_t* info, void* context) {
    if (!landing || !hitwarp::current_arena || info->si_code <= 0) {
        pass_on(signal, info, context);
        return;
    }
    if (signal == SIGFPE) {
        crash = "integer division by zero, or its overflow";
    } else if (current_stack->guards(info->si_addr)) {
        crash = "stack overflow: a process used more than 64 MB of stack";
    } else {
        crash = "invalid memory access";
    }
    siglongjmp(*landing, 1);
}

// Clears `landing` however the body is left.
struct Landing {
    Landing() { landing = &buffer; }
    Landing(const Landing&) = delete;
    Landing& operator=(const Landing&) = delete;
    ~Landing() { landing = nullptr; }

    sigjmp_buf buffer;
};

}  // namespace

void catch_crashes() {
    if (hitwarp::sanitized) return;  // their own reports say more
    if (catching.exchange(true)) return;
    struct sigaction action{};
    action.sa_sigaction = on_crash;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
    for (const int signal : {SIGSEGV, SIGBUS, SIGFPE})
        sigaction(signal, &action, &earlier_actions[signal]);
}

const char* run_catching_crashes(hitwarp::FunctionRef<void()> body) {
    if (!catching.load(std::memory_order_relaxed)) {
        body();
        return nullptr;
    }
    static thread_local const SignalStack signal_stack;
    Landing here;
    if (sigsetjmp(here.buffer, 0) != 0) return crash;
    body();
    return nullptr;
}

}  // namespace oopdes::detail
