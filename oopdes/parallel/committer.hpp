// What an LSM makes final as GVT advances: its past, its output, and the end of the run.
//
// A pause takes two rounds to agree on. After the first, which says that one is wanted, no LSM runs
// anything. The second finds the latest event that cannot be undone. The leg then ends right after
// that instant, just as a run does at its limit.
#pragma once

#include <cstdint>
#include <optional>

#include "oopdes/kernel/time_budget.hpp"
#include "oopdes/parallel/halts.hpp"
#include "oopdes/parallel/history.hpp"
#include "oopdes/parallel/line_merger.hpp"

namespace oopdes::detail {

class Committer {
public:
    Committer(const Lsm& lsm, History& history, Halts& halts, Outbox& outbox, std::size_t lsms,
              const Limits& limits, Observer& observer);

    const Key& gvt() const { return gvt_; }

    // Set once a round has shown the end of the run.
    const std::optional<Estimate>& ending() const { return ending_; }

    // This LSM's answer in a round, and the round's result. An LSM that is held at GVT
    // `is_pressed` to free all that it can.
    Estimate local_estimate();
    void on_gvt(std::uint64_t round, const Estimate& estimate, bool is_pressed);

    bool awaits_time_of_pause() const { return pause_ == Pause::wanted; }
    bool is_pausing() const { return pause_ != Pause::none; }

    // Once every unit is in its state at the end.
    void commit_to_end(std::uint64_t round) { commit(round, ending_->has_lines, false); }

    // On LSM 0, for a message with the lines of another.
    void receive_lines(const ControlMessage& control);
    bool awaits_lines() const { return merger_.is_waiting(); }

    // If GVT keeps moving and nothing commits, it follows messages that breed faster than their
    // anti-messages can catch them. That could go on for ever after the model's last event.
    bool is_barren() const { return barren_rounds_ > 16; }
    bool stays_barren() const { return barren_rounds_ > 32; }

    void conclude(Conclusion& conclusion) const;

private:
    enum class Pause : std::uint8_t { none, wanted, agreed };

    void attend_to_pause(const Estimate& estimate);
    void commit(std::uint64_t round, bool with_lines, bool spares_inland);

    const Lsm& lsm_;
    History& history_;
    Halts& halts_;
    Outbox& outbox_;
    Observer& observer_;
    const TimeBudget budget_;
    LineMerger merger_;

    Key gvt_;
    Pause pause_ = Pause::none;
    double imbalance_ = 0;
    std::optional<Estimate> ending_;
    std::uint64_t committed_by_all_ = 0;
    std::uint64_t barren_rounds_ = 0;  // in which GVT has moved, since that number last grew
    std::uint64_t fossil_collections_ = 0;
};

}  // namespace oopdes::detail
