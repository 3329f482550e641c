#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace hitwarp {

// 32 hexadecimal digits. They tell contents apart, but are no protection against a forger.
std::string hash_of(std::string_view bytes);

// The same in short. A seed that is an earlier checksum makes a chain.
std::uint64_t checksum_of(std::string_view bytes, std::uint64_t seed = 0);

}  // namespace hitwarp
