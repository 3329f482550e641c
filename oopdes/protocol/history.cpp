#include "oopdes/protocol/history.hpp"

#include <algorithm>
#include <cstring>

namespace oopdes::detail {
namespace {

std::size_t bytes_of(const Line& line) {
    return sizeof line + line.text.size();
}

}  // namespace

Event* copy_with_cause(Store& store, const Event& event, const Key& cause) {
    const std::size_t bytes = sizeof(Event) + event.size + sizeof cause;
    auto* copy = static_cast<Event*>(store.create_untracked(bytes, Role::sent));
    copy->size = event.size;
    copy->kind = event.kind;
    copy->key = event.key;
    copy->serial = event.serial;
    std::memcpy(copy->payload(), event.bytes().data(), event.size);
    std::memcpy(copy->payload() + event.size, &cause, sizeof cause);
    return copy;
}

Key cause_of(const Event& sent) {
    Key cause;
    std::memcpy(&cause, sent.bytes().data() + sent.size, sizeof cause);
    return cause;
}

Checkpoint* History::take_checkpoint(Unit& unit) {
    Checkpoint* checkpoint = lsm_.store.new_checkpoint();
    checkpoint->older = unit.newest;
    checkpoint->newer = nullptr;
    (unit.newest ? unit.newest->newer : unit.oldest) = checkpoint;
    unit.newest = checkpoint;
    if (!std::exchange(unit.is_listed, true)) listed_.push_back(&unit);
    return checkpoint;
}

std::uint64_t History::roll_back(Unit& unit, const Key& straggler) {
    std::uint64_t undone = 0;
    while (unit.has_passed(straggler)) {
        Checkpoint* checkpoint = unit.newest;
        unit.newest = checkpoint->older;
        (unit.newest ? unit.newest->newer : unit.oldest) = nullptr;
        undone += checkpoint->events;
        revive(unit, checkpoint->retired);
        garbage_ += lsm_.store.undo(checkpoint);
    }
    return undone;
}

// Released records need nothing: they were never overwritten.
void History::revive(Unit& unit, Block* retired) {
    for (Block* block = retired; block; block = block->next) {
        if (block->role == Role::sent) {
            unit.doubtful.push_back(static_cast<Event*>(block));
        } else if (block->role != Role::record) {
            lsm_.events.push(static_cast<Event*>(block));
        }
    }
}

void History::add_line(Unit& unit, Line line) {
    line_bytes_ += bytes_of(line);
    unit.lines.push_back(std::move(line));
    if (!std::exchange(unit.is_listed, true)) listed_.push_back(&unit);
}

void History::drop_lines(Unit& unit, const Key& from) {
    while (!unit.lines.empty() && unit.lines.back().key >= from) {
        line_bytes_ -= bytes_of(unit.lines.back());
        unit.lines.pop_back();
    }
}

void History::commit_lines(Unit& unit, const Key& gvt, std::vector<Line>& lines) {
    auto line = unit.lines.begin();
    for (; line != unit.lines.end() && line->key < gvt; ++line) {
        line_bytes_ -= bytes_of(*line);
        lines.push_back(std::move(*line));
    }
    unit.lines.erase(unit.lines.begin(), line);
}

void History::fossil_collect(const Key& gvt, std::vector<Line>& lines) {
    std::erase_if(listed_, [&](Unit* unit) {
        while (unit->oldest && unit->oldest->last < gvt) {
            Checkpoint* checkpoint = unit->oldest;
            unit->oldest = checkpoint->newer;
            (unit->oldest ? unit->oldest->older : unit->newest) = nullptr;
            committed_events_ += checkpoint->events;
            __builtin_prefetch(checkpoint->retired);
            fossils_.push_back(checkpoint);
        }
        if (has_lines()) commit_lines(*unit, gvt, lines);
        unit->is_listed = unit->oldest || (has_lines() && !unit->lines.empty());
        return !unit->is_listed;
    });
    lsm_.store.forget(fossils_);
    fossils_.clear();
}

void History::drop_first(Event* event) {
    lsm_.events.remove_first();
    if (event->role == Role::anti) {
        Event* cancelled = lsm_.events.first();
        if (!cancelled || cancelled->key != event->key || cancelled->serial != event->serial) {
            hitwarp::environment_error("internal error: an anti-message has no event to cancel");
        }
        lsm_.events.remove_first();
        lsm_.store.discard(cancelled);
        --garbage_;
    }
    lsm_.store.discard(event);
    --garbage_;
}

void History::purge_if_littered() {
    constexpr std::size_t tolerated = 256;
    if (2 * garbage_ < lsm_.events.size() + tolerated) return;
    std::vector<Event*> live;
    while (Event* event = first_event()) {
        lsm_.events.remove_first();
        live.push_back(event);
    }
    for (Event* event : live) lsm_.events.push(event);
}

}  // namespace oopdes::detail
