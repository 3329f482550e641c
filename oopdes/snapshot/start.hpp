// How a program gets to fixed addresses (see lib/memory/fixed.hpp) and to its snapshot: it starts
// itself anew, or the program in the snapshot, with the options of the run that is to go on.
#pragma once

#include <string>

#include "lib/text/source.hpp"
#include "oopdes/run/options.hpp"

namespace oopdes::detail {

// For `Options::model`.
std::string identity_of(const hitwarp::Sources& sources);

// Those of the options in which all processes of a run with snapshots must agree, in one order.
std::vector<std::string> options_of_model(const Options& options);

// Each returns only if this process is to go on as it is.
void resume_if_asked(const Options& options);
void restart_if_needed(const Options& options);

// Whether the first process can go on without a node that is lost, and that. `shown` says what it
// has printed so far.
bool can_outlive_nodes(const Roster& roster);
[[noreturn]] void restart_without(const Loss& loss, const Roster& roster, const Options& options,
                                  const std::string& shown);

}  // namespace oopdes::detail
