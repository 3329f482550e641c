#include "oopdes/parallel/history.hpp"

#include <algorithm>

namespace oopdes::detail {
namespace {

std::size_t bytes_of(const Line& line) {
    return sizeof line + line.text.size();
}

}  // namespace

Interval* History::take_checkpoint(Unit& unit) {
    Interval* interval = lsm_.store.new_checkpoint<Interval>();
    interval->events = interval->increments = interval->next_look = 0;
    interval->older = unit.newest;
    interval->newer = nullptr;
    (unit.newest ? unit.newest->newer : unit.oldest) = interval;
    unit.newest = interval;
    if (!std::exchange(unit.is_listed, true)) listed_.push_back(&unit);
    return interval;
}

std::uint64_t History::roll_back(Unit& unit, const Key& straggler) {
    std::uint64_t undone = 0;
    while (unit.has_passed(straggler)) {
        Interval* interval = unit.newest;
        unit.newest = interval->older;
        HITWARP_DEBUG(!unit.newest || unit.newest->epoch < interval->epoch);
        (unit.newest ? unit.newest->newer : unit.oldest) = nullptr;
        undone += interval->events;
        revive(unit, interval->retired);
        garbage_ += lsm_.store.undo(interval);
    }
    return undone;
}

// Released records need nothing: they were never overwritten.
void History::revive(Unit& unit, MemoryBlock* retired) {
    for (MemoryBlock* block = retired; block; block = block->next) {
        if (block->role == Role::sent) {
            unit.doubtful.push_back(static_cast<Event*>(block));
        } else if (!block->is_record()) {
            lsm_.events.push(static_cast<Event*>(block));
        }
    }
}

void History::revive(const Chronicle::Episode& episode) {
    revive(whole_, episode.retired);
    std::vector<std::uint64_t>& epochs = whole_.line_epochs;
    const auto [first, last] = std::ranges::equal_range(epochs, episode.epoch);
    const auto lines = whole_.lines.begin() + (first - epochs.begin());
    for (const Line& line : std::span(lines, lines + (last - first))) line_bytes_ -= bytes_of(line);
    whole_.lines.erase(lines, lines + (last - first));
    epochs.erase(first, last);
}

void History::add_line(Unit& unit, Line line) {
    line_bytes_ += bytes_of(line);
    unit.lines.push_back(std::move(line));
    if (chronicle_) return unit.line_epochs.push_back(lsm_.store.epoch_so_far());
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

void History::collect_episodes(const Key& gvt, std::vector<Line>& lines) {
    committed_events_ += chronicle_->fossil_collect(gvt);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < whole_.lines.size(); ++i) {
        if (Line& line = whole_.lines[i]; line.key < gvt) {
            line_bytes_ -= bytes_of(line);
            lines.push_back(std::move(line));
        } else {
            std::swap(whole_.lines[kept], line);
            whole_.line_epochs[kept++] = whole_.line_epochs[i];
        }
    }
    whole_.lines.resize(kept);
    whole_.line_epochs.resize(kept);
}

void History::commit_intervals(Unit& unit, const Key& gvt, const Interval* spared) {
    while (unit.oldest && unit.oldest != spared && unit.oldest->last < gvt) {
        Interval* interval = unit.oldest;
        unit.oldest = interval->newer;
        (unit.oldest ? unit.oldest->older : unit.newest) = nullptr;
        committed_events_ += interval->events;
        if (is_inland(unit)) settled_ -= std::min<std::uint64_t>(settled_, interval->events);
        __builtin_prefetch(interval->retired);
        fossils_.push_back(interval);
    }
}

// A checkpoint of the inland spans many rounds, and yet each of them should show progress.
void History::settle_inland(const Key& gvt) {
    const Interval* oldest = inland_->oldest;
    if (!oldest) return;
    if (mark_.epoch == oldest->epoch) {
        if (mark_.last >= gvt) return;
        settled_ = std::max(settled_, mark_.events);
    }
    mark_ = {oldest->epoch, oldest->last, oldest->events};
}

void History::fossil_collect(const Key& gvt, std::vector<Line>& lines, bool spares_inland) {
    if (chronicle_) return collect_episodes(gvt, lines);
    const Interval* spared = inland_ && spares_inland ? inland_->newest : nullptr;
    std::erase_if(listed_, [&](Unit* unit) {
        commit_intervals(*unit, gvt, spared);
        if (has_lines()) commit_lines(*unit, gvt, lines);
        unit->is_listed = unit->oldest || (has_lines() && !unit->lines.empty());
        return !unit->is_listed;
    });
    lsm_.store.forget(fossils_);
    fossils_.clear();
    if (inland_) settle_inland(gvt);
}

void History::drop_first(Event* event) {
    lsm_.events.remove_first();
    if (event->role == Role::anti) {
        Event* cancelled = lsm_.events.first();
        HITWARP_ALWAYS(cancelled && cancelled->key == event->key &&
                       cancelled->serial == event->serial);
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
    for (Event* event : take_live_events()) lsm_.events.push(event);
}

std::vector<Event*> History::take_live_events() {
    std::vector<Event*> live;
    while (Event* event = first_event()) {
        lsm_.events.remove_first();
        live.push_back(event);
    }
    return live;
}

// What the undone events have sent needs no anti-message: its receiver knows it by its time.
void History::clear_up(Time end) {
    for (Event* event : take_live_events()) {
        const bool is_void =
            event->role == Role::review || (event->role == Role::foreign && event->key.sent >= end);
        is_void ? lsm_.store.discard(event) : lsm_.events.push(event);
    }
    const auto drop_copies = [&](Unit& unit) {
        for (Event* sent : std::exchange(unit.doubtful, {})) lsm_.store.discard(sent);
    };
    std::ranges::for_each(units_, drop_copies);
    drop_copies(whole_);
    HITWARP_ALWAYS(lsm_.store.history_bytes() == 0);
    lsm_.forget_checkpoints();
}

}  // namespace oopdes::detail
