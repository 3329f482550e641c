#include "hit/component/part.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace hit::detail {
namespace {

Component* component_at(const oopdes::World& world, oopdes::Id id) {
    return dynamic_cast<Component*>(&world[id]);
}

const PartList* find_enclosed(const Component& component, const std::string& name) {
    const oopdes::World& world = component.world();
    for (oopdes::Id id = world.parent(component.id()); id != oopdes::nobody;
         id = world.parent(id)) {
        const Component* outer = component_at(world, id);
        if (!outer) continue;
        const std::vector<PartList>& parts = Access::blueprint(*outer).parts;
        const auto found = std::ranges::find(parts, name, &PartList::name);
        if (found != parts.end()) return &*found;
    }
    return nullptr;
}

void resolve(const Component& component, const Enclosure& enclosure) {
    hitwarp::current_place = enclosure.place;
    const PartList* found = find_enclosed(component, enclosure.name);
    if (!found)
        hitwarp::fault(fmt::format("no enclosing component has a part '{}'", enclosure.name));
    if (found->is_array != enclosure.is_array ||
        (!found->components.empty() && !enclosure.fits(*found->components[0]))) {
        hitwarp::fault(fmt::format("the enclosed part '{}' is of another type", enclosure.name));
    }
    *enclosure.components = found->components;
    *enclosure.first_index = found->first_index;
}

}  // namespace

std::span<Component*> add_parts(Component& owner, std::string_view name, Range range,
                                bool is_array) {
    const auto extent =
        static_cast<std::uint64_t>(range.last) - static_cast<std::uint64_t>(range.first);
    if (range.last >= range.first && extent >= oopdes::World::most_simprocesses) {
        hitwarp::fault(fmt::format("the array '{}' has more than {} components", name,
                                   oopdes::World::most_simprocesses));
    }
    const hitwarp::OutsideArena outside;
    const auto components =
        owner.world().constants<Component*>(range.last < range.first ? 0 : extent + 1);
    Access::edit_blueprint(owner).parts.push_back(
        {std::string(name), components, range.first, is_array});
    return components;
}

void add_enclosure(Component& owner, std::string_view name, bool is_array,
                   bool (*fits)(const Component&), std::span<Component* const>& components,
                   Integer& first_index) {
    const hitwarp::OutsideArena outside;
    Access::edit_blueprint(owner).enclosures.push_back(
        {std::string(name), is_array, fits, &components, &first_index, hitwarp::current_place});
}

std::string element_name(std::string_view name, Integer index) {
    const hitwarp::OutsideArena outside;
    return fmt::format("{}[{}]", name, index);
}

void link(oopdes::World& world, oopdes::Id first) {
    const auto for_each_component = [&](auto action) {
        for (oopdes::Id id = first; id < world.size(); ++id) {
            current_component = component_at(world, id);
            if (current_component) world.set_up(id, [&] { action(*current_component); });
        }
        current_component = nullptr;
    };
    for_each_component([](const Component& component) {
        for (const Enclosure& enclosure : Access::blueprint(component).enclosures)
            resolve(component, enclosure);
    });
    for_each_component(Access::refer);
}

}  // namespace hit::detail
