#include "oopdes/kernel/event_list.hpp"

#include "lib/arena.hpp"

namespace oopdes::detail {

bool EventList::breaks_tie(const Event* a, const Event* b) {
    return comes_before(*a, *b);
}

void EventList::grow() {
    const hitwarp::OutsideArena outside;
    heap_.resize(2 * size_ + 64);
}

}  // namespace oopdes::detail
