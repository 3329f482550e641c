// What this machine has to offer.
#pragma once

#include <cstddef>

namespace hitwarp {

// The memory that this process may use at most, in bytes.
std::size_t memory_size();

}  // namespace hitwarp
