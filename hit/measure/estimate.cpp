#include "hit/measure/estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/codec.hpp"

namespace hit::detail {
namespace {

using hitwarp::Distribution;
using oopdes::Measure;

// Observations have weight 1, and their variance is that of a sample.
void describe(const Distribution& distribution, const Watch& watch, Measure& measure) {
    const Estimators& wanted = watch.estimators;
    const hitwarp::Moments& moments = distribution.moments;
    const double freedom = is_observed(watch.source) ? moments.weight - 1 : moments.weight;
    const double variance = freedom > 0 ? std::max(moments.squares, 0.0) / freedom : NAN;
    if (wanted.variance) measure.variance = variance;
    if (wanted.stddev) measure.stddev = std::sqrt(variance);
    if (wanted.bounds) {
        measure.min = moments.weight > 0 ? moments.min : NAN;
        measure.max = moments.weight > 0 ? moments.max : NAN;
    }
    for (const double fraction : wanted.quantiles) measure.quantiles.push_back({fraction});
    oopdes::detail::estimate_quantiles(distribution, measure);
    for (std::size_t i = 0; i < wanted.frequency.size(); ++i) {
        const auto [from, to] = wanted.frequency[i];
        measure.frequency.push_back(
            {from, to, moments.weight > 0 ? distribution.intervals[i] / moments.weight : NAN});
    }
}

void fill_in(const Watch& watch, const Evidence& evidence, Measure& measure) {
    measure.mean = hitwarp::mean_of(evidence.batches);
    measure.level = watch.estimators.level;
    if (evidence.distribution) describe(*evidence.distribution, watch, measure);
    if (evidence.split) measure.breakdown = evidence.split->breakdown();
}

// Replications are pooled from their estimates, but for quantiles and the breakdown.
void keep_for_replications(const Watch& watch, Evidence evidence, Measure& measure) {
    if (!watch.is_replicated) return;
    evidence.batches.clear();
    if (measure.quantiles.empty()) evidence.distribution.reset();
    if (evidence.distribution) evidence.distribution->sections.clear();
    if (evidence.distribution || evidence.split) measure.evidence = hitwarp::encode(evidence);
}

class Critic {
public:
    Critic(const Watch& watch, const Evidence& evidence, const Measure& measure,
           std::vector<Warning>& warnings)
        : watch_(watch), evidence_(evidence), measure_(measure), warnings_(warnings) {}

    void judge(bool has_stopped_run) const {
        if (std::isnan(measure_.mean)) {
            warn(Warning::Kind::unobserved, "nothing was observed of {}: the run may be too short");
        } else {
            judge_length(has_stopped_run);
            judge_departures();
        }
        if (evidence_.distribution && !is_observed(watch_.source) && !is_level(watch_.source))
            warn(Warning::Kind::rate, "{} is a rate, which has a mean but no distribution");
    }

private:
    template <class... Rest>
    void warn(Warning::Kind kind, const char* text, const Rest&... rest) const {
        warnings_.push_back(
            {kind, fmt::format(fmt::runtime(text), oopdes::detail::name_of(measure_), rest...)});
    }

    // The intervals of replications come from how they differ, and not from their batches.
    void judge_length(bool has_stopped_run) const {
        const bool is_long = hitwarp::long_enough(evidence_.batches);
        if (!is_long && !watch_.is_replicated) {
            warn(Warning::Kind::too_short,
                 "the run is too short for an honest confidence interval of {}; make it longer");
        } else if (is_long && !evidence_.is_steady && evidence_.distribution) {
            warn(Warning::Kind::unsteady, "START AUTO found no steady state for {}");
        } else if (watch_.is_replicated) {
            return;
        } else if (!has_stopped_run && hitwarp::is_lopsided(evidence_.batches)) {
            warn(Warning::Kind::too_short,
                 "the run is too short for an honest confidence interval of {}, which rests on a "
                 "few rare events; make it longer");
        } else if (evidence_.has_doubtful_warm_up) {
            warn(
                Warning::Kind::unsteady,
                "what START AUTO has dropped of {} may be no warm-up, and then its interval is too "
                "narrow; give START a time, or stop by precision");
        } else {
            judge_quantiles();
        }
    }

