// Under ssh the launcher prints, but LSM 0 is on another host. This carries its output across, and
// the wish for a pause back.
#pragma once

#include "oopdes/kernel/plan.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {

// LSM 0's end. It waits while the launcher is behind.
class Relay final : public Observer {
public:
    explicit Relay(Cluster& cluster) : cluster_(cluster) {}

    void write(Channel channel, std::string_view line) override;
    void progress(Time time, std::uint64_t events) override;
    bool wants_pause(double imbalance) override;
    void close() { flush(true); }

private:
    void flush(bool is_last);

    Cluster& cluster_;
    std::string lines_;
    Time time_ = 0;
    std::uint64_t events_ = 0;
    double imbalance_ = 0;
    double next_flush_ = 0;
};

// The launcher's end. Returns once the other has closed.
void hear_relay(Cluster& cluster, Observer& observer);

}  // namespace oopdes::detail
