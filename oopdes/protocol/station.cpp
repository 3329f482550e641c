// The forward path of a station: which event runs, and what is saved for it.
#include "oopdes/protocol/station.hpp"

#include <algorithm>

namespace oopdes::detail {

Station::Station(Lsm& lsm, const Mapping& mapping, const Plan& plan, const Limits& limits,
                 Link& link, Observer& observer)
    : lsm_(lsm),
      link_(link),
      observer_(observer),
      is_lazy_(plan.cancellation == Cancellation::lazy),
      profiles_(plan.profiles),
      memory_limit_(plan.memory_limit),
      end_(Key::first_at(limits.until)),
      cpu_(limits.cpu_seconds),
      poll_interval_(plan.poll_interval),
      stop_rule_(limits.stop_rule),
      others_(mapping.active_lsms()),
      chain_(make_chain(plan.protocol, lsm.index(), *this)),
      history_(lsm, mapping.unit_counts[lsm.index()]),
      tuner_(plan, link.is_remote()),
      outbox_(mapping.unit_counts.size(), link),
      rounds_(lsm.index(), mapping.active_lsms(), outbox_, *this),
      merger_(rounds_.members(), observer),
      limit_(end_) {
    std::erase(others_, lsm.index());
}

// The loop's view of a station that never rolls back.
class Station::WithoutHistory {
public:
    explicit WithoutHistory(Station& station) : station_(station), events_(station.lsm_.events) {}

    Event* get_next_event() const {
        Event* event = station_.history_.first_event();
        if (!event || event->key >= station_.bound_) return nullptr;
        events_.remove_first();
        return event;
    }
    static Event* get_express_event() { return nullptr; }
    void prefetch(Id) const {}

