#include "oopdes/report/details.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lib/codec.hpp"

namespace oopdes::detail {
namespace {

using Histogram = std::vector<Measure::Frequency>;

void add_load(Load& sum, const Load& load) {
    sum.population += load.population;
    sum.occupation += load.occupation;
    sum.utilization += load.utilization;
    if (sum.places != load.places) sum.places = 0;
}

// Bins for all histograms: a multiple of the widest, so that those of whole numbers stay whole.
Histogram common_bins(const std::vector<Histogram>& all) {
    constexpr int most_bins = 48;
    double low = forever;
    double high = -forever;
    double widest = 0;
    for (const Histogram& one : all) {
        const Measure::Frequency& first = one.front();
        low = std::min(low, first.from);
        high = std::max(high, one.back().to);
        widest = std::max(widest, first.to - first.from);
    }
    const double width = widest * std::ceil((high - low) / widest / most_bins);
    const double from = std::floor(low / width + 1e-9) * width;
    Histogram bins;
    for (int i = 0; i <= most_bins && from + (i + 1e-9) * width < high; ++i)
        bins.push_back({from + i * width, from + (i + 1) * width, 0});
    return bins;
}

double share_within(const Measure::Frequency& bin, const Histogram& histogram) {
    double sum = 0;
    for (const auto& [from, to, share] : histogram) {
        const double overlap = std::min(to, bin.to) - std::max(from, bin.from);
        if (overlap > 0) sum += share * overlap / (to - from);
    }
    return sum;
}

Histogram mean_histogram(const std::vector<Histogram>& all) {
    if (all.empty()) return {};
    Histogram bins = common_bins(all);
    for (Measure::Frequency& bin : bins) {
        for (const Histogram& one : all)
            bin.share += share_within(bin, one) / static_cast<double>(all.size());
    }
    return bins;
}

}  // namespace

void DetailPool::OfMeasure::add(const MeasureDetail& detail) {
    // Their common bins are known only at the end, so they are kept until then.
    constexpr std::size_t most_histograms = 1000;
    if (!detail.histogram.empty() && histograms.size() < most_histograms)
        histograms.push_back(detail.histogram);

    // Runs that stop by a rule may end with batches of different widths.
    if (detail.start != first.start || detail.width != first.width) return;
    ++replications;
    dropped += detail.dropped;
    sums.resize(first.means.size());
    counts.resize(sums.size());
    for (std::size_t i = 0; i < std::min(sums.size(), detail.means.size()); ++i) {
        if (std::isnan(detail.means[i])) continue;
        sums[i] += detail.means[i];
        ++counts[i];
    }
}

MeasureDetail DetailPool::OfMeasure::pooled() const {
    MeasureDetail detail = first;
    for (std::size_t i = 0; i < sums.size(); ++i)
        detail.means[i] = counts[i] > 0 ? sums[i] / counts[i] : NAN;
    if (replications > 0)
        detail.dropped = std::min((dropped + replications - 1) / replications, sums.size());
    detail.means_replications = replications;
    detail.histogram = mean_histogram(histograms);
    detail.histogram_replications = histograms.size();
    return detail;
}

// A component that had no process in a replication counts with 0 there.
void DetailPool::add_drawing(const Drawing& drawing) {
    if (sum_.replications == 0) sum_.picture = drawing.picture;
    const auto path = &Picture::Box::path;
    if (!std::ranges::equal(drawing.picture.boxes, sum_.picture.boxes, {}, path, path)) return;
    ++sum_.replications;
    for (const Drawing::Site& site : drawing.sites) {
        const auto [position, is_new] = sites_.try_emplace(site.path, sum_.sites.size());
        if (is_new) {
            sum_.sites.push_back(site);
        } else {
            add_load(sum_.sites[position->second].load, site.load);
        }
    }
}

void DetailPool::add(const Result& replication) {
    const bool is_first = !std::exchange(has_begun_, true);
    if (!replication.drawing.empty())
        add_drawing(hitwarp::Reader(replication.drawing).read<Drawing>());
    for (const MeasureDetail& detail : replication.details) {
        const Measure& measure = replication.measures.at(detail.measure);
        const std::string name = hitwarp::encode(measure.object, measure.stream, measure.due_to);
        if (is_first) measures_.emplace(detail.measure, OfMeasure{name, detail});
        const auto found = measures_.find(detail.measure);
        if (found != measures_.end() && found->second.name == name) found->second.add(detail);
    }
}

void DetailPool::put_into(Result& pooled) const {
    pooled.details.clear();
    for (const auto& [position, measure] : measures_) pooled.details.push_back(measure.pooled());
    if (sum_.replications == 0) return;
    Drawing drawing = sum_;
    for (Drawing::Site& site : drawing.sites) {
        for (double* mean : {&site.load.population, &site.load.occupation, &site.load.utilization})
            *mean /= static_cast<double>(drawing.replications);
    }
    pooled.drawing = hitwarp::encode(drawing);
}

}  // namespace oopdes::detail
