// When the atomics of a block are due. Those scheduled in one step for one time share an entry, so
// a step of a million cells costs the heap no more than a step of one.
//
// An entry is never taken back: it counts only if its atomic is still due at that time.
#pragma once

#include <vector>

#include "oopdes/devs/structure.hpp"
#include "oopdes/state/records.hpp"

namespace devs::detail {

struct Appointment {
    Time time;
    Number atomic;
};

class Agenda {
public:
    // It may be too early, but is never too late.
    Time first_time() const { return heap_.empty() ? forever : heap_.top().time; }

    // Leaves `appointments` empty.
    void add(std::vector<Appointment>& appointments);

    // Gives the atomics that are due now, in order.
    void take_due(Time now, const Structure& structure, std::vector<Number>& due);

    // Starts afresh once most entries no longer count. `scratch` is empty before and after.
    void tidy(const Structure& structure, const BlockPlan& block,
              std::vector<Appointment>& scratch);

private:
    struct alignas(8) Several {};  // their numbers follow
    struct Entry {
        Time time;
        Number atomic;
        Number count;
        oopdes::Ref<Several> several;

        bool operator<(const Entry& other) const { return time < other.time; }
    };

    void pop();

    oopdes::Heap<Entry> heap_;
    std::size_t size_ = 0;
};

}  // namespace devs::detail
