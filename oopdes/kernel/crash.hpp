// Turns a crash in model code into a fault of its event. An event that is later undone may well
// divide by zero, follow a null pointer or fail an assertion, and then that must not end the
// program.
#pragma once

#include "lib/function_ref.hpp"

namespace oopdes::detail {

// Takes over the signals of crashes, and `std::terminate`. A crash outside model code goes where it
// went before.
void catch_crashes();

// Returns what kind of crash cut `body` short, or null. Where events may be undone, a call of
// `exit` is one too.
const char* run_catching_crashes(hitwarp::FunctionRef<void()> body, bool is_speculative);

}  // namespace oopdes::detail
