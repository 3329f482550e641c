// Compiles translated models, and keeps the programs in a cache that is private to the user.
// An entry is named by a hash of the C++ text, the compiler, its options and the library.
#pragma once

#include <string>

namespace tools {

// Returns the program's path. Runs that ask for the same one at once do not disturb each other.
std::string compiled_program(const std::string& cpp);

}  // namespace tools
