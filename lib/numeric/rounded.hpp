// Functions that give the double nearest to the true value, where those of lib/numeric/math.hpp may
// give its neighbour. They use IEEE 754's basic operations alone, so every processor agrees.
#pragma once

#include <optional>

namespace hitwarp::rounded {

double exp(double x);

// For a whole exponent up to 1024 in size, or a half one up to 512, and a finite base other than 0.
// Nothing for any other power, or if it is not real.
std::optional<double> simple_power(double base, double exponent);

}  // namespace hitwarp::rounded
