#include "oopdes/mapping/inland.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace oopdes::detail {
namespace {

// Of an LSM's events. Those on the shore cost more than in a chronicle, so a larger one does not
// pay.
constexpr double largest_shore = 0.1;
constexpr int shallowest_shore = 2;  // layers of units
constexpr int deepest_shore = 8;

// The units of all LSMs, numbered in the order of declaration, and which may talk to each other.
class UnitGraph {
public:
    struct Vertex {
        std::uint32_t lsm = 0;
        double events = 0;
        bool is_inland = true;
    };

    UnitGraph(const Mapping& mapping, std::span<const Sample> samples) {
        number_units(mapping);
        for (const Sample& sample : samples) {
            ++unit_of(sample.receiver).events;
            if (numbers_[sample.sender] != numbers_[sample.receiver])
                edges_.emplace_back(numbers_[sample.sender], numbers_[sample.receiver]);
        }
        std::ranges::sort(edges_);
        edges_.erase(std::ranges::unique(edges_).begin(), edges_.end());
        complete_pattern();
    }

    Vertex& unit_of(Id id) { return units[numbers_[id]]; }

    // The inland units that talk to another LSM or to the shore.
    std::set<Vertex*> next_layer() {
        std::set<Vertex*> layer;
        const auto consider = [&](Vertex& unit, const Vertex& other) {
            if (unit.is_inland && (other.lsm != unit.lsm || !other.is_inland)) layer.insert(&unit);
        };
        for (const auto& [one, other] : edges_) {
            consider(units[one], units[other]);
            consider(units[other], units[one]);
        }
        return layer;
    }

    std::vector<Vertex> units;

private:
    void number_units(const Mapping& mapping) {
        std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> known;
        for (const auto& [lsm, unit] : mapping.locations) {
            const auto [entry, is_new] = known.try_emplace({lsm, unit}, units.size());
            if (is_new) units.push_back({lsm});
            numbers_.push_back(entry->second);
        }
    }

    // A sample misses many edges of a large model. But where units lie in a ring or a grid, those
    // that it has show at which distances each talks to others.
    void complete_pattern() {
        constexpr int least_witnesses = 3;
        constexpr std::size_t most_distances = 64;
        std::map<std::size_t, int> witnesses{{1, least_witnesses}};
        for (const auto& [from, to] : edges_) ++witnesses[std::max(from, to) - std::min(from, to)];
        std::erase_if(witnesses, [](const auto& entry) { return entry.second < least_witnesses; });
        while (witnesses.size() > most_distances) witnesses.erase(std::prev(witnesses.end()));
        for (const auto& [distance, count] : witnesses) {
            for (std::size_t unit = 0; unit < units.size(); ++unit) {
                const std::size_t other = (unit + distance) % units.size();
                edges_.emplace_back(unit, other);
                if (other < unit) edges_.emplace_back(unit, other + 1);  // past the ring's owner
            }
        }
    }

    std::vector<std::size_t> numbers_;  // by id
    std::vector<std::pair<std::size_t, std::size_t>> edges_;
};

}  // namespace

void find_inlands(Mapping& mapping, std::span<const Sample> samples) {
    if (samples.size() < mapping.locations.size()) return;
    UnitGraph graph(mapping, samples);
    std::vector<double> all(mapping.unit_counts.size());
    for (const auto& unit : graph.units) all[unit.lsm] += unit.events;
    std::vector<double> shore(all.size());
    for (int depth = 0; depth < deepest_shore; ++depth) {
        const auto layer = graph.next_layer();
        std::vector<double> wider = shore;
        for (const auto* unit : layer) wider[unit->lsm] += unit->events;
        for (auto* unit : layer) {
            if (depth >= shallowest_shore && wider[unit->lsm] >= largest_shore * all[unit->lsm])
                continue;
            unit->is_inland = false;
            shore[unit->lsm] += unit->events;
        }
    }
    std::vector<bool> is_inland;
    for (Id id = 0; id < mapping.locations.size(); ++id) {
        const auto& unit = graph.unit_of(id);
        is_inland.push_back(unit.is_inland && shore[unit.lsm] < largest_shore * all[unit.lsm]);
    }
    join_inlands(mapping, is_inland);
}

void join_inlands(Mapping& mapping, const std::vector<bool>& is_inland) {
    constexpr std::uint32_t unnumbered = ~0U;
    std::vector<std::vector<std::uint32_t>> numbers;
    numbers.reserve(mapping.unit_counts.size());
    for (const std::uint32_t count : mapping.unit_counts) numbers.emplace_back(count, unnumbered);
    std::ranges::fill(mapping.unit_counts, 0);
    for (Id id = 0; id < mapping.locations.size(); ++id) {
        const auto [lsm, unit] = mapping.locations[id];
        if (!is_inland[id]) continue;
        numbers[lsm][unit] = Mapping::inland;
        mapping.unit_counts[lsm] = 1;
    }
    for (const std::uint32_t count : mapping.unit_counts) mapping.has_inland.push_back(count > 0);
    for (auto& [lsm, unit] : mapping.locations) {
        std::uint32_t& number = numbers[lsm][unit];
        if (number == unnumbered) number = mapping.unit_counts[lsm]++;
        unit = number;
    }
}

}  // namespace oopdes::detail
