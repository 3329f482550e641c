// Ctrl-C as a flag that long-running loops look at. Nothing here acts until a program asks for it.
#pragma once

namespace hitwarp {

// After SIGINT or SIGTERM the program has two seconds to wind down; then it ends with status 130.
void catch_interrupts();

// Throws an Error with Status::interrupted once a signal has come.
void check_interrupt();

}  // namespace hitwarp
