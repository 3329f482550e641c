// The procedures and types that several imported models have in common.
#pragma once

#include <string_view>

namespace hislang::imports::jmt {

// The text that declares the name, or nothing if HI-SLANG has it built in.
std::string_view library_text(std::string_view name);

}  // namespace hislang::imports::jmt