    void advance_time(const Event& event) const {
        station_.increments_ += station_.latest_.time != event.key.time ? 1 : 0;
        station_.latest_ = event.key;
    }

private:
    Station& station_;
    EventList& events_;
};

// A call or return within the unit that has just run needs none of the other checks.
[[gnu::always_inline]] inline Event* Station::get_express_event() {
    Event* event = checkpoint_ ? lsm_.events.take_express() : nullptr;
    if (!event) return nullptr;
    // Member by member, since a wide load would wait for the narrow stores of a moment ago.
    const volatile Key& key = event->key;
    checkpoint_->last = {key.time, key.sent, key.depth, key.sender, key.nth, key.receiver};
    ++checkpoint_->events;
    lsm_.touch(event->key.receiver);
    return event;
}

[[gnu::always_inline]] inline Event* Station::get_next_event() {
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
void Station::attend_to(Event* entry) {
    if (entry->role == Role::review) {
        lsm_.events.remove_first();
        review(entry);
    } else {
        history_.first_event();
    }
}

[[gnu::always_inline]] inline void Station::advance_time(const Event& event) {
    const Key& key = event.key;
    unit_ = &history_.unit_of(key.receiver);
    checkpoint_ = unit_->newest;
    const bool increments = !checkpoint_ || checkpoint_->last.time != key.time;
    if (!checkpoint_ || tuner_.is_full(*checkpoint_, increments)) {
        checkpoint_ = history_.take_checkpoint(*unit_);
        ++conclusion_.counters.checkpoints;
    }
    checkpoint_->increments += increments ? 1 : 0;
    increments_ += std::exchange(time_, key.time) != key.time ? 1 : 0;
    lsm_.store.reopen(checkpoint_);
    lsm_.set_unit(lsm_.location(key.receiver));
    checkpoint_->last = key;
    ++checkpoint_->events;
    lsm_.touch(key.receiver);
    if (key.time >= bound_.time) checkpoint_ = nullptr;
}

std::uint64_t Station::run_events(std::uint64_t budget) {
    checkpoint_ = nullptr;
    if (keeps_history_) return lsm_.run(*this, budget);
    WithoutHistory view(*this);
    return lsm_.run(view, budget);
}

void Station::post_message(Mail& mail) {
    mail.for_each_event([&](const Envelope& envelope, hitwarp::Bytes payload) {
        rounds_.note_received(envelope.colour);
        if (!last_gvt_) accept(envelope, payload);
    });
    for (const Control& control : mail.controls) {
        if (control.topic == Topic::lines) {
            hitwarp::Reader reader(control.bytes);
            const auto round = reader.read<std::uint64_t>();
            merger_.add(round, reader.read<std::vector<Line>>());
        } else if (control.topic == Topic::gvt) {
            rounds_.receive(control);
        } else if (!last_gvt_) {
            pass_to_filter(control);
        }
    }
    mail.clear();
    rounds_.reply_if_due();
}

void Station::exchange_mail() {
    const TaskScope task(Task::communication);
    link_.receive(inbox_);
    if (!inbox_.empty()) post_message(inbox_);
    const bool is_due = !last_gvt_ && is_gvt_due();
    if (is_due && rounds_.may_start()) rounds_.start();
    outbox_.flush();
    // On a shared core each step of a round would take a time slice, and the history pile up.
    if (is_due && keeps_history_) link_.give_way();
}

// The paper's second and third triggers. The first, having nothing to do, is in `idle`.
bool Station::is_gvt_due() {
    const std::size_t bytes = history_.bytes();
    const std::uint64_t events = lsm_.processed() - processed_at_gvt_;
    if (bytes > memory_limit_) return true;
    // Where only GVT moves the window on, it should do so before the LSM hits the window's end.
    if (floor_is_gvt_ && events > 0 && time_ > floor_ + tuner_.window() / 2) return true;
    return tuner_.is_gvt_due(increments_, events, bytes - std::min(bytes, bytes_at_gvt_));
}

bool Station::step() {
    exchange_mail();
    if (last_gvt_) {
        finish();
        if (merger_.is_waiting()) link_.sleep(forever);
        return merger_.is_waiting();
    }
    ask_filters();
    const std::uint64_t ran = run_events(tuner_.batch(increments_));
    if (ran > 0) idle_steps_ = 0;
    for (const auto& filter : chain_) filter->advance_time(inbox_.empty() ? next_key() : gvt_);
    outbox_.flush();
    if (ran == 0 && inbox_.empty()) idle();
    if (++steps_ % 16 == 0 || tuner_.has_long_events()) {
        tuner_.review(link_, lsm_.processed(), gvt_.time);
        history_.purge_if_littered();
    }
    return true;
}

// A long event may be one that should never have started. Meanwhile GVT rounds must go on, since
// the LSM that could say so may be waiting for one.
bool Station::is_overtaken() {
    const Key& key = lsm_.running()->key;
    bool overtaken = false;
    link_.receive(inbox_);
    inbox_.for_each_event([&](const Envelope& envelope, hitwarp::Bytes) {
        overtaken = overtaken || key >= envelope.key;
    });
    if (overtaken && keeps_history_) return true;
    post_message(inbox_);
    if (!last_gvt_ && rounds_.may_start()) rounds_.start();
    outbox_.flush();
    link_.tell_clock(told_clock_ = key.time);
    return last_gvt_ && key >= last_gvt_->bound;
}

void Station::abandon(const Key& key) {
    if (keeps_history_) make_way_for(key);
}

// Brings every unit to the state at the end, coasting forward where one has gone past it.
void Station::finish() {
    if (std::exchange(is_finished_, true)) return;
    const Key end = last_gvt_->bound;
    for (Unit* unit : history_.units_with_past()) {
        if (unit->has_passed(end)) rewind(*unit, end);
    }
    allowed_ = bound_ = limit_ = std::min(end, end_);
    while (run_events(1024) > 0) {
    }
    commit(rounds_.rounds(), end, last_gvt_->has_lines);
    outbox_.flush();
}

}  // namespace oopdes::detail