    void judge_quantiles() const {
        for (const Measure::Quantile& quantile : measure_.quantiles) {
            if (!oopdes::detail::is_doubtful(*evidence_.distribution, quantile)) continue;
            warn(Warning::Kind::too_short,
                 "the run is too short for an honest confidence interval of the quantile {1} of "
                 "{0}; make it longer",
                 quantile.p);
        }
    }

    // The processes that stay longest are those that are missed.
    void judge_departures() const {
        if (watch_.source != Source::turnaroundtime && watch_.source != Source::waitingtime) return;
        double all = evidence_.present;
        for (const hitwarp::Batch& batch : evidence_.batches) all += batch.weight;
        if (evidence_.present < 2 || evidence_.present < all / 10) return;
        warn(Warning::Kind::still_present,
             "{} leaves out the {} of {} processes that are still present at the end, and so may "
             "be too low",
             evidence_.present, all);
    }

    const Watch& watch_;
    const Evidence& evidence_;
    const Measure& measure_;
    std::vector<Warning>& warnings_;
};

}  // namespace

Measure estimate(const Watch& watch, Evidence evidence, bool has_stopped_run,
                 std::vector<Warning>& warnings) {
    Measure measure = watch.labels;
    fill_in(watch, evidence, measure);
    measure.half_width = hitwarp::half_width(evidence.batches, measure.level).value_or(NAN);
    if (has_stopped_run && !std::isnan(measure.half_width))
        measure.half_width = hitwarp::adjusted_half_width(evidence.batches, measure.level);
    Critic(watch, evidence, measure, warnings).judge(has_stopped_run);
    keep_for_replications(watch, std::move(evidence), measure);
    return measure;
}

Measure estimate_window(const Watch& watch, Evidence evidence, Time from, Time to) {
    Measure window;
    window.from = from;
    window.to = to;
    window.half_width = NAN;
    fill_in(watch, evidence, window);
    keep_for_replications(watch, std::move(evidence), window);
    return window;
}

// A bucket's weight is spread evenly between its ends.
std::vector<Measure::Frequency> histogram_of(const Distribution& distribution) {
    constexpr double usual_bins = 30;
    const double low = distribution.quantile(0.001);
    const double range = distribution.quantile(0.995) - low;
    if (!(range > 0) || std::isinf(range)) return {};
    const bool is_whole = std::ranges::all_of(distribution.buckets, [](const auto& bucket) {
        return bucket.low == std::floor(bucket.low);
    });
    const double unit = std::pow(10, std::floor(std::log10(range / usual_bins)));
    const double step = unit * std::ceil(range / usual_bins / unit);
    const double width = is_whole ? std::ceil(step) : step;
    const double first = std::floor(low / width) * width;
    std::vector<Measure::Frequency> bins;
    for (int i = 0; i <= usual_bins + 1 && first + i * width <= low + range; ++i) {
        const double from = first + i * width;
        double weight = 0;
        for (const auto& bucket : distribution.buckets) {
            const double overlap = std::min(bucket.high, from + width) - std::max(bucket.low, from);
            const bool is_inside = bucket.low >= from && bucket.high < from + width;
            weight += bucket.weight * (is_inside     ? 1
                                       : overlap > 0 ? overlap / (bucket.high - bucket.low)
                                                     : 0);
        }
        bins.push_back({from, from + width, weight / distribution.moments.weight});
    }
    return bins;
}

void TypicalElement::add(const Measure& element) {
    ++count_;
    whole_.merge(Evidence::in(element));
    for (std::size_t i = 0; i < element.series.size(); ++i) {
        const Measure& window = element.series[i];
        if (i == windows_.size()) windows_.push_back({window.from, window.to, {}});
        windows_[i].evidence.merge(Evidence::in(window));
    }
}

Measure TypicalElement::pooled(const Watch& watch, bool finds_start,
                               std::vector<Warning>& warnings) {
    std::vector<hitwarp::Batch>& batches = whole_.batches;
    const std::size_t warm_up = finds_start ? hitwarp::warm_up_batches(batches) : 0;
    batches.erase(batches.begin(), batches.begin() + static_cast<std::ptrdiff_t>(warm_up));
    Measure measure = estimate(watch, std::move(whole_), false, warnings);
    measure.elements = count_;
    for (auto& [from, to, evidence] : windows_)
        measure.series.push_back(estimate_window(watch, std::move(evidence), from, to));
    return measure;
}

}  // namespace hit::detail
