#include "oopdes/parallel/committer.hpp"

#include <cmath>

#include "lib/invariant.hpp"

namespace oopdes::detail {

Committer::Committer(const Lsm& lsm, History& history, Halts& halts, Outbox& outbox,
                     std::size_t lsms, const Limits& limits, Observer& observer)
    : lsm_(lsm),
      history_(history),
      halts_(halts),
      outbox_(outbox),
      observer_(observer),
      budget_(limits),
      merger_(lsms, observer),
      gvt_(Key::first_at(lsm.start_of_leg())) {}

Estimate Committer::local_estimate() {
    Estimate estimate{.has_lines = history_.has_lines(),
                      .out_of_time = budget_.is_spent(),
                      .wants_pause = !is_pausing() && observer_.wants_pause(imbalance_),
                      .committed_events = history_.committed_events()};
    if (lsm_.is_in_event()) {
        estimate.bound = lsm_.running_key();
    } else if (const Event* next = history_.first_event()) {
        estimate.bound = next->key;
    }
    const Key& limit = halts_.limit();
    if (limit < halts_.end() && !lsm_.is_in_event() && estimate.bound >= limit) {
        estimate.bound = limit.successor();
        estimate.halts = true;
        estimate.faults = halts_.fault_before(estimate.bound).has_value();
    }
    return estimate;
}

void Committer::on_gvt(std::uint64_t round, const Estimate& estimate, bool is_pressed) {
    HITWARP_ALWAYS(!ending_);
    // An estimate falls back while an LSM coasts forward, but what was certain stays so.
    const bool advances = gvt_ < estimate.bound;
    if (advances) gvt_ = estimate.bound;
    if (pause_ == Pause::agreed) gvt_ = std::min(gvt_, halts_.end());
    if (estimate.halts || estimate.out_of_time || gvt_ >= halts_.end()) {
        ending_ = estimate;
        ending_->bound = gvt_;
        return;
    }
    if (advances) ++barren_rounds_;
    if (estimate.committed_events > committed_by_all_) barren_rounds_ = 0;
    committed_by_all_ = estimate.committed_events;
    if (advances) commit(round, estimate.has_lines, !is_pressed);
    observer_.progress(gvt_.time, estimate.committed_events);
    attend_to_pause(estimate);
}

void Committer::attend_to_pause(const Estimate& estimate) {
    imbalance_ = estimate.most_busy - estimate.least_busy;
    if (pause_ == Pause::none && estimate.wants_pause) {
        pause_ = Pause::wanted;
    } else if (pause_ == Pause::wanted) {
        const Time time = std::nextafter(std::max(estimate.reached, gvt_.time), forever);
        pause_ = time < halts_.end().time ? Pause::agreed : Pause::none;
        if (pause_ == Pause::agreed) halts_.end_sooner(Key::first_at(time));
    }
}

void Committer::commit(std::uint64_t round, bool with_lines, bool spares_inland) {
    const TaskScope task(Task::fossil_collection);
    std::vector<Line> lines;
    history_.fossil_collect(gvt_, lines, spares_inland);
    if (history_.is_kept()) ++fossil_collections_;
    HITWARP_ALWAYS(with_lines || lines.empty());
    if (!with_lines) return;
    if (lsm_.index() == 0) {
        merger_.add(round, std::move(lines));
    } else {
        outbox_.add(0, {Topic::lines, lsm_.index(), hitwarp::encode(round, lines)});
    }
}

void Committer::receive_lines(const ControlMessage& control) {
    hitwarp::Reader reader(control.bytes);
    const auto round = reader.read<std::uint64_t>();
    merger_.add(round, reader.read<std::vector<Line>>());
}

void Committer::conclude(Conclusion& conclusion) const {
    if (gvt_ < halts_.end()) conclusion.halted_at = gvt_.time;
    if (pause_ == Pause::agreed && !conclusion.halted_at) conclusion.paused_at = gvt_.time;
    conclusion.out_of_events = gvt_ == no_key;
    conclusion.fault = halts_.fault_before(gvt_);
    conclusion.counters.committed_events = history_.committed_events();
    conclusion.counters.fossil_collections = fossil_collections_;
}

}  // namespace oopdes::detail
