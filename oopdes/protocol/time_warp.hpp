// Jefferson's Time Warp for one LSM: run events as they come, and roll a unit back when a message
// arrives in its past. Output and faults count only once GVT has passed them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/protocol/cpu_budget.hpp"
#include "oopdes/protocol/gvt.hpp"
#include "oopdes/protocol/history.hpp"
#include "oopdes/protocol/line_merger.hpp"
#include "oopdes/protocol/tuner.hpp"

namespace oopdes::detail {

class TimeWarp final : public Protocol, private Gvt::Client {
public:
    TimeWarp(Lsm& lsm, const Mapping& mapping, const Plan& plan, const Limits& limits, Link& link,
             Observer& observer);

    void initialize() override;
    Event* get_next_event() override;
    Event* get_express_event() override;
    [[gnu::always_inline]] void prefetch(Id id) const { __builtin_prefetch(&history_.unit_of(id)); }
    void advance_time(const Event& event) override;
    void post_event(Event* event) override;
    void post_message(Mail& mail) override;

    void write(Channel channel, std::string_view line) override;
    void halt(std::optional<Fault> fault) override;
    bool is_overtaken() override;
    void abandon(const Key& key) override;

    bool step() override;
    Conclusion conclusion() const override;

    const Key& gvt() const { return gvt_; }

private:
    // An event that ends the run, unless it is undone. Nothing after it needs to run meanwhile.
    struct Halt {
        Key key;
        std::optional<Fault> fault;
    };

    // cancellation.cpp
    bool was_sent_before(const Event& event, const Key& cause);
    void route(const Envelope& envelope, hitwarp::Bytes payload);
    void accept(const Envelope& envelope, hitwarp::Bytes payload);
    void make_way_for(const Key& key);
    void rewind(Unit& unit, const Key& straggler);
    void review(Event* reminder);
    void cancel_from(Unit& unit, const Key& straggler);
    void cancel(Event* sent);
    void remind(const Event& sent);
    [[noreturn]] void reject_unrepeatable(const Key& cause) const;

    // commit.cpp
    Estimate local_estimate() override;
    void on_gvt(std::uint64_t round, const Estimate& estimate) override;
    void commit(std::uint64_t round, const Key& bound, bool with_lines);
    void finish();
    void update_limit();

    // time_warp.cpp
    void attend_to(Event* entry);
    std::uint64_t run_events(std::uint64_t budget);
    void exchange_mail();
    void set_horizon();
    bool is_gvt_due();
    void idle();

    Lsm& lsm_;
    Link& link_;
    Observer& observer_;
    const bool is_lazy_;
    const std::size_t memory_limit_;
    const Key end_;
    const CpuBudget cpu_;

    History history_;
    Tuner tuner_;
    Outbox outbox_;
    Mail inbox_;
    Gvt rounds_;
    LineMerger merger_;

    Unit* unit_ = nullptr;              // of the running event
    Checkpoint* checkpoint_ = nullptr;  // its open one; null if the next event must look anew
    Time told_clock_ = 0;
    Key limit_;         // no event from here on runs: the end, or the first halt
    Time horizon_ = 0;  // nor does one after this time, for now
    Time floor_ = 0;    // the slowest LSM's time, as far as is known
    bool floor_is_gvt_ = false;
    Key gvt_ = Key::first_at(0);
    std::vector<Halt> halts_;
    std::vector<Event*> to_cancel_;
    std::uint64_t serial_ = 0;

    // For the GVT triggers: the state at the latest update.
    Time time_ = 0;
    std::uint64_t increments_ = 0;
    std::uint64_t processed_at_gvt_ = 0;
    std::size_t bytes_at_gvt_ = 0;
    std::uint64_t steps_ = 0;

    std::optional<Estimate> last_gvt_;  // set once the end is known
    bool is_finished_ = false;
    Conclusion conclusion_;
};

}  // namespace oopdes::detail
