#include "oopdes/report/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "lib/codec.hpp"

namespace oopdes::detail {
namespace {

// The means over the slowest processes. Of the class at the edge, a fair share counts.
Split::Class slowest_of(const Split& split, double fraction) {
    double wanted = 0;
    for (const auto& [key, members] : split.classes) wanted += fraction * members.count;
    Split::Class means;
    double left = wanted;
    for (const auto& [key, members] : std::views::reverse(split.classes)) {
        const double taken = std::min(left, members.count);
        const double factor = wanted > 0 ? taken / members.count / wanted : 0;
        left -= taken;
        means.total += factor * members.total;
        for (const auto& [name, spent] : members.parts) {
            means.parts[name].waiting += factor * spent.waiting;
            means.parts[name].service += factor * spent.service;
        }
    }
    if (wanted == 0) means.total = NAN;
    return means;
}

}  // namespace

void Split::merge(const Split& other) {
    is_for_report = other.is_for_report;
    for (const auto& [key, members] : other.classes) {
        Class& sum = classes[key];
        sum.count += members.count;
        sum.total += members.total;
        for (const auto& [name, spent] : members.parts) {
            sum.parts[name].waiting += spent.waiting;
            sum.parts[name].service += spent.service;
        }
    }
}

Breakdown Split::breakdown() const {
    const Class all = slowest_of(*this, 1);
    const Class slowest = slowest_of(*this, 0.01);
    Breakdown whole{all.total, slowest.total, {}, is_for_report};
    for (const auto& [name, spent] : all.parts) {
        const Spent& slow = slowest.parts.at(name);
        whole.parts.push_back({name, spent.waiting, spent.service, slow.waiting, slow.service});
    }
    std::ranges::stable_sort(whole.parts, std::greater(), [](const Breakdown::Part& part) {
        return part.waiting + part.service;
    });
    return whole;
}

Evidence Evidence::in(const Measure& measure) {
    return measure.evidence.empty() ? Evidence()
                                    : hitwarp::Reader(measure.evidence).read<Evidence>();
}

void Evidence::merge(const Evidence& other) {
    batches.resize(std::max(batches.size(), other.batches.size()));
    for (std::size_t i = 0; i < other.batches.size(); ++i) batches[i] += other.batches[i];
    if (other.distribution)
        (distribution ? *distribution : distribution.emplace()).merge(*other.distribution);
    if (other.split) (split ? *split : split.emplace()).merge(*other.split);
    present += other.present;
    is_steady = is_steady && other.is_steady;
}

void estimate_quantiles(const hitwarp::Distribution& distribution, Measure& measure) {
    for (Measure::Quantile& quantile : measure.quantiles) {
        quantile.value = distribution.quantile(quantile.p);
        quantile.half_width = distribution.half_width(quantile.p, measure.level);
    }
}

bool is_doubtful(const hitwarp::Distribution& distribution, const Measure::Quantile& quantile) {
    if (std::isnan(quantile.value) || quantile.p <= 0 || quantile.p >= 1) return false;
    return std::isnan(quantile.half_width) || hitwarp::is_lopsided(distribution.tails(quantile.p));
}

std::string name_of(const Measure& measure) {
    return fmt::format("{} at {}{}{}", measure.stream, measure.object,
                       measure.due_to.empty() ? "" : " due to ", measure.due_to);
}

}  // namespace oopdes::detail
