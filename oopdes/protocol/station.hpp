// One LSM of a parallel run. Its filters say which events may run. It carries their mail, takes
// part in GVT rounds, and counts output and faults only once GVT has passed them. Where a filter
// asks for it, it keeps a history, and rolls a unit back when a message arrives in its past.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/protocol/catalogue.hpp"
#include "oopdes/protocol/cpu_budget.hpp"
#include "oopdes/protocol/gvt.hpp"
#include "oopdes/protocol/history.hpp"
#include "oopdes/protocol/line_merger.hpp"
#include "oopdes/protocol/tuner.hpp"

namespace oopdes::detail {

class Station final : public Protocol, public Site, private Gvt::Client {
public:
    Station(Lsm& lsm, const Mapping& mapping, const Plan& plan, const Limits& limits, Link& link,
            Observer& observer);

    void initialize() override;
    Event* get_next_event();
    Event* get_express_event();
    [[gnu::always_inline]] void prefetch(Id id) const { __builtin_prefetch(&history_.unit_of(id)); }
    void advance_time(const Event& event);
    void post_event(Event* event) override;
    void post_message(Mail& mail) override;

    void write(Channel channel, std::string_view line) override;
    void halt(std::optional<Fault> fault) override;
    bool is_overtaken() override;
    void abandon(const Key& key) override;

    bool step() override;
    Conclusion conclusion() const override;

    std::uint32_t index() const override { return lsm_.index(); }
    std::span<const std::uint32_t> other_lsms() const override { return others_; }
    const Key& gvt() const override { return gvt_; }
    const Key& safe_by_gvt() const override { return safe_; }
    void hasten_gvt() override { hastens_gvt_ = true; }
    Time lookahead() const override { return lookahead_; }
    Time global_lookahead() const override { return global_lookahead_; }
    Time next_appointment(Time clock) const override;
    void keep_history() override { keeps_history_ = true; }
    void allow_slip() override { allows_slip_ = true; }
    Time optimism_horizon(From from) override;
    std::optional<Time> poll_interval() const override { return poll_interval_; }
    void send(std::uint32_t lsm, const std::string& protocol, std::string bytes) override;

private:
    // An event that ends the run, unless it is undone. Nothing after it needs to run meanwhile.
    struct Halt {
        Key key;
        std::optional<Fault> fault;
    };

    class WithoutHistory;

    // cancellation.cpp
    bool was_sent_before(const Event& event, const Key& cause);
    void route(const Envelope& envelope, hitwarp::Bytes payload);
    void note_talk(const Key& key);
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
    std::uint64_t committed_events() const {
        return keeps_history_ ? history_.committed_events() : lsm_.processed();
    }

    // station.cpp
    void attend_to(Event* entry);
    std::uint64_t run_events(std::uint64_t budget);
    void exchange_mail();
    bool is_gvt_due();

    // site.cpp
    const Key& next_key();
    void advance_safe(const Key& under_way);
    bool is_held_at_gvt() const;
    void ask_filters();
    void pass_to_filter(const Control& control);
    void idle();
    void admit_late(Event& event);
    [[noreturn]] static void reject_slip_with_history();
    [[noreturn]] void reject_stop(std::string_view rule) const;

    Lsm& lsm_;
    Link& link_;
    Observer& observer_;
    const bool is_lazy_;
    const bool profiles_;
    const std::size_t memory_limit_;
    const Key end_;
    const CpuBudget cpu_;

    const std::optional<Time> poll_interval_;
    const std::string stop_rule_;
    std::vector<std::uint32_t> others_;
    std::vector<Id> own_;
    Time lookahead_ = forever;
    Time global_lookahead_ = forever;
    Chain chain_;
    bool keeps_history_ = false;
    bool allows_slip_ = false;
    bool hastens_gvt_ = false;

    History history_;
    Tuner tuner_;
    Outbox outbox_;
    Mail inbox_;
    Gvt rounds_;
    LineMerger merger_;

    Unit* unit_ = nullptr;                  // of the running event
    Checkpoint* checkpoint_ = nullptr;      // its open one; null if the next event must look anew
    Key latest_ = Key::first_at(-forever);  // without a history: the last event that ran
    Time clock_ = 0;                        // the time of the next one
    Time told_clock_ = 0;
    Key limit_;       // no event from here on runs: the end, or the first halt
    Key allowed_;     // nor does one from here on, for now
    Key bound_;       // the earlier of the two
    Time floor_ = 0;  // the slowest LSM's time, as far as is known
    bool floor_is_gvt_ = false;
    Key gvt_ = Key::first_at(0);
    Key safe_ = gvt_;
    std::vector<Halt> halts_;
    std::vector<Event*> to_cancel_;
    std::uint64_t serial_ = 0;

    // For the GVT triggers: the state at the latest update.
    Time time_ = 0;
    std::uint64_t increments_ = 0;
    std::uint64_t processed_at_gvt_ = 0;
    std::size_t bytes_at_gvt_ = 0;
    std::uint64_t steps_ = 0;
    std::uint64_t idle_steps_ = 0;

    std::uint64_t committed_by_all_ = 0;
    std::uint64_t barren_rounds_ = 0;  // in which GVT has moved, since that number last grew

    std::optional<Estimate> last_gvt_;  // set once the end is known
    bool is_finished_ = false;
    Profile::Share share_;
    Conclusion conclusion_;
};

}  // namespace oopdes::detail
