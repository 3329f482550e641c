#include "oopdes/parallel/rollback.hpp"

#include <algorithm>
#include <cstring>

#include "lib/invariant.hpp"

namespace oopdes::detail {
namespace {

// The sender's copy of a message has the key of the event that sent it after its payload.
void set_cause(Event& sent, const Key& cause) {
    std::memcpy(sent.payload() + sent.size, &cause, sizeof cause);
}

Key cause_of(const Event& sent) {
    Key cause;
    std::memcpy(&cause, sent.bytes().data() + sent.size, sizeof cause);
    return cause;
}

bool has_same_contents(const Event& a, const Event& b) {
    return a.kind == b.kind && std::ranges::equal(a.bytes(), b.bytes());
}

}  // namespace

Rollback::Rollback(Lsm& lsm, History& history, Cancellation cancellation, Counters& counters,
                   Client& client)
    : lsm_(lsm),
      history_(history),
      counters_(counters),
      client_(client),
      is_lazy_(cancellation == Cancellation::lazy) {}

// Rolling back.

void Rollback::make_way_for(const Key& key) {
    if (const Chronicle* chronicle = history_.chronicle()) {
        if (chronicle->has_passed(key)) rewind_episodes(key, false);
        return;
    }
    Unit& unit = history_.unit_of(key.receiver);
    if (!unit.has_passed(key) && !unit.is_coasting_at(key)) [[likely]]
        return;
    const std::size_t known = unit.doubtful.size();
    rewind(unit, key);
    if (is_lazy_) {
        for (std::size_t i = known; i < unit.doubtful.size(); ++i) plan_review(*unit.doubtful[i]);
    } else {
        cancel_from(unit, key);
    }
}

void Rollback::rewind_all(const Key& end) {
    if (history_.chronicle()) return rewind_episodes(end, true);
    for (Unit* unit : history_.units_with_past()) {
        if (unit->has_passed(end)) rewind(*unit, end);
    }
}

// The undone events are back in the event list, and what they sent is among the doubtful.
void Rollback::rewind(Unit& unit, const Key& straggler) {
    unit.coast_until = straggler;
    history_.drop_lines(unit, straggler);
    if (!unit.has_passed(straggler)) return;
    const TaskScope task(Task::rollback);
    ++counters_.rollbacks;
    client_.on_undoing([&](const Key& key) { return &history_.unit_of(key.receiver) == &unit; });
    client_.on_rollback(straggler, history_.roll_back(unit, straggler));
}

// Only the last event of an episode can have halted the run.
void Rollback::rewind_episodes(const Key& straggler, bool all) {
    const TaskScope task(Task::rollback);
    std::vector<Event*>& doubtful = history_.unit_of(0).doubtful;
    const auto known = std::ssize(doubtful);
    std::uint64_t undone = 0;
    const auto undoing = [&](const Chronicle::Episode& episode) {
        undone += episode.events;
        history_.revive(episode);
        client_.on_undoing([&](const Key& key) { return key == episode.last; });
    };
    Chronicle& chronicle = *history_.chronicle();
    history_.note_garbage(all ? chronicle.roll_back_all(straggler, undoing)
                              : chronicle.roll_back(straggler, undoing));
    if (undone == 0) return;
    ++counters_.rollbacks;
    client_.on_rollback(straggler, undone);
    if (std::ssize(doubtful) == known) return;
    const auto added = doubtful.begin() + known;
    std::for_each(added, doubtful.end(), [&](const Event* sent) { plan_review(*sent); });
    const auto is_later = [](const Event* a, const Event* b) {
        return cause_of(*b) < cause_of(*a);
    };
    std::stable_sort(added, doubtful.end(), is_later);
    std::inplace_merge(doubtful.begin(), added, doubtful.end(), is_later);
}

// Coasting forward, and sending again.

bool Rollback::was_sent_before(Unit& unit, const Event& message) {
    constexpr std::ptrdiff_t longest_search = 32;
    const Key cause = lsm_.running_key();
    const bool is_coasting = unit.is_coasting_at(cause);
    std::vector<Event*>& doubtful = unit.doubtful;
    const auto end = doubtful.rbegin() + std::min(std::ssize(doubtful), longest_search);
    const auto match = std::find_if(doubtful.rbegin(), end, [&](const Event* sent) {
        return sent->key == message.key && (is_coasting || has_same_contents(*sent, message));
    });
    if (match == end) {
        if (is_coasting) reject_unrepeatable(cause);
        return false;
    }
    Event* sent = *match;
    doubtful.erase(std::next(match).base());
    set_cause(*sent, cause);
    lsm_.store.retire(sent);
    if (!is_coasting) ++counters_.lazy_hits;
    return true;
}

void Rollback::remember(const Event& message) {
    const std::size_t bytes = sizeof(Event) + message.size + sizeof(Key);
    auto* copy = static_cast<Event*>(lsm_.store.create_untracked(bytes, Role::sent));
    copy->size = message.size;
    copy->kind = message.kind;
    copy->key = message.key;
    copy->serial = message.serial;
    std::memcpy(copy->payload(), message.bytes().data(), message.size);
    set_cause(*copy, lsm_.running_key());
    lsm_.store.retire(copy);
}

void Rollback::reject_unrepeatable(const Key& cause) const {
    hitwarp::fault(lsm_.is_in_event() ? std::string(unrepeatable)
                                      : lsm_.with_context(unrepeatable, cause));
}

// Lazy cancellation.

// The reminder comes up right after the event that sent the message would have run again. While
// it is pending it also keeps GVT from passing the anti-message that may follow.
void Rollback::plan_review(const Event& sent) {
    auto* reminder = static_cast<Event*>(lsm_.store.create_untracked(sizeof(Event), Role::review));
    reminder->key = cause_of(sent);
    reminder->serial = ~std::uint64_t{0};
    lsm_.events.push(reminder);
}

void Rollback::review(Event* reminder) {
    const Key key = reminder->key;
    lsm_.store.discard(reminder);
    Unit& unit = history_.unit_of(key.receiver);
    while (!unit.doubtful.empty() && key >= cause_of(*unit.doubtful.back())) {
        Event* sent = unit.doubtful.back();
        unit.doubtful.pop_back();
        if (unit.is_coasting_at(cause_of(*sent))) reject_unrepeatable(cause_of(*sent));
        cancel(sent);
    }
}

// Aggressive cancellation.

// An anti-message to a unit of this LSM may cause more of them. They queue up, because a
// recursion could be as deep as the chain of messages is long.
void Rollback::cancel_from(Unit& unit, const Key& straggler) {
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

void Rollback::cancel_doubtful() {
    for (Unit& unit : history_.units()) unit.coast_until = Key::first_at(-forever);
    for (Unit& unit : history_.units()) {
        for (Event* sent : std::exchange(unit.doubtful, {})) cancel(sent);
    }
}

void Rollback::cancel(Event* sent) {
    HITWARP_ALWAYS(sent->role == Role::sent);
    const Envelope anti = Envelope::cancelling(*sent);
    lsm_.store.discard(sent);
    ++counters_.anti_messages;
    client_.send(anti, {});
}

}  // namespace oopdes::detail
