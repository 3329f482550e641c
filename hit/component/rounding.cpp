#include "hit/component/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hit::detail {
namespace {

// The digits of `amount`, as a number from 1 up to 10.
double digits_of(double amount) {
    double scale = 1;
    while (amount >= 10 * scale) scale *= 10;
    if (amount >= 1) return amount / scale;
    while (amount * scale < 1) scale *= 10;
    return amount * scale;
}

}  // namespace

// Each step may add a unit in the last place. In a long run that bound would swallow real work, so
// it ends at a billionth of the duration, or at the units that this busy period can account for.
oopdes::Time Rounding::slack(oopdes::Time end, oopdes::Time duration, double sharers) const {
    const double unit = 0x1p-52 * end * sharers;
    const double all_steps = unit * static_cast<double>(16 + steps_);
    const double last_steps =
        unit * static_cast<double>(4 + std::min<std::uint64_t>(changes_, 500));
    return std::min({all_steps, std::max(last_steps, 0x1p-30 * duration), end * (1 - nearly)});
}

// Looks among the convergents for a fraction so simple that few random numbers are as near to one.
// For an exact amount, that means a denominator of at most six digits.
bool is_round(double amount, double error) {
    if (!(amount > 1e-100 && amount < 1e100)) return false;
    const double digits = digits_of(amount);
    double rest = digits;
    for (double below = 1, below_before = 0; below * below * error <= 0x1p-10;) {
        const double multiple = digits * below;
        if (std::abs(multiple - std::round(multiple)) <= error * multiple) return true;
        rest = 1 / (rest - std::floor(rest));
        below_before = std::exchange(below, std::floor(rest) * below + below_before);
    }
    return false;
}

}  // namespace hit::detail
