#include "hit/measure/meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/memory/arena.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace hit::detail {
namespace {

using hitwarp::Batch;
using hitwarp::mean_of;

// Even after half is dropped as warm-up, enough are left to judge their correlation.
constexpr std::size_t fewest_batches = 160;

// A series that has changed less often than this may look steady by chance.
constexpr std::uint64_t fewest_steps = 1000;

// The intervals of quantiles come from sections, which cost more memory than batches.
constexpr std::size_t batches_in_section = 8;

}  // namespace

oopdes::Ref<Meter> Meter::make(const Probe& probe) {
    const auto ref = oopdes::Ref<Meter>::make(probe.watches.size() * sizeof(Tally));
    Meter& meter = ref.edit();
    meter.probe_ = &probe;
    meter.count_ = probe.watches.size();
    meter.boundary_ = probe.start;
    for (std::size_t i = 0; i < meter.count_; ++i) {
        const Watch& watch = probe.watches[i];
        auto* tally = new (&meter.tallies()[i]) Tally{&watch, watch.causes, watch.source};
        if (watch.estimators.needs_distribution())
            tally->distribution = oopdes::Ref<Sketch>::make();
        if (watch.stop_width) tally->stop_rule = oopdes::Ref<StopRule>::make();
        if (watch.estimators.breakdown) tally->splitter = oopdes::Ref<Splitter>::make();
        if (watch.use == Watch::Use::series) {
            tally->windows = oopdes::Ref<Windows>::make();
            tally->windows.edit().begin(probe.start, watch.estimators.every);
        }
        meter.has_special_ = meter.has_special_ || !(tally->is_plain() || tally->is_only_updated());
    }
    meter.has_special_ = meter.has_special_ || probe.stop_departures;
    if (probe.start == 0) meter.begin_measuring();
    return ref;
}

inline bool Meter::Tally::is_only_updated() const {
    return !windows &&
           (source == Source::event || (source >= Source::count && source <= Source::failures));
}

inline bool Meter::Tally::is_plain() const {
    return causes == 0 && !distribution && !windows && source != Source::state &&
           !is_only_updated();
}

inline double Meter::Tally::level_at(const Levels& levels) const {
    if (source == Source::state) return level;
    if (source == Source::utilization) {
        if (causes == 0) return levels.utilization;
        return serving > 0 ? levels.utilization * serving / static_cast<double>(levels.serving) : 0;
    }
    const double present = causes == 0 ? static_cast<double>(levels.population) : level;
    return source == Source::population ? present : static_cast<double>(present > 0);
}

inline void Meter::Tally::add(double value, double weight) {
    open += {value * weight, weight};
    if (distribution) [[unlikely]]
        distribution.edit().add(value, weight, watch->estimators);
}

inline void Meter::Tally::integrate(Time span, const Levels& levels) {
    if (is_level(source)) {
        add(level_at(levels), span);
    } else if (!is_observed(source)) {
        open.weight += span;
    }
}

[[gnu::noinline]] void Meter::Tally::integrate_windows(Time from, Time until,
                                                       const Levels& levels) {
    while (until >= windows->to()) {
        integrate(windows->to() - from, levels);
        from = windows->to();
        close_window(from);
    }
    integrate(until - from, levels);
}

void Meter::Tally::close_window(Time end) {
    const hitwarp::OutsideArena outside;
    Evidence evidence;
    evidence.batches = {std::exchange(open, {})};
    if (distribution) {
        evidence.distribution = distribution->distribution(false);
        distribution.edit().clear();
    }
    oopdes::Measure window = estimate_window(*watch, evidence, windows->from(), end);
    if (watch->is_element) window.evidence = hitwarp::encode(evidence);
    windows.edit().add(window);
}

void Meter::Tally::close_batch(std::size_t number) {
    if (windows) return;
    closed.push_back(std::exchange(open, {}));
    const bool has_sections = watch->use == Watch::Use::result && !watch->is_replicated &&
                              !watch->estimators.quantiles.empty();
    if (has_sections && number % batches_in_section == 0) distribution.edit().close_section();
}

void Meter::Tally::merge_batches() {
    for (std::size_t i = 0; i < closed.size() / 2; ++i) {
        Batch pair = closed[2 * i];
        closed.set(i, pair += closed[2 * i + 1]);
    }
    closed.truncate(closed.size() / 2);
    warm_up = (warm_up + 1) / 2;
    if (distribution) distribution.edit().merge_sections_in_pairs();
}

void Meter::hand_out_plain_sums() {
    for (Tally& tally : tallies()) {
        if (!is_measuring_) continue;
        if (tally.is_only_updated() && !is_observed(tally.source)) tally.open.weight = plain_.span;
        if (!tally.is_plain()) continue;
        tally.open = {plain_[tally.source],
                      is_observed(tally.source) ? plain_[Source::throughput] : plain_.span};
    }
    plain_ = {};
}

void Meter::advance_in_general(Time now, std::int64_t population, std::int64_t serving,
                               double utilization) {
    const Levels levels{population, serving, utilization};
    if (now >= boundary_) {
        cross_boundaries(now, levels);
        check_precision();
    }
    integrate(now, levels);
}

