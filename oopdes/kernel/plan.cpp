#include "oopdes/kernel/plan.hpp"

namespace oopdes {

Counters& Counters::operator+=(const Counters& other) {
    committed_events += other.committed_events;
    processed_events += other.processed_events;
    rollbacks += other.rollbacks;
    checkpoints += other.checkpoints;
    fossil_collections += other.fossil_collections;
    gvt_rounds += other.gvt_rounds;
    anti_messages += other.anti_messages;
    lazy_hits += other.lazy_hits;
    return *this;
}

}  // namespace oopdes
