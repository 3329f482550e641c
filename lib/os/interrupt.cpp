#include "lib/os/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <mutex>
#include <optional>
#include <string>

#include "lib/memory/kept_statics.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"

namespace hitwarp {
namespace {

HITWARP_NEVER_KEPT std::atomic<bool> interrupted = false;
HITWARP_NEVER_KEPT std::atomic<bool> requested = false;
HITWARP_NEVER_KEPT std::atomic<bool> defers = false;
HITWARP_NEVER_KEPT std::atomic<double> deferred_at = 0;
HITWARP_NEVER_KEPT std::atomic<bool> has_reason = false;
HITWARP_NEVER_KEPT std::mutex reason_mutex;
HITWARP_NEVER_KEPT std::optional<Error> reason;

void leave_now(int) {
    _exit(static_cast<int>(Status::interrupted));
}

// Some programs send their signal twice: to the process, and to its group.
void note_interrupt(int) {
    if (defers && deferred_at == 0) deferred_at = wall_seconds();
    if (defers && wall_seconds() < deferred_at + 1) return;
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
    if (!has_reason.load(std::memory_order_relaxed)) return;
    const std::scoped_lock lock(reason_mutex);
    if (reason) throw Error(*reason);
}

void settle_interrupt() {
    alarm(0);
    interrupted = false;
    withdraw_interrupt();
}

DeferredInterrupts::DeferredInterrupts() {
    defers = true;
}

DeferredInterrupts::~DeferredInterrupts() {
    defers = false;
    if (deferred_at.exchange(0) != 0) interrupted = true;
}

bool DeferredInterrupts::has_come() {
    return deferred_at != 0;
}

void catch_requests() {
    struct sigaction action{};
    action.sa_handler = [](int) { requested = true; };
    action.sa_flags = SA_RESTART;
    sigaction(SIGUSR1, &action, nullptr);
}

bool is_requested() {
    return requested.load(std::memory_order_relaxed);
}

void take_request() {
    requested = false;
}

void interrupt_with(const Error& error) {
    const std::scoped_lock lock(reason_mutex);
    reason = error;
    has_reason = true;
}

void withdraw_interrupt() {
    const std::scoped_lock lock(reason_mutex);
    reason.reset();
    has_reason = false;
}

void end_process(Status status, std::string_view message) {
    if (!message.empty()) {
        // Not by stdio, whose lock the main thread may hold.
        try_write_all(STDERR_FILENO, "hitwarp: error: " + std::string(message) + "\n");
    }
    _exit(static_cast<int>(status));
}

Deadline::Deadline(double seconds, const char* message)
    : thread_([=, done = done_.get_future()] {
          if (done.wait_for(std::chrono::duration<double>(seconds)) ==
              std::future_status::timeout) {
              end_process(Status::environment, message);
          }
      }) {}

}  // namespace hitwarp