void Meter::depart_in_general(Time turnaround, Time waited, std::uint64_t causes) {
    if (has_counted_enough_) return;
    depart_plainly({turnaround, waited, causes});
    depart_specially({turnaround, waited, causes});
}

void Meter::integrate(Time until, const Levels& levels) {
    const Time from = time;
    integrate_plainly(until, levels);
    if (has_special_) integrate_specially(from, levels);
}

void Meter::integrate_specially(Time from, Levels levels) {
    if (!is_measuring_) return;
    for (Tally& tally : tallies()) {
        if (tally.windows) {
            tally.integrate_windows(from, time, levels);
        } else if (!tally.is_plain() && !tally.is_only_updated()) {
            tally.integrate(time - from, levels);
        }
    }
}

void Meter::depart_specially(Departure process) {
    if (process.causes != 0) count_present(process.causes, -1, 0);
    if (!is_measuring_) return;
    for (Tally& tally : tallies()) {
        if (tally.is_plain() || !tally.is_due_to(process.causes)) continue;
        if (tally.source == Source::throughput) tally.open.sum += 1;
        if (tally.source == Source::turnaroundtime) tally.add(process.turnaround, 1);
        if (tally.source == Source::waitingtime) tally.add(process.waited, 1);
    }
    has_counted_enough_ = is_steady_ && ++departures_ == probe_->stop_departures;
    if (has_counted_enough_) oopdes::SimProcess::stop();
}

void Meter::split(Time turnaround, std::uint64_t causes, std::span<const Leg> legs) {
    if (has_counted_enough_ || !is_measuring_) return;
    for (const Tally& tally : tallies()) {
        if (tally.splitter && tally.is_due_to(causes))
            tally.splitter.edit().add(turnaround, legs, *probe_->rows);
    }
}

void Meter::count_present(std::uint64_t causes, std::int64_t population, std::int64_t serving) {
    for (Tally& tally : tallies()) {
        if (tally.source == Source::state || !tally.is_due_to(causes)) continue;
        tally.level += static_cast<double>(population);
        tally.serving += static_cast<double>(serving);
    }
}

void Meter::count_loss(Source loss, std::uint64_t causes) {
    if (loss != Source::rejected && causes != 0) count_present(causes, -1, 0);
    if (has_counted_enough_ || !is_measuring_) return;
    for (Tally& tally : tallies()) {
        if (tally.source == loss && tally.is_due_to(causes)) tally.open.sum += 1;
    }
}

void Meter::update(std::size_t stream, double value, std::uint64_t causes) {
    if (has_counted_enough_) return;
    for (Tally& tally : tallies()) {
        if (tally.watch->stream != stream || !tally.is_due_to(causes)) continue;
        if (tally.source == Source::state) tally.level += value;
        if (tally.source == Source::event && is_measuring_) tally.add(value, 1);
        if (tally.source == Source::count && is_measuring_) tally.open.sum += value;
    }
}

void Meter::begin_measuring() {
    is_measuring_ = true;
    plain_ = {};
    is_steady_ = !probe_->finds_start;
    steps_ = 0;
    if (probe_->end && *probe_->end > probe_->start)
        width_ = (*probe_->end - probe_->start) / fewest_batches;
    boundary_ = probe_->start + width_;
}

void Meter::cross_boundaries(Time now, Levels levels) {
    if (!is_measuring_) {
        integrate(boundary_, levels);
        begin_measuring();
    }
    if (width_ == 0) {
        // The first step of time is the only scale known.
        width_ = (now - probe_->start) / fewest_batches;
        if (probe_->shares_batches && width_ > 0) width_ = std::ldexp(1.0, std::ilogb(width_));
        boundary_ = probe_->start + width_;
    }
    while (width_ > 0 && now >= boundary_) {
        integrate(boundary_, levels);
        close_batch();
    }
}

void Meter::close_batch() {
    hand_out_plain_sums();
    ++batches_;
    for (Tally& tally : tallies()) tally.close_batch(batches_);
    if (batches_ == 2 * fewest_batches) {
        for (Tally& tally : tallies()) tally.merge_batches();
        batches_ /= 2;
        width_ *= 2;
    }
    boundary_ = probe_->start + static_cast<double>(batches_ + 1) * width_;
    const bool is_last = probe_->end && batches_ >= fewest_batches;
    if (!is_steady_ && batches_ % 32 == 0 && !is_last) look_for_steady_state();
}

std::span<const Batch> Meter::kept(const Tally& tally) const {
    const std::span<const Batch> all = tally.closed.values();
    if (!probe_->finds_start) return all;
    const bool is_settled = is_steady_ && probe_->awaits_precision;
    return all.subspan(is_settled ? hitwarp::revised_warm_up_batches(all, tally.warm_up)
                                  : hitwarp::warm_up_batches(all));
}

