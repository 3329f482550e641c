// The manual page and the shells' completion, both made from the option parser.
#pragma once

#include <string>
#include <vector>

#include "oopdes/run/options.hpp"

namespace tools {

using Commands = std::vector<oopdes::detail::Command>;

// In roff, for section 1.
std::string manual_page(const Commands& commands);

// A shell other than bash and zsh is a usage error.
std::string completion(const Commands& commands, const std::string& shell);

}  // namespace tools
