#include "oopdes/engine/sampler.hpp"

#include <ucontext.h>
#include <unistd.h>

#include <csignal>

#include "oopdes/coroutine/context.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace oopdes::detail {
namespace {

constexpr long nanoseconds_between_samples = 503'000;

constinit thread_local TaskCounts* volatile counts_here = nullptr;

// In the jump itself, or copying a process to or from the shared stack.
bool is_switching([[maybe_unused]] const ucontext_t& context) {
#ifdef __x86_64__
    constexpr std::uintptr_t length_of_jump = 128;
    const auto value = [&](int name) {
        return static_cast<std::uintptr_t>(context.uc_mcontext.gregs[name]);
    };
    const auto is_on_stack = [&](int name) {
        return current_stacks->around(std::bit_cast<const void*>(value(name))) != nullptr;
    };
    return value(REG_RIP) - reinterpret_cast<std::uintptr_t>(boost_jump) < length_of_jump ||
           (!is_on_stack(REG_RSP) && (is_on_stack(REG_RSI) || is_on_stack(REG_RDI)));
#else
    return false;
#endif
}

void take_sample(int, siginfo_t*, void* context) {
    TaskCounts* counts = counts_here;
    if (!counts) return;
    Task task = current_task;
    if (task == Task::event_management && current_lsm->is_in_event()) {
        task = is_switching(*static_cast<ucontext_t*>(context)) ? Task::context_switching
                                                                : Task::execution;
    }
    ++(*counts)[static_cast<std::size_t>(task)];
}

}  // namespace

// Without a timer there are no samples, and the report says so.
Sampler::Sampler(TaskCounts& counts) {
    struct sigaction action{};
    action.sa_sigaction = take_sample;
    action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK;
    sigaction(SIGPROF, &action, nullptr);
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = SIGPROF;
    event._sigev_un._tid = gettid();
    has_timer_ = timer_create(CLOCK_MONOTONIC, &event, &timer_) == 0;
    counts_here = &counts;
    const itimerspec period{{0, nanoseconds_between_samples}, {0, nanoseconds_between_samples}};
    if (has_timer_) timer_settime(timer_, 0, &period, nullptr);
}

Sampler::~Sampler() {
    if (has_timer_) timer_delete(timer_);
    counts_here = nullptr;
}

}  // namespace oopdes::detail
