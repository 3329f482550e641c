// Messages between units: sending, stragglers, and both kinds of cancellation.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "oopdes/protocol/station.hpp"

namespace oopdes::detail {
namespace {

Envelope envelope_of(const Event& event, bool is_anti) {
    return {event.key, event.serial, is_anti ? 0 : event.size, event.kind, is_anti, 0};
}

bool has_same_contents(const Event& a, const Event& b) {
    return a.kind == b.kind && std::ranges::equal(a.bytes(), b.bytes());
}

}  // namespace

void Station::post_event(Event* event) {
    const TaskScope task(Task::communication);
    const Key& cause = lsm_.running()->key;
    if (!keeps_history_ || !was_sent_before(*event, cause)) {
        event->serial = ++serial_;
        if (keeps_history_) lsm_.store.retire(copy_with_cause(lsm_.store, *event, cause));
        route(envelope_of(*event, false), event->bytes());
    }
    lsm_.store.discard(event);
}

// If an undone event has sent this very message, its receiver need never hear of the rollback.
bool Station::was_sent_before(const Event& event, const Key& cause) {
    constexpr std::ptrdiff_t longest_search = 32;
    std::vector<Event*>& doubtful = unit_->doubtful;
    const bool coasting = cause < unit_->coast_until;
    const auto end = doubtful.rbegin() + std::min(std::ssize(doubtful), longest_search);
    const auto match = std::find_if(doubtful.rbegin(), end, [&](const Event* sent) {
        return sent->key == event.key && (coasting || has_same_contents(*sent, event));
    });
    if (match == end) {
        if (coasting) reject_unrepeatable(cause);
        return false;
    }
    Event* sent = *match;
    doubtful.erase(std::next(match).base());
    std::memcpy(sent->payload() + sent->size, &cause, sizeof cause);
    lsm_.store.retire(sent);
    if (!coasting) ++conclusion_.counters.lazy_hits;
    return true;
}

void Station::route(const Envelope& envelope, hitwarp::Bytes payload) {
    const std::uint32_t to = lsm_.location(envelope.key.receiver).lsm;
    if (to == lsm_.index()) {
        accept(envelope, payload);
        return;
    }
    // A message past the end holds GVT just short of it. So nothing is in flight after the last
    // round, and that round knows whether any event is left.
    const Key short_of_end = Key::last_at(std::nextafter(end_.time, -forever));
    Envelope coloured = envelope;
    coloured.colour = rounds_.note_sent(to, envelope.key < end_ ? envelope.key : short_of_end);
    outbox_.to(to).add(coloured, payload);
    if (envelope.is_anti != 0) return;
    for (const auto& filter : chain_) filter->post_event(envelope.key, to);
    if (++share_.messages % Profile::messages_per_note == 0) note_talk(envelope.key);
}

// With many pairs, none of them matters.
void Station::note_talk(const Key& key) {
    constexpr std::size_t most_pairs = 256;
    auto& talk = conclusion_.profile.talk;
    const std::pair<Id, Id> pair = std::minmax(key.sender, key.receiver);
    if (pair.second != nobody && (talk.size() < most_pairs || talk.contains(pair))) ++talk[pair];
}

void Station::accept(const Envelope& envelope, hitwarp::Bytes payload) {
    if (envelope.key < gvt_) {
        hitwarp::environment_error("internal error: a message has arrived from before GVT");
    }
    const Role role = envelope.is_anti != 0 ? Role::anti : Role::foreign;
    auto* event =
        static_cast<Event*>(lsm_.store.create_untracked(sizeof(Event) + payload.size(), role));
    event->size = envelope.size;
    event->kind = envelope.kind;
    event->key = envelope.key;
    event->serial = envelope.serial;
    std::ranges::copy(payload, event->payload());
    if (role == Role::anti && allows_slip_) reject_slip_with_history();
    if (!keeps_history_ && latest_ >= event->key) admit_late(*event);
    lsm_.events.push(event);
    if (role == Role::anti) history_.note_garbage(2);
    if (keeps_history_) make_way_for(envelope.key);
}

// Undoes whatever the receiver's unit has done from `key` on.
void Station::make_way_for(const Key& key) {
    Unit& unit = history_.unit_of(key.receiver);
    if (!unit.has_passed(key) && key >= unit.coast_until) [[likely]]
        return;
    const std::size_t known = unit.doubtful.size();
    rewind(unit, key);
    if (is_lazy_) {
        for (std::size_t i = known; i < unit.doubtful.size(); ++i) remind(*unit.doubtful[i]);
    } else {
        cancel_from(unit, key);
    }
}

void Station::rewind(Unit& unit, const Key& straggler) {
    unit.coast_until = straggler;
    history_.drop_lines(unit, straggler);
    if (!unit.has_passed(straggler)) return;
    const TaskScope task(Task::rollback);
    ++conclusion_.counters.rollbacks;
    if (profiles_ && !last_gvt_) ++conclusion_.profile.rollbacks[straggler.receiver];
    checkpoint_ = nullptr;
    tuner_.note_rollback(history_.roll_back(unit, straggler));
    const auto is_undone = [&](const Halt& halt) {
        return &history_.unit_of(halt.key.receiver) == &unit;
    };
    if (std::erase_if(halts_, is_undone) > 0) update_limit();
}

// The reminder comes up right after the event that sent the message would have run again. While
// it is pending it also keeps GVT from passing the anti-message that may follow.
void Station::remind(const Event& sent) {
    auto* reminder = static_cast<Event*>(lsm_.store.create_untracked(sizeof(Event), Role::review));
    reminder->key = cause_of(sent);
    reminder->serial = ~std::uint64_t{0};
    lsm_.events.push(reminder);
}

void Station::review(Event* reminder) {
    const Key key = reminder->key;
    lsm_.store.discard(reminder);
    if (last_gvt_) return;
    Unit& unit = history_.unit_of(key.receiver);
    while (!unit.doubtful.empty() && key >= cause_of(*unit.doubtful.back())) {
        Event* sent = unit.doubtful.back();
        unit.doubtful.pop_back();
        if (cause_of(*sent) < unit.coast_until) reject_unrepeatable(cause_of(*sent));
        cancel(sent);
    }
}

// An anti-message to a unit of this LSM may cause more of them. They queue up, because a
// recursion could be as deep as the chain of messages is long.
void Station::cancel_from(Unit& unit, const Key& straggler) {
    const bool is_outermost = to_cancel_.empty();
    const auto kept = std::ranges::find_if(
        unit.doubtful, [&](const Event* sent) { return cause_of(*sent) < straggler; });
    to_cancel_.insert(to_cancel_.end(), std::make_reverse_iterator(kept), unit.doubtful.rend());
    unit.doubtful.erase(unit.doubtful.begin(), kept);
    if (!is_outermost) return;
    // NOLINTNEXTLINE(modernize-loop-convert): it grows meanwhile
    for (std::size_t i = 0; i < to_cancel_.size(); ++i) cancel(to_cancel_[i]);
    to_cancel_.clear();
}

void Station::cancel(Event* sent) {
    const Envelope anti = envelope_of(*sent, true);
    lsm_.store.discard(sent);
    ++conclusion_.counters.anti_messages;
    route(anti, {});
}

void Station::reject_unrepeatable(const Key& cause) const {
    hitwarp::fault(lsm_.running() ? std::string(unrepeatable)
                                  : lsm_.with_context(unrepeatable, cause));
}

}  // namespace oopdes::detail
