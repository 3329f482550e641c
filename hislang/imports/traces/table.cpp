#include "hislang/imports/traces/table.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hislang::imports::traces {
namespace {

// Where a class begins, on the normal scale and as a share of all values.
double edge_of(int index) {
    return static_cast<double>(index - Table::below_zero) / Table::per_unit;
}

double share_below(int index) {
    if (index == 0 || index == Table::classes) return index == 0 ? 0 : 1;
    return std::erfc(-edge_of(index) / std::numbers::sqrt2) / 2;
}

// A value that lies across an edge counts in part, so the mean is kept.
std::vector<double> class_means(std::vector<double> values) {
    std::ranges::sort(values);
    if (values.back() - values.front() < 1e-6) return {values.front()};
    const auto count = static_cast<double>(values.size());
    std::vector<double> means;
    for (int index = 0; index < Table::classes; ++index) {
        const double from = count * share_below(index);
        const double to = count * share_below(index + 1);
        double sum = 0;
        for (auto i = static_cast<std::size_t>(from); static_cast<double>(i) < to; ++i) {
            const auto at = static_cast<double>(i);
            sum += values[i] * (std::min(at + 1, to) - std::max(at, from));
        }
        means.push_back(sum / (to - from));
    }
    return means;
}

double mean_of(const std::vector<Observation>& all) {
    double sum = 0;
    for (const Observation& each : all) sum += each.value;
    return sum / static_cast<double>(all.size());
}

// None unless the kinds differ by more than chance and by more than is negligible.
std::vector<double> factors_of(const std::vector<Observation>& all, std::size_t kinds,
                               double negligible) {
    const double mean = mean_of(all);
    std::vector<double> sums(kinds);
    std::vector<double> counts(kinds);
    double scatter = 0;
    for (const Observation& each : all) {
        sums[each.kind] += each.value;
        ++counts[each.kind];
        scatter += (each.value - mean) * (each.value - mean);
    }
    std::vector<double> factors(kinds, 1);
    double between = 0;
    double seen = 0;
    for (std::size_t kind = 0; kind < kinds && mean > 0; ++kind) {
        if (counts[kind] == 0) continue;
        factors[kind] = sums[kind] / counts[kind] / mean;
        between += counts[kind] * std::pow(mean * (factors[kind] - 1), 2);
        ++seen;
    }
    const auto count = static_cast<double>(all.size());
    const bool matters = between > count * negligible * negligible &&
                         between * (count - seen) > (2 * seen + 6) * (scatter - between);
    return matters ? factors : std::vector<double>{};
}

// Of the table as a function of the normal variable, for the Hermite polynomials from the first on,
// scaled to a variance of 1. Each step of the function adds its height times the lower polynomial.
std::vector<double> hermite_coefficients(const std::vector<double>& values, std::size_t orders) {
    std::vector<double> coefficients(orders);
    for (std::size_t i = 1; i < values.size(); ++i) {
        const double z = edge_of(static_cast<int>(i));
        const double density = std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
        double lower = 0;
        double polynomial = 1;
        for (std::size_t order = 0; order < orders; ++order) {
            const auto n = static_cast<double>(order);
            const double root = std::sqrt(n + 1);
            coefficients[order] += (values[i] - values[i - 1]) * density * polynomial / root;
            const double higher = (z * polynomial - std::sqrt(n) * lower) / root;
            lower = polynomial;
            polynomial = higher;
        }
    }
    return coefficients;
}

double factor_for(const Table& table, const Observation& each) {
    return table.factors.empty() ? 1 : table.factors[each.kind];
}

}  // namespace

Table Tabulator::tabulate(const std::vector<Observation>& all, double negligible) const {
    Table table{{}, factors_of(all, kinds_, negligible)};
    std::vector<double> values;
    for (const Observation& each : all) {
        const double factor = factor_for(table, each);
        if (factor > 0) values.push_back(each.value / factor);
    }
    table.values = class_means(std::move(values));
    return table;
}

Table Tabulator::of_counts(const std::vector<Observation>& counts) const {
    return tabulate(counts, 0.1);
}

Table Tabulator::of_times(const std::vector<Observation>& times) {
    Table table = tabulate(times, negligible_);
    const double mean = mean_of(times);
    const std::vector<double> coefficients = hermite_coefficients(table.values, orders);
    for (const Observation& each : times) {
        const double factor = factor_for(table, each);
        Sums& sums = sums_[each.call];
        for (std::size_t n = 0; n <= orders; ++n) {
            const double term = n == 0 ? each.value - factor * mean : factor * coefficients[n - 1];
            sums.terms[n] += term;
            sums.squares[n] += term * term;
        }
    }
    return table;
}

// Of the terms in a call and in those that it waits for. Adds the products of all pairs in
// sequence.
Tabulator::Terms Tabulator::sum_within(const Request& request, const Call& call,
                                       Terms& products) const {
    const auto found = sums_.find(&call);
    const Sums own = found == sums_.end() ? Sums{} : found->second;
    Terms sum = own.terms;
    for (std::size_t n = 0; n <= orders; ++n) products[n] += (sum[n] * sum[n] - own.squares[n]) / 2;
    Terms before = sum;  // all but the calls that overlap this one
    double busy_until = call.start;
    for (const std::uint32_t index : call.children) {
        const Call& child = request.calls[index];
        if (!child.is_awaited) continue;
        if (child.start >= busy_until) before = sum;
        busy_until = std::max(busy_until, child.end);
        const Terms inner = sum_within(request, child, products);
        for (std::size_t n = 0; n <= orders; ++n) {
            products[n] += before[n] * inner[n];
            sum[n] += inner[n];
        }
    }
    return sum;
}

// By Mehler's formula, the covariance of two times is a power series in the correlation.
double Tabulator::correlation(const std::vector<Request>& requests) const {
    Terms products{};
    for (const Request& request : requests) sum_within(request, request.calls[0], products);
    if (products[0] <= 1e-9) return 0;
    for (int percent = 0; percent < 100; ++percent) {
        double covariance = 0;
        for (std::size_t n = orders; n > 0; --n)
            covariance = (covariance + products[n]) * (percent + 0.5) / 100;
        if (covariance >= products[0]) return percent / 100.0;
    }
    return 1;
}

}  // namespace hislang::imports::traces
