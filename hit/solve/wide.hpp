// A number from 0 up with the precision of a double and no limit on its exponent. Normalizing
// constants such as 5000 ** 5000 / 5000! need that.
#pragma once

#include <cmath>
#include <cstdint>

namespace hit::solve {

class Wide {
public:
    Wide(double value = 0, std::int64_t blocks = 0) : value_(value), blocks_(blocks) {
        if (value == 0) blocks_ = blocks_of_zero;
        if (value == 0 || !std::isfinite(value)) return;
        for (; value_ >= block; ++blocks_) value_ /= block;
        for (; value_ < 1 / block; --blocks_) value_ *= block;
    }

    friend Wide operator*(const Wide& a, const Wide& b) {
        return {a.value_ * b.value_, a.blocks_ + b.blocks_};
    }

    friend Wide operator+(const Wide& a, const Wide& b) {
        if (a.blocks_ == b.blocks_) return {a.value_ + b.value_, a.blocks_};
        if (a.blocks_ < b.blocks_) return b + a;
        if (a.blocks_ - b.blocks_ > 2) return a;
        const double scale = a.blocks_ - b.blocks_ == 1 ? 1 / block : 1 / block / block;
        return {a.value_ + b.value_ * scale, a.blocks_};
    }

    friend double ratio(const Wide& a, const Wide& b) {
        const double blocks =
            std::fmax(-8, std::fmin(8, static_cast<double>(a.blocks_ - b.blocks_)));
        return std::ldexp(a.value_ / b.value_, 256 * static_cast<int>(blocks));
    }

private:
    static constexpr double block = 0x1p256;
    static constexpr std::int64_t blocks_of_zero = INT64_MIN / 4;

    double value_;
    std::int64_t blocks_;
};

}  // namespace hit::solve
