#include "hit/measure/meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "lib/memory/arena.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace hit::detail {
namespace {

using hitwarp::Batch;

// Even after half is dropped as warm-up, enough are left to judge their correlation.
constexpr std::size_t fewest_batches = 160;

// A series that has changed less often than this may look steady by chance.
constexpr std::uint64_t fewest_steps = 1000;

double mean_of(std::span<const Batch> batches) {
    Batch total;
    for (const Batch& batch : batches) total += batch;
    return total.weight > 0 ? total.sum / total.weight : std::numeric_limits<double>::quiet_NaN();
}

void merge_pairs(oopdes::Array<Batch>& batches) {
    for (std::size_t i = 0; i < batches.size() / 2; ++i) {
        Batch pair = batches[2 * i];
        batches.set(i, pair += batches[2 * i + 1]);
    }
    batches.truncate(batches.size() / 2);
}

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
        meter.has_special_ = meter.has_special_ || !tally->is_plain();
    }
    meter.has_special_ = meter.has_special_ || probe.stop_departures;
    if (probe.start == 0) meter.begin_measuring();
    return ref;
}

inline bool Meter::Tally::is_plain() const {
    const bool is_updated = source == Source::event || source == Source::state ||
                            (source >= Source::count && source <= Source::failures);
    return causes == 0 && !distribution && !is_updated;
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

void Meter::hand_out_plain_sums() {
    for (Tally& tally : tallies()) {
        if (!tally.is_plain() || !is_measuring_) continue;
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
    const Time span = integrate_plainly(until, levels);
    if (has_special_) integrate_specially(span, levels);
}

void Meter::integrate_specially(Time span, Levels levels) {
    if (!is_measuring_) return;
    for (Tally& tally : tallies()) {
        if (tally.is_plain()) continue;
        if (is_level(tally.source)) {
            tally.add(tally.level_at(levels), span);
        } else if (!is_observed(tally.source)) {
            tally.open.weight += span;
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
        boundary_ = probe_->start + width_;
    }
    while (width_ > 0 && now >= boundary_) {
        integrate(boundary_, levels);
        close_batch();
    }
}

void Meter::close_batch() {
    hand_out_plain_sums();
    for (Tally& tally : tallies()) tally.closed.push_back(std::exchange(tally.open, {}));
    if (++batches_ == 2 * fewest_batches) {
        for (Tally& tally : tallies()) merge_pairs(tally.closed);
        batches_ /= 2;
        width_ *= 2;
    }
    boundary_ = probe_->start + static_cast<double>(batches_ + 1) * width_;
    if (!is_steady_ && batches_ % 32 == 0) look_for_steady_state();
}

std::span<const Batch> Meter::kept(const Tally& tally) const {
    const std::span<const Batch> all = tally.closed.values();
    return probe_->finds_start ? all.subspan(hitwarp::warm_up_batches(all)) : all;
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
    is_steady_ = true;
    for (const Tally& tally : tallies()) {
        if (tally.distribution) tally.distribution.edit().clear();
    }
}

void Meter::check_precision() {
    if (!is_steady_ || steps_ < fewest_steps) return;
    const hitwarp::OutsideArena outside;
    for (const Tally& tally : tallies()) {
        if (!tally.watch->stop_width) continue;
        const std::span<const Batch> batches = kept(tally);
        const double wanted = std::abs(mean_of(batches)) * *tally.watch->stop_width / 100;
        const auto width = hitwarp::half_width(batches, tally.watch->estimators.level);
        if (width && wanted > 0 && *width <= wanted && hitwarp::long_enough(batches)) {
            is_precise_ = true;
            oopdes::SimProcess::stop();
        }
    }
}

oopdes::Measure Meter::estimate(const Tally& tally, Report& report) const {
    const Watch& watch = *tally.watch;
    const std::span<const Batch> batches = kept(tally);
    oopdes::Measure measure = watch.labels;
    measure.mean = mean_of(batches);
    measure.level = watch.estimators.level;
    measure.half_width = hitwarp::half_width(batches, measure.level).value_or(std::nan(""));
    if (tally.distribution)
        tally.distribution->estimate(watch.estimators, is_observed(watch.source), measure);

    const std::string name = fmt::format("{} at {}{}{}", measure.stream, measure.object,
                                         measure.due_to.empty() ? "" : " due to ", measure.due_to);
    if (std::isnan(measure.mean)) {
        report.warnings.push_back(
            fmt::format("nothing was observed of {}: the run may be too short", name));
    } else if (!hitwarp::long_enough(batches)) {
        report.warnings.push_back(fmt::format(
            "the run is too short for an honest confidence interval of {}; make it longer", name));
    } else if (!is_steady_ && tally.distribution) {
        report.warnings.push_back(fmt::format("START AUTO found no steady state for {}", name));
    }
    if (tally.distribution && !is_observed(watch.source) && !is_level(watch.source)) {
        report.warnings.push_back(
            fmt::format("{} is a rate, which has a mean but no distribution", name));
    }
    return measure;
}

void Meter::report_on(const Tally& tally, Report& report) const {
    const Watch& watch = *tally.watch;
    if (watch.use == Watch::Use::load) report.load.push_back(mean_of(kept(tally)));
    if (!watch.position) return;
    if (watch.use == Watch::Use::result) {
        report.measures.emplace_back(*watch.position, estimate(tally, report));
        return;
    }
    oopdes::detail::MeasureDetail& shown = report.details.emplace_back();
    shown = {
        *watch.position, probe_->start, width_, {}, tally.closed.size() - kept(tally).size(), {}};
    for (const Batch& batch : tally.closed.values()) shown.means.push_back(mean_of({&batch, 1}));
    if (tally.distribution) shown.histogram = tally.distribution->histogram();
}

void Meter::conclude(Time end, const Levels& levels, Report& report) {
    if (end > time) {
        if (end >= boundary_) cross_boundaries(end, levels);
        integrate(end, levels);
    }
    hand_out_plain_sums();
    for (Tally& tally : tallies()) {
        // The rest of a batch joins the one before, unless the batches as they are gave the stop.
        if (is_precise_) tally.open = {};
        if (tally.closed.empty()) tally.closed.push_back({});
        Batch last = tally.closed[tally.closed.size() - 1];
        tally.closed.set(tally.closed.size() - 1, last += tally.open);
        report_on(tally, report);
    }
}

}  // namespace hit::detail
