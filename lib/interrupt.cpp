#include "lib/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "lib/error.hpp"

namespace hitwarp {
namespace {

std::atomic<bool> interrupted = false;

void leave_now(int) {
    _exit(static_cast<int>(Status::interrupted));
}

void note_interrupt(int) {
    if (interrupted.exchange(true)) return;
    // A model's own endless loop never looks at the flag.
    std::signal(SIGALRM, leave_now);
    alarm(2);
}

}  // namespace

void catch_interrupts() {
    struct sigaction action{};
    action.sa_handler = note_interrupt;
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
}

void check_interrupt() {
    if (interrupted.load(std::memory_order_relaxed))
        throw Error(Status::interrupted, "interrupted");
}

}  // namespace hitwarp
