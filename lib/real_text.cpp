#include "lib/real_text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace hitwarp {

std::string real_text(double value) {
    // The signs of zero and of NaN say nothing to a modeller, and that of NaN differs by processor.
    if (std::isnan(value)) return "nan";
    return fmt::format("{}", value == 0 ? 0.0 : value);
}

}  // namespace hitwarp
