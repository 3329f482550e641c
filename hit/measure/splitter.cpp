#include "hit/measure/splitter.hpp"

#include <map>

namespace hit::detail {

// A parent comes before its parts.
Rows::Rows(const oopdes::World& world) {
    const auto array_of = [&](oopdes::Id id) {
        const std::string_view path = world.path(id);
        return path.ends_with(']') ? path.substr(0, path.rfind('[')) : std::string_view();
    };
    std::map<std::string_view, std::size_t> sizes;
    for (oopdes::Id id = 0; id < world.size(); ++id) ++sizes[array_of(id)];
    std::map<std::string, std::uint32_t> numbers;
    for (oopdes::Id id = 0; id < world.size(); ++id) {
        const std::string_view array = array_of(id);
        const bool is_many = !array.empty() && sizes[array] > largest_listed_array;
        std::string name = is_many ? std::string(array) + "[*]" : world.path(id);
        if (const oopdes::Id parent = world.parent(id); parent < id)
            name.replace(0, world.path(parent).size(), names[of_component[parent]]);
        const auto [entry, is_new] = numbers.emplace(name, names.size());
        if (is_new) names.push_back(name);
        of_component.push_back(entry->second);
    }
}

void Splitter::add_to(Cell cell) {
    const Cell old = cells_.find(cell);
    cells_.put({cell.time_class, cell.row, old.waiting + cell.waiting, old.service + cell.service});
}

void Splitter::add(oopdes::Time turnaround, std::span<const Leg> legs, const Rows& rows) {
    const std::uint32_t time_class = oopdes::detail::Split::class_of(turnaround);
    add_to({time_class, whole, 1, turnaround});
    for (const auto& [component, waiting, service] : legs) {
        if (waiting + service > 0)
            add_to({time_class, rows.of_component[component], waiting, service});
    }
}

oopdes::detail::Split Splitter::split(const Rows& rows) const {
    oopdes::detail::Split split;
    for (const Cell& cell : cells_.slots()) {
        if (!cell) continue;
        oopdes::detail::Split::Class& members = split.classes[cell.time_class];
        if (cell.row == whole) {
            members.count = cell.waiting;
            members.total = cell.service;
        } else {
            members.parts[rows.names[cell.row]] = {cell.waiting, cell.service};
        }
    }
    return split;
}

}  // namespace hit::detail
