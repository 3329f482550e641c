// The past of an LSM's units, as far as it can still change: checkpoints, copies of the messages
// sent to other units, and lines of output. It rolls units back and collects their fossils.
// An LSM with a chronicle is one unit, whose checkpoints are the episodes.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/parallel/chronicle.hpp"
#include "oopdes/parallel/mail.hpp"

namespace oopdes::detail {

// A checkpoint of a unit, with the events that have run under it.
struct Interval : Checkpoint {
    Interval* older;
    Interval* newer;
    Key last;  // the latest of them
    std::uint32_t events;
    std::uint32_t increments;  // of model time
    std::uint32_t next_look;   // the number of events at which it may be full
};

struct alignas(64) Unit {
    Interval* newest = nullptr;
    Interval* oldest = nullptr;
    Key coast_until = Key::first_at(-forever);  // events below it have had their effects
    bool is_listed = false;                     // among the units that have a past
    // Messages whose sending was undone but which are not cancelled yet; the earliest is last.
    std::vector<Event*> doubtful;
    std::vector<Line> lines;
    std::vector<std::uint64_t> line_epochs;  // with a chronicle: of the episode of each

    bool has_passed(const Key& key) const { return newest && newest->last >= key; }
    bool is_coasting_at(const Key& key) const { return key < coast_until; }
};

class History {
public:
    History(Lsm& lsm, std::uint32_t units) : lsm_(lsm), units_(units) {}

    Unit& unit_of(Id id) { return units_.empty() ? whole_ : units_[lsm_.location(id).unit]; }

    // For an LSM that takes no checkpoints, and so needs a unit only for its lines.
    Unit& keep_lines_only() {
        is_kept_ = false;
        units_.clear();
        return whole_;
    }
    bool is_kept() const { return is_kept_; }

    Unit& keep_chronicle() {
        chronicle_.emplace(lsm_);
        inland_ = nullptr;
        units_.clear();
        return whole_;
    }
    Chronicle* chronicle() { return chronicle_ ? &*chronicle_ : nullptr; }

    // The inland's open checkpoint outlasts GVT, since a new one would copy all of it again.
    void keep_inland() { inland_ = &units_[Mapping::inland]; }
    bool has_inland() const { return inland_ != nullptr; }
    bool is_inland(const Unit& unit) const { return &unit == inland_; }

    // For an event that runs outside the chronicle, since nothing can come before it.
    void commit_at_once() { ++committed_events_; }

    // Puts the episode's event back into the event list, and takes back its messages and lines.
    void revive(const Chronicle::Episode& episode);

    Interval* take_checkpoint(Unit& unit);

    // Restores the unit's latest checkpoint from before `straggler`, and puts the events since then
    // back into the event list. Returns their number.
    std::uint64_t roll_back(Unit& unit, const Key& straggler);

    void add_line(Unit& unit, Line line);
    void drop_lines(Unit& unit, const Key& from);

    // Frees all that lies before `gvt`, and moves the lines from before it to `lines`.
    // With `spares_inland`, that does not go for the inland's open checkpoint.
    void fossil_collect(const Key& gvt, std::vector<Line>& lines, bool spares_inland = false);

    // Drops what is left of cancelled events, once that is a large part of the event list.
    void note_garbage(std::size_t events) { garbage_ += events; }
    void purge_if_littered();

    // Once all before `end` is committed, and all else undone. See Driver::clear_up.
    void clear_up(Time end);

    // The first event, after dropping the dead ones and the annihilated pairs before it.
    Event* first_event() {
        Event* event = lsm_.events.first();
        while (event && is_garbage(*event)) {
            drop_first(event);
            event = lsm_.events.first();
        }
        return event;
    }

    std::span<Unit> units() { return units_; }
    const std::vector<Unit*>& units_with_past() const { return listed_; }
    bool has_lines() const { return line_bytes_ > 0; }
    std::size_t line_bytes() const { return line_bytes_; }
    std::size_t bytes() const {
        return lsm_.store.history_bytes() + line_bytes_ + (chronicle_ ? chronicle_->bytes() : 0);
    }
    std::uint64_t committed_events() const {
        return is_kept_ ? committed_events_ + settled_ : lsm_.processed();
    }

private:
    static bool is_garbage(const Event& event) {
        return event.role == Role::dead || event.role == Role::anti;
    }
    std::vector<Event*> take_live_events();
    void drop_first(Event* event);
    void revive(Unit& unit, MemoryBlock* retired);
    void collect_episodes(const Key& gvt, std::vector<Line>& lines);
    void commit_intervals(Unit& unit, const Key& gvt, const Interval* spared);
    void settle_inland(const Key& gvt);
    void commit_lines(Unit& unit, const Key& gvt, std::vector<Line>& lines);

    Lsm& lsm_;
    std::vector<Unit> units_;  // none if the whole LSM is one
    Unit whole_;
    bool is_kept_ = true;
    std::optional<Chronicle> chronicle_;
    std::vector<Unit*> listed_;
    std::vector<Checkpoint*> fossils_;  // kept for its memory
    std::size_t line_bytes_ = 0;
    std::size_t garbage_ = 0;
    std::uint64_t committed_events_ = 0;

    // How far the inland's oldest checkpoint had come at an earlier GVT.
    struct Mark {
        std::uint64_t epoch = 0;
        Key last;
        std::uint64_t events = 0;
    };
    Unit* inland_ = nullptr;
    Mark mark_;
    std::uint64_t settled_ = 0;  // of its events, those that are known to lie before GVT
};

}  // namespace oopdes::detail
