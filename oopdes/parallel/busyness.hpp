// The share of its time that an LSM has needed for the events that were lately committed. Its
// waiting alone would not tell: one that has run ahead waits, and yet has had its share of the
// work.
#pragma once

#include <algorithm>
#include <cstdint>

namespace oopdes::detail {

class Busyness {
public:
    // All but the first are sums since the start of the leg.
    struct Reading {
        double seconds = 0;
        double waited = 0;
        std::uint64_t processed = 0;
        std::uint64_t committed = 0;
    };

    explicit Busyness(bool is_remote) : period_(is_remote ? 0.1 : 0.02) {}

    double share() const { return share_; }

    void look(const Reading& now) {
        if (last_.seconds == 0) last_ = now;
        const double elapsed = now.seconds - last_.seconds;
        if (elapsed < period_) return;
        working_ = working_ / 2 + std::max(elapsed - (now.waited - last_.waited), 0.0);
        processed_ = processed_ / 2 + static_cast<double>(now.processed - last_.processed);
        if (now.processed - last_.processed > 0 && working_ > elapsed / 4)
            cost_ = working_ / processed_;
        const double committed =
            static_cast<double>(now.committed) - static_cast<double>(last_.committed);
        share_ =
            cost_ > 0 ? std::clamp(cost_ * committed / elapsed, 0.0, 1.0) : working_ / elapsed / 2;
        last_ = now;
    }

private:
    double period_;
    Reading last_;
    double working_ = 0;  // this and the next fade
    double processed_ = 0;
    double cost_ = 0;  // of an event, as last seen when there was much to do
    double share_ = 1;
};

}  // namespace oopdes::detail
