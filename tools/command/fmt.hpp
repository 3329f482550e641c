// `hitwarp fmt`, which rewrites files in the standard layout.
#pragma once

#include "oopdes/run/options.hpp"

namespace tools {

// A file that fails does not keep the others from being formatted. Returns the highest status.
int format_files(const oopdes::detail::Invocation& invocation);

}  // namespace tools
