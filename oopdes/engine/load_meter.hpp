// Times a short burst of an LSM's events now and then, which costs the loop nothing in between.
#pragma once

#include <deque>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/mapping/rebalance.hpp"

namespace oopdes::detail {

class LoadMeter final : private Lsm::Onlooker {
public:
    explicit LoadMeter(Lsm& lsm) : lsm_(lsm) {}
    LoadMeter(const LoadMeter&) = delete;
    LoadMeter& operator=(const LoadMeter&) = delete;
    ~LoadMeter() override { lsm_.show_events_to(nullptr); }

    // Call between the steps of the driver.
    void attend(const Driver& driver) {
        if (++steps_ >= steps_between_looks_ || event_began_ != 0) look(driver);
    }

    // Of what has lately been committed, since the LSM may be far ahead of the others.
    std::vector<Sample> recent_samples() const;

private:
    struct Burst {
        Time time = 0;
        double committed_at = forever;  // on the wall
        std::vector<Sample> samples;
    };

    void look(const Driver& driver);
    void pace_looks(double now);
    bool see(const Key& key) override;
    void forget_old(double now, Time certain_until);
    void end_sample(double now);

    Lsm& lsm_;
    std::deque<Burst> bursts_;
    std::size_t committed_ = 0;  // of those
    bool is_in_burst_ = false;
    std::uint32_t steps_ = 0;  // since the latest look at the clock
    std::uint32_t steps_between_looks_ = 1;
    double last_look_ = 0;
    double last_burst_ = 0;
    std::uint64_t processed_at_burst_ = 0;
    double event_began_ = 0;  // 0 if none is being timed
};

}  // namespace oopdes::detail
