// `hitwarp compare`: one model under several protocols and settings.
#pragma once

#include <string>
#include <vector>

#include "oopdes/run/options.hpp"

namespace tools {

// `command` runs the model when the options of `run` are added to it. Returns the exit status.
int compare(const std::vector<std::string>& command, const oopdes::detail::Options& options);

}  // namespace tools
