// Standard input, output and error as a program may find them: closed, non-blocking, or limited.
#pragma once

#include "lib/function_ref.hpp"

namespace hitwarp {

// Runs the whole of a program's work, prints what it throws, and returns the exit status.
// Meanwhile stdio and iostreams wait for a non-blocking output, and a write past `ulimit -f` fails
// in place of killing the process. Standard output that got lost is an environment error.
int run_as_program(FunctionRef<int()> body);

// Throws now what writing the results would throw only after a long run.
void require_standard_output();

}  // namespace hitwarp
