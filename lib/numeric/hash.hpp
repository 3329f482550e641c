#pragma once

#include <string>
#include <string_view>

namespace hitwarp {

// 32 hexadecimal digits. They tell contents apart, but are no protection against a forger.
std::string hash_of(std::string_view bytes);

}  // namespace hitwarp
