// Pictures of a world whose components the simulator has built.
#include <map>
#include <typeindex>
#include <utility>

#include "hit/component/component.hpp"
#include "hit/picture/picture.hpp"
#include "oopdes/kernel/world.hpp"

namespace hit {
namespace {

using detail::Access;
using oopdes::Id;

class WorldHierarchy final : public Hierarchy {
public:
    explicit WorldHierarchy(const oopdes::World& world) : world_(world) {}

    Id size() const override { return world_.size(); }
    Id parent(Id id) const override { return world_.parent(id); }
    std::string_view path(Id id) const override { return world_.path(id); }

    std::size_t type_number(Id id) const override {
        const oopdes::SimProcess& process = world_[id];
        return numbers_.try_emplace(typeid(process), numbers_.size()).first->second;
    }

    std::string type_name(Id id) const override {
        const Component* component = component_at(id);
        return component ? component->type_name() : "";
    }

    Wiring wiring(Id id) const override {
        const Component* component = component_at(id);
        if (!component) return {};
        Wiring wiring;
        for (const auto& service : Access::interface(*component)->services)
            wiring.services.emplace_back(service.name);
        const detail::Blueprint& blueprint = Access::blueprint(*component);
        for (const detail::Enclosure& enclosure : blueprint.enclosures) {
            if (!enclosure.components->empty())
                wiring.enclosed.push_back(enclosure.components->front()->id());
        }
        for (const auto& [service, used, address, is_array] : blueprint.bindings) {
            const Component* provider = component_at(address.component);
            if (!provider) continue;
            wiring.bindings.push_back({service, used, address.component,
                                       Access::interface(*provider).name_of(address.service),
                                       is_array});
        }
        return wiring;
    }

private:
    const Component* component_at(Id id) const {
        return id < size() ? dynamic_cast<const Component*>(&world_[id]) : nullptr;
    }

    const oopdes::World& world_;
    mutable std::map<std::type_index, std::size_t> numbers_;
};

}  // namespace

Picture picture_of(const oopdes::World& world, std::span<const std::uint32_t> lsm_of) {
    return picture_of(WorldHierarchy(world), lsm_of);
}

std::string detail::drawing_of(const oopdes::World& world,
                               const std::map<Id, oopdes::detail::Load>& loads) {
    oopdes::detail::Drawing drawing{picture_of(world), {}};
    const std::vector<std::size_t> box_of = std::exchange(drawing.picture.box_of, {});
    for (const auto& [id, load] : loads) {
        if (load.occupation > 0) drawing.sites.push_back({world.path(id), box_of[id], load});
    }
    return hitwarp::encode(drawing);
}

}  // namespace hit