// Means drop their warm-up afterwards, batch by batch. What is not kept in batches starts anew.
void Meter::look_for_steady_state() {
    const hitwarp::OutsideArena outside;
    const auto is_settled = [&](const Tally& tally) {
        const std::span<const Batch> batches = kept(tally);
        return tally.watch->use != Watch::Use::result || std::isnan(mean_of(batches)) ||
               hitwarp::long_enough(batches);
    };
    if (steps_ < fewest_steps || !std::ranges::all_of(tallies(), is_settled)) return;
    for (Tally& tally : tallies()) {
        tally.warm_up = static_cast<std::uint32_t>(tally.closed.size() - kept(tally).size());
        if (tally.distribution && !tally.windows) tally.distribution.edit().clear();
        if (tally.splitter) tally.splitter.edit().clear();
    }
    is_steady_ = true;
}

void Meter::check_precision() {
    if (!is_steady_ || steps_ < fewest_steps) return;
    const hitwarp::OutsideArena outside;
    const Time elapsed = static_cast<double>(batches_) * width_;
    for (const Tally& tally : tallies()) {
        if (!tally.stop_rule || !tally.stop_rule->is_due(elapsed)) continue;
        const Watch& watch = *tally.watch;
        if (tally.stop_rule.edit().holds(kept(tally), elapsed, watch.estimators.level,
                                         *watch.stop_width)) {
            is_precise_ = true;
            oopdes::SimProcess::stop();
        }
    }
}

// The rest of a batch joins the one before, unless the batches as they are gave the stop. A last
// window may be short, but not so short that it is there only by rounding.
void Meter::finish(Tally& tally) const {
    if (tally.windows) {
        const bool has_length = time - tally.windows->from() > 1e-9 * tally.watch->estimators.every;
        const bool has_values = is_observed(tally.source) && tally.open.weight > 0;
        if (!tally.windows->is_full() && (has_length || has_values)) tally.close_window(time);
        return;
    }
    if (is_precise_) tally.open = {};
    if (tally.closed.empty()) tally.closed.push_back({});
    Batch last = tally.closed[tally.closed.size() - 1];
    tally.closed.set(tally.closed.size() - 1, last += tally.open);
}

// The warm-up of an array is found from all its elements together.
Evidence Meter::evidence_of(const Tally& tally, const Levels& levels) const {
    Evidence evidence;
    const auto batches = tally.watch->is_element ? tally.closed.values() : kept(tally);
    evidence.batches.assign(batches.begin(), batches.end());
    if (tally.distribution) {
        const bool is_rest_long = batches_ % batches_in_section >= batches_in_section / 2;
        evidence.distribution = tally.distribution->distribution(is_rest_long);
    }
    if (tally.splitter) {
        evidence.split = tally.splitter->split(*probe_->rows);
        evidence.split->is_for_report = tally.watch->splits_for_report;
    }
    evidence.present = tally.causes == 0 ? static_cast<double>(levels.population) : tally.level;
    evidence.is_steady = is_steady_;
    evidence.has_doubtful_warm_up =
        probe_->finds_start && !probe_->awaits_precision &&
        hitwarp::seem_dropped_by_chance(tally.closed.values(),
                                        tally.closed.size() - batches.size());
    return evidence;
}

void Meter::report_detail(const Tally& tally, Report& report) const {
    const std::size_t dropped = tally.closed.size() - kept(tally).size();
    oopdes::detail::MeasureDetail& shown = report.details.emplace_back();
    shown = {*tally.watch->position, probe_->start, width_, {}, dropped, {}};
    for (const Batch& batch : tally.closed.values()) shown.means.push_back(mean_of({&batch, 1}));
    if (tally.distribution) shown.histogram = histogram_of(tally.distribution->distribution(false));
}

void Meter::report_on(const Tally& tally, const Levels& levels, Report& report) const {
    const Watch& watch = *tally.watch;
    if (watch.use == Watch::Use::load) report.load.push_back(mean_of(kept(tally)));
    if (!watch.position) return;
    if (watch.use == Watch::Use::detail) {
        report_detail(tally, report);
    } else if (watch.use == Watch::Use::series) {
        report.measures.back().second.series = tally.windows->all();
        if (tally.windows->is_full() && time > tally.windows->from()) {
            report.warnings.push_back(
                {Warning::Kind::long_series,
                 fmt::format("the series of {} ends after {} windows; give EVERY a longer time",
                             oopdes::detail::name_of(watch.labels), Windows::most)});
        }
    } else if (watch.is_element) {
        report.measures.emplace_back(*watch.position, watch.labels).second.evidence =
            hitwarp::encode(evidence_of(tally, levels));
    } else {
        report.measures.emplace_back(*watch.position, estimate(watch, evidence_of(tally, levels),
                                                               is_precise_, report.warnings));
    }
}

void Meter::conclude(Time end, const Levels& levels, Report& report) {
    if (end > time) {
        if (end >= boundary_) cross_boundaries(end, levels);
        integrate(end, levels);
    }
    hand_out_plain_sums();
    for (Tally& tally : tallies()) {
        finish(tally);
        report_on(tally, levels, report);
    }
}

}  // namespace hit::detail
