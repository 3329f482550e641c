#include "oopdes/study/judgement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/text/text.hpp"
#include "oopdes/report/evidence.hpp"

namespace oopdes::detail {
namespace {

// How many times too wide its interval is. A solver's mean is exact.
double excess_of(const Measure& measure, double precision) {
    if (!std::isfinite(measure.mean) || std::isnan(measure.level)) return 0;
    if (measure.replications == 1 || std::isnan(measure.half_width)) return 2;
    if (measure.half_width == 0) return 0;
    return measure.half_width / (std::abs(measure.mean) * precision / 100);
}

struct Estimate {
    double value;
    double half_width;
};

Estimate estimate_in(const Measure& measure, const Requirement& requirement) {
    Estimate estimate{measure.mean, measure.half_width};
    if (requirement.quantile) {
        const auto found =
            std::ranges::find(measure.quantiles, *requirement.quantile, &Measure::Quantile::p);
        estimate = found == measure.quantiles.end() ? Estimate{NAN, NAN}
                                                    : Estimate{found->value, found->half_width};
    }
    if (std::isnan(measure.level)) estimate.half_width = 0;
    return estimate;
}

// Those with DUE TO count only where there is none without.
std::vector<const Measure*> named_by(const Requirement& requirement,
                                     const std::vector<Result>& results) {
    std::vector<const Measure*> found;
    for (const Result& result : results) {
        for (const Measure& measure : result.measures) {
            if (measure.object + "." + measure.stream == requirement.measure)
                found.push_back(&measure);
        }
    }
    const auto is_partial = [](const Measure* measure) { return !measure->due_to.empty(); };
    if (!std::ranges::all_of(found, is_partial)) std::erase_if(found, is_partial);
    return found;
}

}  // namespace

std::size_t replications_for(double precision, const std::vector<Result>& pooled,
                             std::size_t done) {
    const auto count = static_cast<double>(done);
    double most = 0;
    for (const Result& result : pooled) {
        for (const Measure& measure : result.measures) {
            const double excess = excess_of(measure, precision);
            const double needed = count * excess * excess;
            const bool is_hopeless = done >= 100 && needed > 4 * most_for_precision;
            if (excess > 1 && !is_hopeless) most = std::max(most, needed);
        }
    }
    if (most == 0 || done >= most_for_precision) return done;
    // A guess from few replications is rough, so it is followed only so far.
    const double next = std::ceil(std::clamp(most, 1.1 * count, 4 * count));
    return std::min(static_cast<std::size_t>(next), most_for_precision);
}

std::string shortfall_from(double precision, const std::vector<Result>& pooled) {
    std::string text;
    std::size_t others = 0;
    for (const Result& result : pooled) {
        for (const Measure& measure : result.measures) {
            if (excess_of(measure, precision) <= 1 || (!text.empty() && ++others > 0)) continue;
            text = fmt::format(
                "--precision {} is out of reach for {}: it is {:.3g} +/- {:.2g} after {} "
                "replications, and there can be {} at most",
                precision, name_of(measure), measure.mean, measure.half_width, result.replications,
                most_for_precision);
        }
    }
    return others == 0 ? text : fmt::format("{}; so it is for {} more", text, others);
}

const char* name_of(Verdict verdict) {
    return verdict == Verdict::met ? "met" : verdict == Verdict::missed ? "missed" : "undecided";
}

Verdict verdict_on(const std::vector<Requirement>& requirements, const std::vector<Result>& pooled,
                   double margin) {
    Verdict verdict = Verdict::met;
    for (const Requirement& requirement : requirements) {
        const std::vector<const Measure*> measures = named_by(requirement, pooled);
        if (measures.empty()) verdict = Verdict::undecided;
        for (const Measure* measure : measures) {
            const auto [value, half_width] = estimate_in(*measure, requirement);
            const bool admits_low = requirement.admits(value - margin * half_width);
            const bool admits_high = requirement.admits(value + margin * half_width);
            if (!admits_low && !admits_high && !std::isnan(value + half_width))
                return Verdict::missed;
            if (!admits_low || !admits_high) verdict = Verdict::undecided;
        }
    }
    return verdict;
}

void check_names(const std::vector<Requirement>& requirements, const std::vector<Result>& pooled) {
    for (const Requirement& requirement : requirements) {
        if (!named_by(requirement, pooled).empty()) continue;
        std::vector<std::string> known;
        for (const Result& result : pooled) {
            for (const Measure& measure : result.measures)
                known.push_back(measure.object + "." + measure.stream);
        }
        hitwarp::usage_error(fmt::format("--require: the model does not measure '{}'{}",
                                         requirement.measure,
                                         hitwarp::suggestion(requirement.measure, known)));
    }
}

}  // namespace oopdes::detail
