#include "oopdes/devs/totals.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace devs {

Totals::Entry& Totals::entry(std::string_view name) {
    const auto found = std::ranges::find(entries_, name, &Entry::name);
    return found != entries_.end() ? *found
                                   : entries_.emplace_back(Entry{std::string(name), 0, {}, {}});
}

const Totals::Entry& Totals::find(std::string_view name) const {
    static const Entry empty;
    const auto found = std::ranges::find(entries_, name, &Entry::name);
    return found != entries_.end() ? *found : empty;
}

// Shewchuk's expansions: what each addition rounds away is kept as a part of its own.
void Totals::add(std::string_view name, double amount) {
    std::vector<double>& parts = entry(name).parts;
    std::size_t kept = 0;
    for (double part : parts) {
        if (std::abs(amount) < std::abs(part)) std::swap(amount, part);
        const double rounded = amount + part;
        const double error = part - (rounded - amount);
        if (error != 0 && std::isfinite(rounded)) parts[kept++] = error;
        amount = rounded;
    }
    parts.resize(kept);
    parts.push_back(amount);
}

// Equal sums may have different parts, so the result must be the correctly rounded one.
double Totals::sum(std::string_view name) const {
    std::vector<double> parts = find(name).parts;
    double total = 0;
    double error = 0;
    for (; !parts.empty() && error == 0; parts.pop_back()) {
        const double before = std::exchange(total, total + parts.back());
        error = parts.back() - (total - before);
    }
    // An error of half a unit is a tie, unless the rest leans the same way.
    const bool leans = !parts.empty() && (error < 0) == (parts.back() < 0);
    return leans && (total + 2 * error) - total == 2 * error ? total + 2 * error : total;
}

void Totals::merge(const Totals& later) {
    for (const Entry& other : later.entries_) {
        for (const double part : other.parts) add(other.name, part);
        Entry& own = entry(other.name);
        own.count += other.count;
        own.values.insert(own.values.end(), other.values.begin(), other.values.end());
    }
}

}  // namespace devs
