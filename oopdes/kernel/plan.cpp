#include "oopdes/kernel/plan.hpp"

#include <algorithm>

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
    non_event_messages += other.non_event_messages;
    slipped_events += other.slipped_events;
    total_slip += other.total_slip;
    largest_slip = std::max(largest_slip, other.largest_slip);
    moves += other.moves;
    moved_simprocesses += other.moved_simprocesses;
    snapshots += other.snapshots;
    snapshot_seconds += other.snapshot_seconds;
    return *this;
}

}  // namespace oopdes
