// The checked longjmp of a fortified build refuses to change stacks.
#undef _FORTIFY_SOURCE

#include "oopdes/kernel/crash.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csetjmp>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <vector>

#include "lib/memory/arena.hpp"
#include "lib/memory/interpose.hpp"
#include "lib/memory/sanitizers.hpp"
#include "oopdes/coroutine/stacks.hpp"

namespace oopdes::detail {
namespace {

std::atomic<bool> catching = false;
std::array<struct sigaction, NSIG> earlier_actions;
constinit thread_local sigjmp_buf* landing = nullptr;
constinit thread_local bool holds_exits = false;
constinit thread_local std::array<char, 1024> crash{};
std::terminate_handler earlier_terminate = nullptr;

bool is_in_model_code() {
    return landing && hitwarp::current_arena;
}

[[noreturn]] void land(const char* kind) {
    std::snprintf(crash.data(), crash.size(), "%s", kind);
    siglongjmp(*landing, 1);
}

// Nothing is printed, since the event may yet be undone.
[[noreturn]] void land_assertion(const char* condition, const char* file, long line) {
    std::snprintf(crash.data(), crash.size(), "%s:%ld: the assertion '%s' has failed", file, line,
                  condition);
    siglongjmp(*landing, 1);
}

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
    const bool is_own = signal == SIGABRT ? info->si_code == SI_TKILL && info->si_pid == getpid()
                                          : info->si_code > 0;
    if (!is_in_model_code() || !is_own) return pass_on(signal, info, context);
    if (signal == SIGABRT) land("the model has called abort");
    if (signal == SIGILL || signal == SIGTRAP) land("a trap, or an invalid instruction");
    if (signal == SIGFPE) land("integer division by zero, or its overflow");
    land(current_stacks->guard(info->si_addr)
             ? "stack overflow: a process used more than 64 MB of stack"
             : "invalid memory access");
}

void on_terminate() {
    if (is_in_model_code()) land("std::terminate: perhaps an exception left a noexcept function");
    if (earlier_terminate) earlier_terminate();
    std::abort();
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
    if (hitwarp::is_sanitized()) return;  // their own reports say more
    if (catching.exchange(true)) return;
    struct sigaction action{};
    action.sa_sigaction = on_crash;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
    for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT})
        sigaction(signal, &action, &earlier_actions[signal]);
    earlier_terminate = std::set_terminate(on_terminate);
}

const char* run_catching_crashes(hitwarp::FunctionRef<void()> body, bool is_speculative) {
    if (!catching.load(std::memory_order_relaxed)) {
        body();
        return nullptr;
    }
    static thread_local const SignalStack signal_stack;
    Landing here;
    holds_exits = is_speculative;
    if (sigsetjmp(here.buffer, 0) != 0) {
        current_stacks->forget_exceptions();
        return crash.data();
    }
    body();
    return nullptr;
}

// Stand-ins for the library's functions, in the whole program.
[[gnu::weak, noreturn]] void fail_assertion(const char* condition, const char* file, unsigned line,
                                            const char* function) asm("__assert_fail");
[[gnu::weak, noreturn]] void end_program(int status) asm("exit");

void fail_assertion(const char* condition, const char* file, unsigned line, const char* function) {
    if (is_in_model_code()) land_assertion(condition, file, line);
    hitwarp::Hidden<decltype(fail_assertion)>("__assert_fail")
        .get()(condition, file, line, function);
    std::abort();
}

void end_program(int status) {
    if (is_in_model_code() && holds_exits)
        land("the model has called exit, which an event of a parallel run cannot do");
    hitwarp::Hidden<void(int)>("exit").get()(status);
    std::abort();
}

}  // namespace oopdes::detail
