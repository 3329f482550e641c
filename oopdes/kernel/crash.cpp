// The checked longjmp of a fortified build refuses to change stacks.
#undef _FORTIFY_SOURCE

#include "oopdes/kernel/crash.hpp"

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

void on_crash(int signal, siginfo_t* info, void*) {
    if (!landing || !hitwarp::current_arena || info->si_code <= 0) {
        std::signal(signal, SIG_DFL);
        std::raise(signal);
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
    struct sigaction action{};
    action.sa_sigaction = on_crash;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
    for (const int signal : {SIGSEGV, SIGBUS, SIGFPE}) sigaction(signal, &action, nullptr);
    catching = true;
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
