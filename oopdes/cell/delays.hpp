// Results on their way to becoming visible. Each cell has a slot with a time and a value in flat
// arrays: one for each port under transport delay, and one for all under inertial delay. Further
// results of a transport cell wait in a list behind the slot.
#pragma once

#include <span>
#include <vector>

#include "lib/function_ref.hpp"
#include "oopdes/cell/timers.hpp"
#include "oopdes/cell/timetable.hpp"
#include "oopdes/state/records.hpp"

namespace cell::detail {

// Takes a cell's index, a port and a value.
using Visitor = hitwarp::FunctionRef<void(std::size_t, std::size_t, std::span<const double>)>;

class Delays {
public:
    Delays(const Blueprint& blueprint, Cells& cells, const Journal& journal);

    double next_time() const { return timetable_.first(); }

    // Schedules the results of an evaluation that are changes.
    void accept(const Frame& frame, double now);

    // Lists what is due next at the indices from `first` up to `end`, in order.
    void for_each_due(std::size_t first, std::size_t end, Visitor visit) const;

    // Makes it visible, and calls `shown(word, mask)`.
    template <class Shown>
    void take_due(const Shown& shown) {
        timetable_.take_due([&](std::size_t word) {
            Mask all = 0;
            for (Slots& slots : slots_) all |= take_due(slots, word);
            shown(word, all);
            return earliest_in(word);
        });
    }

private:
    // Its value follows. A list is a ring in the order of times, and known by its last entry.
    struct Entry {
        oopdes::Ref<Entry> next;
        double time;
    };
    using List = oopdes::Ref<Entry>;

    struct Slots {
        std::size_t first_plane;
        std::size_t end_plane;
        Timers timers;
        Mask* queued = nullptr;  // the cells with a list
        List* lists = nullptr;
    };

    Mask changes(const Frame& frame, std::size_t port);
    bool crosses_quantum(const Frame& frame, std::size_t lane, std::size_t port);
    void accept_word(const Frame& frame, std::size_t port, Mask mask, double now);
    void accept_cell(const Frame& frame, std::size_t port, std::size_t lane, double now);
    void start(Slots& slots, std::size_t index, double time);
    void enqueue(Slots& slots, const Frame& frame, std::size_t lane, double time);
    void insert(Slots& slots, std::size_t index, List entry, bool is_first);
    void move_up(Slots& slots, std::size_t index);
    Mask take_due(Slots& slots, std::size_t word);
    double earliest_in(std::size_t word) const;

    const Description& description_;
    const Planes kinds_;
    const bool is_inertial_;
    Cells& cells_;
    const Journal& journal_;
    Timetable timetable_;
    std::vector<Slots> slots_;
    std::vector<double*> pending_;
    double* const* compared_;   // with a result
    double* quanta_ = nullptr;  // where they change
};

}  // namespace cell::detail
