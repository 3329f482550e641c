// Layout by Graphviz, which runs as a program of its own.
#pragma once

#include <string>

namespace hitwarp {

// One <svg> element. It is an environment error if `dot` is missing or fails.
std::string as_svg(const std::string& dot);

}  // namespace hitwarp
