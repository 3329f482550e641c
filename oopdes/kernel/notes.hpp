// A note is a message without delay, within a unit, that has no payload but a record. Most calls
// and returns are notes. They are events like any other, with a key and a place in the order, but
// as long as nothing else happens at their instant they need no block and never see the event list.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "oopdes/kernel/event.hpp"

namespace oopdes {

class SimProcess;

namespace detail {

struct Note {
    // Does what the receiver's `handle` would do for an event of this kind with this record.
    using Deliver = void (*)(SimProcess& receiver, MemoryBlock* record);

    SimProcess* receiver;
    Deliver deliver;
    MemoryBlock* record;
    std::uint32_t depth;
    Id sender;
    std::uint32_t nth;
    Kind kind;
};

// The notes that an event has caused, in order. The first place stands for that event itself.
class Notes {
public:
    Notes() = default;
    Notes(const Notes&) = delete;
    Notes& operator=(const Notes&) = delete;

    void begin(std::uint32_t depth) { places_[0].depth = depth; }
    void reset() {
        running_ = places_.data();
        end_ = running_ + 1;
    }

    bool has_had_any() const { return end_ != places_.data() + 1; }
    bool is_note_running() const { return running_ != places_.data(); }
    const Note& running() const { return *running_; }
    bool has_next() const { return running_ + 1 != end_; }
    const Note& next() const { return running_[1]; }
    const Note& take_next() { return *++running_; }

    // Fill it, and then call `sort_in` unless it is deeper than the one before. If it is the last
    // that fits, call `drain` too.
    Note& add() { return *end_++; }
    void take_back() { --end_; }
    bool is_last(const Note& note) const { return &note == &places_.back(); }

    // Senders run in the order of their causes, which need not be that of their numbers.
    void sort_in() {
        for (Note* note = end_ - 1; note[-1].depth == note->depth && note[-1].sender > note->sender;
             --note)
            std::swap(note[-1], *note);
    }

    // Removes those that have not run.
    template <class Visit>
    void drain(Visit visit) {
        while (has_next()) visit(*--end_);
    }

private:
    std::array<Note, 48> places_{};
    Note* running_ = places_.data();
    Note* end_ = running_ + 1;
};

}  // namespace detail
}  // namespace oopdes
