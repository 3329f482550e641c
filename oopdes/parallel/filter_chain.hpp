// The protocol of one LSM: its filters, what they may ask of it, and what they have asked for.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/parallel/throttle.hpp"
#include "oopdes/protocol/catalogue.hpp"

namespace oopdes::detail {

class FilterChain final : private LsmView {
public:
    // `gvt` is kept up to date by its owner.
    FilterChain(const Lsm& lsm, const Mapping& mapping, const Plan& plan, const Key& gvt,
                Throttle& throttle, Outbox& outbox);

    // Each goes to every filter; see filter.hpp.
    void initialize();
    Key get_next_event(const Key& next);
    void advance_time(const Key& next);
    void post_event(const Key& event, std::uint32_t lsm);
    void post_message(const ControlMessage& control);

    // Call after each round.
    void on_gvt(const Estimate& estimate);

    const Key& safe_by_gvt() const override { return safe_; }
    Time global_lookahead() const override { return global_lookahead_; }
    bool keeps_history() const { return keeps_history_; }
    bool allows_slip() const { return allows_slip_; }
    bool hastens_gvt() const { return hastens_gvt_; }
    bool lacks_lookahead() const {
        return !keeps_history_ && !allows_slip_ && global_lookahead_ == 0 && !has_notice_ &&
               !others_.empty();
    }

    // Each throws a usage error if the protocol cannot give an exact answer in the face of that.
    void check_stop_rule(std::string_view rule) const;
    void check_stop() const;
    void check_optimism() const;

    // For an LSM without a history, when an event comes before the time `latest`.
    void admit_late(Event& event, Time latest, Counters& counters) const;

private:
    std::uint32_t index() const override { return lsm_.index(); }
    std::span<const std::uint32_t> other_lsms() const override { return others_; }
    const Key& gvt() const override { return gvt_; }
    void hasten_gvt() override { hastens_gvt_ = true; }
    Time lookahead() const override { return lookahead_; }
    Time next_appointment(Time clock) const override;
    void keep_history() override { keeps_history_ = true; }
    void allow_slip() override { allows_slip_ = true; }
    Time optimism_horizon(From from) override;
    std::optional<Time> poll_interval() const override { return poll_interval_; }
    void send(std::uint32_t lsm, const std::string& protocol, std::string bytes) override;

    const Lsm& lsm_;
    const Key& gvt_;
    Throttle& throttle_;
    Outbox& outbox_;
    const std::optional<Time> poll_interval_;
    const bool has_notice_;
    std::vector<std::uint32_t> others_;
    std::vector<Id> own_;
    Filters filters_;

    Time lookahead_ = forever;
    Time global_lookahead_ = forever;
    Key safe_ = Key::first_at(0);
    bool keeps_history_ = false;
    bool allows_slip_ = false;
    bool hastens_gvt_ = false;
};

}  // namespace oopdes::detail
