#include "oopdes/devs/classic.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace devs::detail {
namespace {

Number child_towards(const Structure& structure, Number coupled, Number atomic) {
    while (structure.members[atomic].parent != coupled) atomic = structure.members[atomic].parent;
    return atomic;
}

Number chosen_child(const Structure& structure, Number classic, std::span<const Number> atomics) {
    std::vector<const Model*> candidates;
    for (const Number atomic : atomics) {
        const Model* child = &structure.model(child_towards(structure, classic, atomic));
        if (candidates.empty() || candidates.back() != child) candidates.push_back(child);
    }
    const Model* chosen =
        candidates.size() == 1 ? candidates[0] : structure.selects.at(classic)(candidates);
    if (std::ranges::count(candidates, chosen) == 0) {
        hitwarp::fault(
            fmt::format("the select function of {} has chosen a model that is not imminent",
                        structure.path(classic)));
    }
    return chosen->number();
}

// The outermost classic model around an atomic, among those numbered from `first` on; or none.
Number outermost_classic(const Structure& structure, Number atomic, Number first) {
    Number found = none;
    for (Number at = atomic; at != none && at >= first; at = structure.members[at].parent) {
        if (structure.selects.contains(at)) found = at;
    }
    return found;
}

void choose(const Structure& structure, std::span<const Number> atomics, Number first,
            std::vector<Number>& chosen) {
    while (!atomics.empty()) {
        const Number classic = outermost_classic(structure, atomics[0], first);
        const Number end = classic == none ? atomics[0] + 1 : structure.members[classic].end;
        const std::span<const Number> within(atomics.begin(),
                                             std::ranges::lower_bound(atomics, end));
        atomics = atomics.subspan(within.size());
        if (classic == none) {
            chosen.push_back(within[0]);
            continue;
        }
        const Number child = chosen_child(structure, classic, within);
        choose(structure,
               {std::ranges::lower_bound(within, child),
                std::ranges::lower_bound(within, structure.members[child].end)},
               child, chosen);
    }
}

}  // namespace

void apply_selects(const Structure& structure, std::vector<Number>& imminent,
                   std::vector<Number>& passed_over) {
    std::vector<Number> chosen;
    choose(structure, imminent, 0, chosen);
    std::ranges::set_difference(imminent, chosen, std::back_inserter(passed_over));
    imminent.swap(chosen);
}

}  // namespace devs::detail
