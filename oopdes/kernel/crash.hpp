// Turns a crash in model code into a fault of its event. An event that is later undone may well
// divide by zero or follow a null pointer, and then that must not end the program.
#pragma once

#include "lib/function_ref.hpp"

namespace oopdes::detail {

// Takes over SIGSEGV, SIGBUS and SIGFPE. A crash outside model code goes where it went before.
void catch_crashes();

// Returns what kind of crash cut `body` short, or null.
const char* run_catching_crashes(hitwarp::FunctionRef<void()> body);

}  // namespace oopdes::detail
