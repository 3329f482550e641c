#include "oopdes/parallel/parallel_driver.hpp"

#include <algorithm>

#include "lib/invariant.hpp"
#include "oopdes/parallel/loop_views.hpp"

namespace oopdes::detail {

ParallelDriver::ParallelDriver(Lsm& lsm, const Mapping& mapping, const Plan& plan,
                               const Limits& limits, Link& link, Observer& observer)
    : lsm_(lsm),
      link_(link),
      mapping_(mapping),
      plan_(plan),
      limits_(limits),
      outbox_(link),
      busyness_(link.is_remote()),
      tuner_(plan, link.is_remote()),
      throttle_(link, tuner_),
      history_(lsm, mapping.unit_counts[lsm.index()]),
      rollback_(lsm, history_, plan.cancellation, counters_, *this),
      halts_(Key::first_at(limits.until)),
      rounds_(lsm.index(), mapping.active_lsms(), outbox_, *this),
      committer_(lsm, history_, halts_, outbox_, rounds_.members(), limits, observer),
      filters_(lsm, mapping, plan, committer_.gvt(), throttle_, outbox_),
      horizon_(lsm.index(), outbox_) {}

void ParallelDriver::initialize() {
    filters_.initialize();
    filters_.check_stop_rule(limits_.stop_rule);
    if (filters_.keeps_history() && !lsm_.world().may_stop() && limits_.cpu_seconds == forever)
        horizon_.open(filters_.global_lookahead(), mapping_.active_lsms(), link_.is_remote());
    if (!filters_.keeps_history()) {
        lsm_.set_whole_lsm_near();
        unit_ = &history_.keep_lines_only();
        if (mapping_.notice > 0) ask_for_notice();
    } else if (mapping_.has_inland_on(lsm_.index()) && !lsm_.has_given_up_inland) {
        tuner_.expect_inland(mapping_.locations.size() / rounds_.members());
        history_.keep_inland();
    } else if (lsm_.has_given_up_inland || suits_chronicle()) {
        begin_chronicle();
    }
}

// What an earlier leg has left may send, for all that is known.
void ParallelDriver::ask_for_notice() {
    lsm_.ask_for_notice(notices_.emplace(mapping_.notice));
    if (lsm_.start_of_leg() == 0) return;
    for (Event* event : lsm_.events.take_all()) {
        notices_->add(event->key);
        lsm_.events.push(event);
    }
}

void ParallelDriver::begin_chronicle() {
    lsm_.set_whole_lsm_near();
    unit_ = &history_.keep_chronicle();
}

bool ParallelDriver::is_leaving_inland() const {
    return history_.has_inland() && tuner_.is_inland_lost(lsm_.processed());
}

// Right after a round. The LSM has been held at GVT, so sooner or later its past is empty.
void ParallelDriver::leave_inland_if_possible() {
    if (lsm_.is_in_event() || !history_.units_with_past().empty() || next_key() < committer_.gvt())
        return;
    rollback_.cancel_doubtful();
    lsm_.forget_checkpoints();
    tuner_.forget_inland();
    lsm_.has_given_up_inland = true;
    begin_chronicle();
}

// A few units are each so busy that a checkpoint of one serves many events. And large simprocesses
// cannot be copied for each event.
bool ParallelDriver::suits_chronicle() const {
    return plan_.allows_chronicle() &&
           mapping_.unit_counts[lsm_.index()] >= plan_.fewest_units_for_chronicle &&
           !lsm_.world().is_costly_to_save();
}

Conclusion ParallelDriver::conclusion() const {
    Conclusion result;
    result.counters = counters_;
    result.is_exact = !filters_.allows_slip();
    result.lacks_lookahead = filters_.lacks_lookahead();
    result.profile = profile_;
    committer_.conclude(result);
    result.profile.shares[lsm_.index()] = {history_.committed_events(), share_.messages,
                                           share_.waiting_seconds};
    result.counters.non_event_messages = outbox_.non_event_messages();
    result.counters.processed_events = lsm_.processed();
    if (lsm_.index() == 0) result.counters.gvt_rounds = rounds_.rounds();
    return result;
}

// Running events.

// A message without delay within the unit that has just run needs none of the other checks.
[[gnu::always_inline]] inline Event* ParallelDriver::get_express_event() {
    Event* event = interval_ ? lsm_.events.take_express() : nullptr;
    if (!event) return nullptr;
    HITWARP_DEBUG(&history_.unit_of(event->key.receiver) == unit_ && interval_->last < event->key);
    // Member by member, since a wide load would wait for the narrow stores of a moment ago.
    const volatile Key& key = event->key;
    interval_->last = {key.time, key.sent, key.depth, key.sender, key.nth, key.receiver};
    ++interval_->events;
    lsm_.touch(event->key.receiver);
    return event;
}

[[gnu::always_inline]] inline Event* ParallelDriver::get_next_event() {
    Event* event = lsm_.events.first();
    for (;; event = lsm_.events.first()) {
        if (!event || event->key >= bound_) return nullptr;
        if (event->role == Role::own || event->role == Role::foreign) [[likely]]
            break;
        attend_to(event);
    }
    lsm_.events.remove_first();
    return event;
}

// For the first entry of the event list, when it is no event of the model.
void ParallelDriver::attend_to(Event* entry) {
    if (entry->role != Role::review) {
        history_.first_event();
        return;
    }
    lsm_.events.remove_first();
    if (committer_.ending()) return lsm_.store.discard(entry);
    rollback_.review(entry);
}

[[gnu::always_inline]] inline void ParallelDriver::advance_time(const Event& event) {
    const Key& key = event.key;
    unit_ = &history_.unit_of(key.receiver);
    interval_ = unit_->newest;
    HITWARP_DEBUG(key >= committer_.gvt() || unit_->is_coasting_at(key));
    const bool increments = !interval_ || interval_->last.time != key.time;
    if (!interval_ || interval_->events >= interval_->next_look) [[unlikely]]
        consider_checkpoint(increments);
    interval_->increments += increments ? 1 : 0;
    since_gvt_.increments += std::exchange(time_, key.time) != key.time ? 1 : 0;
    lsm_.store.reopen(interval_);
    lsm_.set_unit(lsm_.location(key.receiver));
    interval_->last = key;
    ++interval_->events;
    lsm_.touch(key.receiver);
    if (key.time >= bound_.time) interval_ = nullptr;
}

void ParallelDriver::consider_checkpoint(bool increments) {
    if (interval_ && !tuner_.is_full(*interval_, increments, history_.is_inland(*unit_))) return;
    interval_ = history_.take_checkpoint(*unit_);
    ++counters_.checkpoints;
}

inline bool ParallelDriver::may_pass_notes() {
    processed_before_notes_ = lsm_.processed();
    return interval_ != nullptr;
}

void ParallelDriver::after_broken_notes() {
    if (!filters_.keeps_history()) {
        latest_ = lsm_.running_key();
    } else if (history_.chronicle()) {
        extend(history_.chronicle()->running());
    } else {
        extend(*unit_->newest);
    }
}

std::uint64_t ParallelDriver::run_events(std::uint64_t budget) {
    interval_ = nullptr;
    if (history_.chronicle()) {
        WithChronicle view(*this);
        return lsm_.run(view, budget);
    }
    if (filters_.keeps_history()) return lsm_.run(*this, budget);
    WithoutHistory view(*this);
    return lsm_.run(view, budget);
}

void ParallelDriver::write(Channel channel, std::string_view line) {
    const Key key = lsm_.running_key();
    has_shown_ = true;
    if (!unit_->is_coasting_at(key)) history_.add_line(*unit_, {key, channel, std::string(line)});
}

void ParallelDriver::halt(std::optional<Fault> fault) {
    const Key key = lsm_.running_key();
    // An event that is coasting went well the first time, and may be committed already.
    if (unit_->is_coasting_at(key)) hitwarp::fault(lsm_.with_context(unrepeatable, key));
    halts_.add(key, std::move(fault));
    update_bound();
}

// A long event may be one that should never have started. Meanwhile GVT rounds must go on, since
// the LSM that could say so may be waiting for one.
bool ParallelDriver::is_overtaken() {
    const Key key = lsm_.running_key();
    bool overtaken = false;
    link_.receive(inbox_);
    inbox_.for_each_event([&](const Envelope& envelope, hitwarp::Bytes) {
        overtaken = overtaken || key >= envelope.key;
    });
    if (overtaken && filters_.keeps_history()) return true;
    open_mail();
    if (!committer_.ending() && rounds_.may_start()) rounds_.start();
    outbox_.flush();
    throttle_.tell(key.time);
    return committer_.ending() && key >= committer_.gvt();
}

void ParallelDriver::abandon(const Key& key) {
    if (filters_.keeps_history()) rollback_.make_way_for(key);
}

// The steps between batches of events.

bool ParallelDriver::step() {
    exchange_mail();
    if (committer_.ending()) {
        finish();
        if (committer_.awaits_lines()) link_.sleep(forever);
        return committer_.awaits_lines();
    }
    ask_filters();
    const std::uint64_t ran = run_events(tuner_.batch(since_gvt_.increments));
    if (ran > 0) idle_steps_ = 0;
    filters_.advance_time(inbox_.empty() ? next_key() : committer_.gvt());
    if (ran > 0) horizon_.promise(next_key().time);
    outbox_.flush();
    if (ran == 0 && inbox_.empty()) idle();
    if (++steps_ % 16 == 0 || tuner_.has_long_events()) {
        tuner_.review(link_, lsm_.processed(), committer_.gvt().time);
        history_.purge_if_littered();
    }
    return true;
}

const Key& ParallelDriver::next_key() {
    const Event* next = history_.first_event();
    return next ? next->key : no_key;
}

// The event at GVT may always run, so being held cannot stop the run for good.
void ParallelDriver::ask_filters() {
    const Key next = next_key();
    throttle_.set_clock(next < halts_.limit() ? next.time : forever);
    allowed_ = filters_.get_next_event(next);
    if (is_held_at_gvt()) allowed_ = std::min(allowed_, Key::last_at(committer_.gvt().time));
    // A message that outruns its anti-message without delays never leaves the time of GVT.
    if (committer_.stays_barren() || must_wait_within_instant())
        allowed_ = std::min(allowed_, committer_.gvt().successor());
    if (committer_.awaits_time_of_pause()) allowed_ = Key::first_at(-forever);
    update_bound();
}

void ParallelDriver::update_bound() {
    interval_ = nullptr;
    bound_ = std::min(allowed_, halts_.limit());
}

// Lines are copied several times on their way out, so they get less room than the rest.
bool ParallelDriver::is_history_full() const {
    return history_.bytes() > plan_.memory_limit || history_.line_bytes() > plan_.memory_limit / 16;
}

bool ParallelDriver::is_held_at_gvt() const {
    return is_history_full() || committer_.is_barren() || is_leaving_inland();
}

// All of a large model's events at one time, such as its start, may be too many to log. The LSM
// that has the event at GVT goes on for a while in each round.
bool ParallelDriver::must_wait_within_instant() {
    constexpr std::uint64_t events_in_round = 4096;
    if (!plan_.is_short_of_memory || !history_.chronicle() || !is_history_full()) return false;
    return !since_gvt_.had_first_event ||
           lsm_.processed() > since_gvt_.processed_before + events_in_round;
}

void ParallelDriver::idle() {
    const TaskScope task(Task::waiting);
    const Key next = next_key();
    const bool has_work = next < halts_.limit();
    const bool could_run_ahead = filters_.keeps_history() && has_work;
    const bool throttled = could_run_ahead && !is_held_at_gvt() && throttle_.holds_back(next.time);
    if (throttled) tuner_.note_throttled(throttle_.lead_of(next.time));
    const Time awaited = throttled ? next.time - tuner_.window() : forever;
    // Non-event messages may go back and forth for ever without letting any event run.
    const bool needs_gvt = filters_.hastens_gvt() || ++idle_steps_ > 16 ||
                           (could_run_ahead && (!throttled || throttle_.follows_gvt()));
    throttle_.tell(has_work ? next.time : forever);

    // Most waits end within microseconds, and those are not worth a round.
    const double start = link_.seconds();
    if ((needs_gvt && rounds_.may_start()) || !link_.wait_briefly(awaited)) {
        if (rounds_.may_start()) {
            rounds_.start();
        } else {
            link_.sleep(awaited);
        }
    }
    const double waited = link_.seconds() - start;
    tuner_.note_wait(waited, throttled);
    share_.waiting_seconds += waited;
}

// Brings every unit to the state at the end, coasting forward where one has gone past it.
void ParallelDriver::finish() {
    if (std::exchange(is_finished_, true)) return;
    rollback_.rewind_all(committer_.gvt());
    allowed_ = bound_ = std::min(committer_.gvt(), halts_.end());
    while (run_events(1024) > 0) {
    }
    committer_.commit_to_end(rounds_.rounds());
    outbox_.flush();
}

void ParallelDriver::clear_up() {
    history_.clear_up(halts_.end().time);
}

// GVT.

// The paper's second and third triggers. The first, having nothing to do, is in `idle`.
bool ParallelDriver::is_gvt_due() const {
    const std::size_t bytes = history_.bytes();
    const std::uint64_t events = lsm_.processed() - since_gvt_.processed_before;
    if (committer_.awaits_time_of_pause()) return true;
    if (is_history_full() || (events > 0 && throttle_.wants_gvt(time_))) return true;
    return tuner_.is_gvt_due(since_gvt_.increments, events,
                             bytes - std::min(bytes, since_gvt_.bytes_before));
}

Estimate ParallelDriver::local_estimate() {
    Estimate estimate = committer_.local_estimate();
    const bool is_between_events = !estimate.halts && !lsm_.is_in_event();
    estimate.first_to_send =
        notices_ && is_between_events ? notices_->first_to_send(estimate.bound) : estimate.bound;
    busyness_.look({hitwarp::wall_seconds(), share_.waiting_seconds, lsm_.processed(),
                    history_.committed_events()});
    estimate.least_busy = estimate.most_busy = static_cast<float>(busyness_.share());
    estimate.reached = latest_.time;
    return estimate;
}

void ParallelDriver::on_gvt(std::uint64_t round, const Estimate& estimate) {
    committer_.on_gvt(round, estimate, is_held_at_gvt());
    if (committer_.ending()) {
        if (estimate.halts && !estimate.faults) filters_.check_stop();
        return;
    }
    if (committer_.awaits_time_of_pause()) allowed_ = Key::first_at(-forever);
    if (committer_.is_pausing()) update_bound();
    if (is_leaving_inland()) leave_inland_if_possible();
    filters_.on_gvt(estimate);
    horizon_.on_gvt(filters_.safe_by_gvt());
    since_gvt_ = {0, lsm_.processed(), history_.bytes(),
                  lsm_.is_in_event() || committer_.gvt() >= next_key()};
}

}  // namespace oopdes::detail
