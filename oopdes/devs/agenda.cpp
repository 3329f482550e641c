#include "oopdes/devs/agenda.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>

namespace devs::detail {

void Agenda::add(std::vector<Appointment>& appointments) {
    const auto is_earlier = [](const Appointment& a, const Appointment& b) {
        return a.time < b.time;
    };
    if (!std::ranges::is_sorted(appointments, is_earlier)) {
        boost::sort::pdqsort_branchless(appointments.begin(), appointments.end(), is_earlier);
    }
    for (auto first = appointments.begin(); first != appointments.end();) {
        const auto end = std::find_if(first, appointments.end(), [&](const Appointment& later) {
            return later.time != first->time;
        });
        Entry entry{first->time, first->atomic, static_cast<Number>(end - first), {}};
        if (entry.count > 1) {
            entry.several = oopdes::Ref<Several>::make(entry.count * sizeof(Number));
            std::transform(first, end, reinterpret_cast<Number*>(entry.several.edit_extra()),
                           [](const Appointment& one) { return one.atomic; });
        }
        heap_.push(entry);
        first = end;
    }
    size_ += appointments.size();
    appointments.clear();
}

void Agenda::pop() {
    if (heap_.top().several) heap_.top().several.free();
    size_ -= heap_.top().count;
    heap_.pop();
}

void Agenda::take_due(Time now, const Structure& structure, std::vector<Number>& due) {
    due.clear();
    for (; first_time() <= now; pop()) {
        const Entry& entry = heap_.top();
        const Number* first = entry.several
                                  ? reinterpret_cast<const Number*>(entry.several.extra().data())
                                  : &entry.atomic;
        due.insert(due.end(), first, first + entry.count);
    }
    if (!std::ranges::is_sorted(due)) boost::sort::pdqsort(due.begin(), due.end());
    due.erase(std::unique(due.begin(), due.end()), due.end());
    std::erase_if(due, [&](Number atomic) { return structure.seats[atomic]->next != now; });
}

void Agenda::tidy(const Structure& structure, const BlockPlan& block,
                  std::vector<Appointment>& scratch) {
    if (size_ < 3 * block.atomics.size() + 64) return;
    while (!heap_.empty()) pop();
    for (const Number atomic : block.atomics) {
        const Time time = structure.seats[atomic]->next;
        if (time < forever) scratch.push_back({time, atomic});
    }
    add(scratch);
}

}  // namespace devs::detail
