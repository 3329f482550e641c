// Ctrl-C as a flag that long-running loops look at. Nothing here acts until a program asks for it.
#pragma once

#include <future>
#include <string_view>
#include <thread>

#include "lib/error.hpp"

namespace hitwarp {

// After SIGINT or SIGTERM the program has two seconds to wind down; then it ends with status 130.
void catch_interrupts();

// Throws an Error with Status::interrupted once a signal has come.
void check_interrupt();

// The program has wound down, and may take its time to print. Another signal starts over.
void settle_interrupt();

// While a run can be stored, a first SIGINT or SIGTERM only asks for that. One that comes a second
// or more later interrupts as usual, and so does the first if it is still open at the end.
class DeferredInterrupts {
public:
    DeferredInterrupts();
    DeferredInterrupts(const DeferredInterrupts&) = delete;
    DeferredInterrupts& operator=(const DeferredInterrupts&) = delete;
    ~DeferredInterrupts();

    static bool has_come();
};

// SIGUSR1 as a flag. The last of these clears it.
void catch_requests();
bool is_requested();
void take_request();

// From any thread: `check_interrupt` is to throw this error, until it is withdrawn.
void interrupt_with(const Error& error);
void withdraw_interrupt();

// The last resort when the main thread cannot be reached. An empty message is not printed.
[[noreturn]] void end_process(Status status, std::string_view message);

// Ends the process with an environment error if this scope lasts too long.
class Deadline {
public:
    Deadline(double seconds, const char* message);
    Deadline(const Deadline&) = delete;
    Deadline& operator=(const Deadline&) = delete;
    ~Deadline() { done_.set_value(); }

private:
    std::promise<void> done_;
    std::jthread thread_;
};

}  // namespace hitwarp
