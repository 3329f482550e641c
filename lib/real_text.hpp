// How a real number is written, in errors as in results.
#pragma once

#include <string>

namespace hitwarp {

// The shortest form that reads back, with an exponent only below 1e-4 or from 1e16.
std::string real_text(double value);

}  // namespace hitwarp
