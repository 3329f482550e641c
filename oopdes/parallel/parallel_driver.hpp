// Drives one LSM of a parallel run, forward. It runs the events that its filters allow, takes
// checkpoints if they ask for a history, and hands mail to the pieces that it is for.
#pragma once

#include <cstdint>
#include <optional>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/parallel/busyness.hpp"
#include "oopdes/parallel/committer.hpp"
#include "oopdes/parallel/filter_chain.hpp"
#include "oopdes/parallel/gvt.hpp"
#include "oopdes/parallel/horizon.hpp"
#include "oopdes/parallel/rollback.hpp"

namespace oopdes::detail {

class ParallelDriver final : public Driver, private Gvt::Client, private Rollback::Client {
public:
    ParallelDriver(Lsm& lsm, const Mapping& mapping, const Plan& plan, const Limits& limits,
                   Link& link, Observer& observer);

    void initialize() override;
    Event* get_next_event();
    Event* get_express_event();
    [[gnu::always_inline]] void prefetch(Id id) { __builtin_prefetch(&history_.unit_of(id)); }
    void advance_time(const Event& event);
    bool may_pass_notes();
    void before_note(SimProcess& receiver) { lsm_.touch(receiver); }
    void after_notes() { extend(*unit_->newest); }
    void after_broken_notes() override;
    void post_event(Event* event) override;

    void write(Channel channel, std::string_view line) override;
    void halt(std::optional<Fault> fault) override;
    bool is_overtaken() override;
    void abandon(const Key& key) override;

    bool step() override;
    Conclusion conclusion() const override;
    double busy() const override { return busyness_.share(); }
    Time certain_until() const override { return gvt().time; }
    void clear_up() override;

    const Key& gvt() const { return committer_.gvt(); }
    const Counters& counters() const { return counters_; }

private:
    class WithoutHistory;
    class WithChronicle;

    // What has been done since the latest GVT, for the triggers of the next round.
    struct SinceGvt {
        std::uint64_t increments = 0;  // of model time
        std::uint64_t processed_before = 0;
        std::size_t bytes_before = 0;
        bool had_first_event = false;
    };

    void ask_for_notice();
    bool suits_chronicle() const;
    void begin_chronicle();
    bool is_leaving_inland() const;
    void leave_inland_if_possible();
    // Adds the notes that have just run to a checkpoint.
    template <class Checkpoint>
    void extend(Checkpoint& checkpoint) const {
        checkpoint.last = lsm_.running_key();
        checkpoint.events += static_cast<std::uint32_t>(lsm_.processed() - processed_before_notes_);
    }
    void consider_checkpoint(bool increments);
    void attend_to(Event* entry);
    std::uint64_t run_events(std::uint64_t budget);
    const Key& next_key();
    void ask_filters();
    void update_bound();
    bool is_history_full() const;
    bool is_held_at_gvt() const;
    bool must_wait_within_instant();
    void idle();
    void finish();

    void exchange_mail();
    void open_mail();
    void send(const Envelope& envelope, hitwarp::Bytes payload) override;
    void accept(const Envelope& envelope, hitwarp::Bytes payload);
    void on_rollback(const Key& straggler, std::uint64_t undone) override;
    void on_undoing(IsUndone is_undone) override { halts_.drop(is_undone); }

    bool is_gvt_due() const;
    Estimate local_estimate() override;
    void on_gvt(std::uint64_t round, const Estimate& estimate) override;

    Lsm& lsm_;
    Link& link_;
    const Mapping& mapping_;
    const Plan& plan_;
    const Limits& limits_;
    Counters counters_;
    Profile profile_;
    Profile::Share share_;

    Outbox outbox_;
    Mail inbox_;
    Busyness busyness_;
    Tuner tuner_;
    Throttle throttle_;
    History history_;
    Rollback rollback_;
    Halts halts_;
    Gvt rounds_;
    Committer committer_;
    FilterChain filters_;
    Horizon horizon_;
    std::optional<Notices> notices_;

    Unit* unit_ = nullptr;                  // of the running event
    Interval* interval_ = nullptr;          // its open one; null if the next event must look anew
    Key latest_ = Key::first_at(-forever);  // the last event that ran without a history
    Time time_ = 0;                         // with one: that event's time
    Key allowed_;                           // no event from here on runs, for now
    Key bound_;                             // the same, or the first halt if that is earlier
    std::uint64_t serial_ = 0;
    std::uint64_t processed_before_notes_ = 0;
    bool has_shown_ = false;  // the running episode has output, or has sent to another LSM

    SinceGvt since_gvt_;
    std::uint64_t steps_ = 0;
    std::uint64_t idle_steps_ = 0;
    bool is_finished_ = false;
};

}  // namespace oopdes::detail
