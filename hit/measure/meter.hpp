// Measures the streams of one component, and decides the stops that depend on them.
//
// Model time is cut into equal batches, and every stream keeps a sum and a weight for each. When
// the end is not known, pairs of batches merge whenever there are too many.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hit/measure/estimate.hpp"
#include "hit/measure/sketch.hpp"
#include "hit/measure/splitter.hpp"
#include "hit/measure/stop_rule.hpp"
#include "hit/measure/windows.hpp"
#include "lib/numeric/batch_means.hpp"

namespace hit::detail {

// A record; its tallies follow it.
struct Meter {
    // The state of the component since `time`.
    struct Levels {
        std::int64_t population;
        std::int64_t serving;
        double utilization;
    };

    // Of a process that leaves.
    struct Departure {
        Time turnaround;
        Time waited;
        std::uint64_t causes;
    };

    static oopdes::Ref<Meter> make(const Probe& probe);

    void advance(Time now, Levels levels) {
        ++steps_;
        if (now >= boundary_ || has_special_) [[unlikely]]
            return advance_in_general(now, levels.population, levels.serving, levels.utilization);
        integrate_plainly(now, levels);
    }

    void depart(Departure process) {
        if (has_special_) [[unlikely]]
            return depart_in_general(process.turnaround, process.waited, process.causes);
        depart_plainly(process);
    }
    // Before it departs.
    void split(Time turnaround, std::uint64_t causes, std::span<const Leg> legs);
    void count_present(std::uint64_t causes, std::int64_t population, std::int64_t serving);
    // A process goes otherwise than by leaving, or is refused.
    void count_loss(Source loss, std::uint64_t causes);
    void update(std::size_t stream, double value, std::uint64_t causes);
    void conclude(Time end, const Levels& levels, Report& report);

    Time time = 0;

private:
    struct Tally {
        const Watch* watch;
        std::uint64_t causes;
        Source source;
        std::uint32_t warm_up = 0;  // in batches, as it was found with the steady state
        hitwarp::Batch open{};
        double level = 0;    // a state, or with DUE TO the population
        double serving = 0;  // with DUE TO
        oopdes::Ref<Sketch> distribution{};
        oopdes::Array<hitwarp::Batch> closed{};
        oopdes::Ref<Windows> windows{};  // in place of batches
        oopdes::Ref<StopRule> stop_rule{};
        oopdes::Ref<Splitter> splitter{};

        bool is_plain() const;
        bool is_only_updated() const;  // and needs no word of time or departures
        bool is_due_to(std::uint64_t given) const { return (given & causes) == causes; }
        double level_at(const Levels& levels) const;
        void add(double value, double weight);
        void integrate(Time span, const Levels& levels);
        void integrate_windows(Time from, Time until, const Levels& levels);
        void close_window(Time end);
        void close_batch(std::size_t number);
        void merge_batches();
    };

    std::span<Tally> tallies() { return {reinterpret_cast<Tally*>(this + 1), count_}; }

    // Sums over the open batch. Most tallies need no more, and take theirs when it closes.
    struct PlainSums {
        std::array<double, static_cast<std::size_t>(Source::state)> sums{};
        Time span = 0;

        double& operator[](Source source) { return sums[static_cast<std::size_t>(source)]; }
    };

    void integrate_plainly(Time until, const Levels& levels) {
        const Time span = until - std::exchange(time, until);
        const auto population = static_cast<double>(levels.population);
        plain_.span += span;
        plain_[Source::population] += span * population;
        plain_[Source::occupation] += std::min(span, span * population);  // needs no branch
        plain_[Source::utilization] += span * levels.utilization;
    }
    void depart_plainly(const Departure& process) {
        plain_[Source::throughput] += 1;
        plain_[Source::turnaroundtime] += process.turnaround;
        plain_[Source::waitingtime] += process.waited;
    }

    // These take their values one by one, which keeps them in registers.
    void advance_in_general(Time now, std::int64_t population, std::int64_t serving,
                            double utilization);
    void depart_in_general(Time turnaround, Time waited, std::uint64_t causes);

    void integrate(Time until, const Levels& levels);
    void integrate_specially(Time from, Levels levels);
    void depart_specially(Departure process);
    void hand_out_plain_sums();
    void cross_boundaries(Time now, Levels levels);
    void begin_measuring();
    void close_batch();
    void look_for_steady_state();
    void check_precision();
    std::span<const hitwarp::Batch> kept(const Tally& tally) const;
    void finish(Tally& tally) const;
    Evidence evidence_of(const Tally& tally, const Levels& levels) const;
    void report_on(const Tally& tally, const Levels& levels, Report& report) const;
    void report_detail(const Tally& tally, Report& report) const;

    PlainSums plain_;
    bool has_special_ = false;
    bool has_counted_enough_ = false;  // STOP EVENTS has come, though its event may go on
    const Probe* probe_ = nullptr;
    std::size_t count_ = 0;
    Time boundary_ = 0;  // the end of the open batch; before that, the start
    Time width_ = 0;
    std::size_t batches_ = 0;
    std::uint64_t steps_ = 0;
    std::uint64_t departures_ = 0;
    bool is_measuring_ = false;
    bool is_steady_ = false;  // START has come
    bool is_precise_ = false;
};

}  // namespace hit::detail
