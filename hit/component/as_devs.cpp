#include "hit/component/as_devs.hpp"

#include <map>

#include "hit/component/component.hpp"
#include "oopdes/devs/block.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/mapping/mapping.hpp"

namespace hit::detail {
namespace {

constexpr std::uint32_t depths_to_cross = 3;

struct Parcel {
    oopdes::Key key;
    oopdes::Kind kind = 0;
    hitwarp::Place place;  // where it was sent
    std::string bytes;

    auto fields() { return std::tie(key, kind, place, bytes); }
};

class Carrier final : public devs::Atomic {
public:
    static constexpr bool is_block = true;

    explicit Carrier(const std::vector<Carrier*>* carriers) : carrier_of_(*carriers) {
        devs::detail::Structure& structure = devs::detail::structure();
        devs::detail::BlockPlan& plan = structure.blocks[structure.members[number()].block];
        plan.foreign_port = inside_.number();
        plan.is_traced = false;  // which messages cross depends on the mapping
        block = plan.id;
    }

    oopdes::Id block;

private:
    Time time_advance() const override { return leaving_.empty() ? devs::forever : 0; }

    // Which services call which shows only as they run, so parcels go by address.
    void output() const override {
        for (const Parcel& parcel : leaving_) {
            hitwarp::current_place = parcel.place;  // the bundle may become too large
            out_.send_to(carrier_of_[parcel.key.receiver]->in_, parcel);
        }
    }

    void internal() override { leaving_.clear(); }

    void external(Time) override {
        for (const auto& message : inside_)
            leaving_.push_back(hitwarp::Reader(message.bytes).read<Parcel>());
        for (const auto& [key, kind, place, bytes] : in_)
            devs::detail::send_foreign(key.receiver, kind, bytes, &key);
    }

    const std::vector<Carrier*>& carrier_of_;
    devs::In<devs::detail::Foreign> inside_{this};
    devs::In<Parcel> in_{this};
    devs::Out<Parcel> out_{this};
    std::vector<Parcel> leaving_;
};

struct Blocks final : devs::Coupled {
    Blocks(oopdes::World* world, const oopdes::detail::Mapping* mapping) {
        std::map<std::pair<std::uint32_t, std::uint32_t>, Carrier*> by_unit;
        for (oopdes::Id id = 0; id < mapping->locations.size(); ++id) {
            Carrier*& carrier = by_unit[{mapping->locations[id].lsm, mapping->locations[id].unit}];
            if (!carrier) {
                carrier = &add<Carrier>(std::string(world->path(id)), &carrier_of);
                world->keep_with(carrier->block, id);
            }
            carrier_of.push_back(carrier);
            if (auto* component = dynamic_cast<Component*>(&(*world)[id])) {
                Access::edit_blueprint(*component).block = carrier->block;
            }
        }
    }

    std::vector<Carrier*> carrier_of;  // by component
};

}  // namespace

std::shared_ptr<devs::detail::Structure> make_devs_blocks(oopdes::World& world,
                                                          const oopdes::Plan& plan) {
    const auto mapping =
        oopdes::detail::map_world(world, {plan.map, plan.map_source}, plan.lsms_in_use());
    auto structure = std::make_shared<devs::detail::Structure>(world, plan.lsms_in_use());
    devs::detail::make<Blocks>({"devs"}, devs::detail::own_block, &world, &mapping);
    structure->finish();
    world.set_depth_step(depths_to_cross + 1);
    return structure;
}

void send_through_block(oopdes::detail::Event* event, oopdes::Id block) {
    oopdes::detail::Lsm& lsm = *oopdes::detail::current_lsm;
    const std::string_view bytes(reinterpret_cast<const char*>(event->payload()), event->size);
    const hitwarp::Place place = hitwarp::current_place;
    const std::size_t size = hitwarp::encoded_size(event->key, event->kind, place, bytes);
    // The block would find it too, but knows no place before it has read the parcel.
    if (size + hitwarp::encoded_size(devs::detail::Foreign{}) > oopdes::largest_payload)
        hitwarp::fault("a value of {} bytes is too large to send", static_cast<double>(size));
    auto* wrapper = lsm.compose(*lsm.running_process(), block, event->key.time, 0, size);
    wrapper->key.depth -= depths_to_cross;
    hitwarp::encode_to(wrapper->payload(), event->key, event->kind, place, bytes);
    lsm.store.release(event);
    lsm.post_anywhere(wrapper);
}

}  // namespace hit::detail
