#pragma once

#include <chrono>

namespace hitwarp {

// A steady clock.
inline double wall_seconds() {
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

}  // namespace hitwarp
