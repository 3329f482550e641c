// What a station makes final as GVT advances: output, halts, and the end of the run.
#include <algorithm>

#include "oopdes/protocol/station.hpp"

namespace oopdes::detail {

void Station::write(Channel channel, std::string_view line) {
    const Key& key = lsm_.running()->key;
    if (key >= unit_->coast_until) history_.add_line(*unit_, {key, channel, std::string(line)});
}

void Station::halt(std::optional<Fault> fault) {
    const Key& key = lsm_.running()->key;
    // An event that is coasting went well the first time, and may be committed already.
    if (key < unit_->coast_until) hitwarp::fault(lsm_.with_context(unrepeatable, key));
    std::erase_if(halts_, [&](const Halt& earlier) { return earlier.key == key; });
    halts_.push_back({key, std::move(fault)});
    update_limit();
}

void Station::update_limit() {
    checkpoint_ = nullptr;
    limit_ = end_;
    for (const Halt& halt : halts_) limit_ = std::min(limit_, halt.key);
    bound_ = std::min(allowed_, limit_);
}

Estimate Station::local_estimate() {
    Estimate estimate{.has_lines = history_.has_lines(),
                      .out_of_time = cpu_.is_spent(),
                      .committed_events = committed_events()};
    const Event* next = lsm_.running() ? lsm_.running() : history_.first_event();
    if (next) estimate.bound = next->key;
    if (limit_ < end_ && !lsm_.running() && estimate.bound >= limit_) {
        estimate.bound = limit_.successor();
        estimate.halts = true;
        estimate.faults = std::ranges::find(halts_, limit_, &Halt::key)->fault.has_value();
    }
    return estimate;
}

void Station::on_gvt(std::uint64_t round, const Estimate& estimate) {
    // An estimate falls back while an LSM coasts forward, but what was certain stays so.
    const bool advances = gvt_ < estimate.bound;
    if (advances) gvt_ = estimate.bound;
    if (estimate.halts || estimate.out_of_time || gvt_ >= end_) {
        last_gvt_ = estimate;
        last_gvt_->bound = gvt_;
        // Events may have run as far as a window reaches, so only a stop at its end is exact.
        const bool ends_window = global_lookahead_ == 0 && gvt_.sender == nobody;
        if (estimate.halts && !estimate.faults && !keeps_history_ && !ends_window &&
            !others_.empty()) {
            reject_stop("a simprocess's stop()");
        }
        return;
    }
    advance_safe(estimate.under_way);
    if (advances) ++barren_rounds_;
    if (estimate.committed_events > committed_by_all_) barren_rounds_ = 0;
    committed_by_all_ = estimate.committed_events;
    if (advances) commit(round, gvt_, estimate.has_lines);
    observer_.progress(gvt_.time, estimate.committed_events);
    increments_ = 0;
    processed_at_gvt_ = lsm_.processed();
    bytes_at_gvt_ = history_.bytes();
}

void Station::commit(std::uint64_t round, const Key& bound, bool with_lines) {
    const TaskScope task(Task::fossil_collection);
    std::vector<Line> lines;
    history_.fossil_collect(bound, lines);
    if (keeps_history_) ++conclusion_.counters.fossil_collections;
    if (!with_lines) return;
    if (lsm_.index() == 0) {
        merger_.add(round, std::move(lines));
    } else {
        outbox_.add(0, {Topic::lines, lsm_.index(), hitwarp::encode(round, lines)});
    }
}

Conclusion Station::conclusion() const {
    Conclusion result = conclusion_;
    if (gvt_ < end_) result.halted_at = gvt_.time;
    result.out_of_events = gvt_ == no_key;
    for (const Halt& halt : halts_) {
        if (halt.key < gvt_) result.fault = halt.fault;
    }
    result.counters.committed_events = committed_events();
    result.profile.shares[lsm_.index()] = {committed_events(), share_.messages,
                                           share_.waiting_seconds};
    result.counters.non_event_messages = outbox_.non_event_messages();
    result.counters.processed_events = lsm_.processed();
    if (lsm_.index() == 0) result.counters.gvt_rounds = rounds_.rounds();
    return result;
}

}  // namespace oopdes::detail
