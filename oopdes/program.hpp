// A simulation as a program, for a command that has its own options.
#pragma once

#include "oopdes/run/options.hpp"

namespace oopdes::detail {

// `oopdes::run` for options that are parsed already.
int run_with(const Options& options, hitwarp::FunctionRef<void(Session&)> body,
             const hitwarp::Sources& sources = {});

// `oopdes::run`, which may be told that the program is a translated model and no more.
int run_program(int argc, char** argv, hitwarp::FunctionRef<void(Session&)> body,
                const hitwarp::Sources& sources, Series series, bool is_translation);

}  // namespace oopdes::detail
