#include "oopdes/kernel/driver.hpp"

#include <algorithm>

namespace oopdes::detail {

void Profile::merge(const Profile& other) {
    for (const auto& [lsm, share] : other.shares) {
        shares[lsm].committed_events += share.committed_events;
        shares[lsm].messages += share.messages;
        shares[lsm].waiting_seconds += share.waiting_seconds;
    }
    for (const auto& [pair, count] : other.talk) talk[pair] += count;
    for (const auto& [id, count] : other.rollbacks) rollbacks[id] += count;
    for (std::size_t task = 0; task < samples.size(); ++task) samples[task] += other.samples[task];
}

// All LSMs agree on how the run ended, but only one knows the fault.
void Conclusion::merge(const Conclusion& other) {
    if (other.halted_at) halted_at = other.halted_at;
    if (other.paused_at) paused_at = other.paused_at;
    if (other.fault) fault = other.fault;
    out_of_events = out_of_events || other.out_of_events;
    counters += other.counters;
    is_exact = is_exact && other.is_exact;
    lacks_lookahead = lacks_lookahead || other.lacks_lookahead;
    profile.merge(other.profile);
    last_active = std::max(last_active, other.last_active);
}

Ending Conclusion::ending(const Limits& limits) const {
    if (fault) throw hitwarp::Error(fault->status, fault->message, fault->place);
    if (halted_at) return {*halted_at, false};
    return {limits.until == forever ? last_active : limits.until, out_of_events};
}

}  // namespace oopdes::detail
