#include "hit/component/messages.hpp"
#include "hit/devs.hpp"

namespace hit::detail {
namespace {

devs::detail::BlockPlan& block_of(const devs::Model& model) {
    devs::detail::Structure& structure = devs::detail::structure();
    return structure.blocks[structure.members[model.number()].block];
}

}  // namespace

Gateway::Gateway() : block_(block_of(*this).id) {
    block_of(*this).foreign_port = inside_.number();
}

oopdes::World& Gateway::world() {
    return devs::detail::structure().world;
}

void Gateway::adopt(Component& component) const {
    const hitwarp::OutsideArena outside;
    link(world(), component.id());
    world().keep_with(block_, component.id());
}

std::uint32_t Gateway::add_door(Door& door) {
    if (doors_.size() >= most_services)
        hitwarp::fault("a block has over {} services", most_services);
    doors_.push_back(&door);
    return static_cast<std::uint32_t>(doors_.size() - 1);
}

// The provider hands the ticket back as it is.
void Gateway::call(std::uint32_t door, Address service, std::string_view encoded) {
    if (service.component == oopdes::nobody) hitwarp::fault("a service is called but not bound");
    const auto id = hitwarp::Reader(encoded).read<std::uint64_t>();
    std::string bytes = hitwarp::encode(CallHead{{id, door}, 0, {}, 0});
    bytes += encoded.substr(sizeof id);
    devs::detail::send_foreign(service.component, MessageKind::call_of(service.service), bytes);
}

void Gateway::give_return(std::string_view encoded) {
    const auto id = hitwarp::Reader(encoded).read<std::uint64_t>();
    const auto entry = callers_.extract(id);
    if (!entry)
        hitwarp::fault("a return has the id {}, for which no call waits", static_cast<double>(id));
    std::string bytes = hitwarp::encode(entry.mapped().ticket);
    bytes += encoded.substr(sizeof id);
    devs::detail::send_foreign(entry.mapped().component, MessageKind::reply, bytes);
}

void Gateway::output() const {
    for (const auto& [door, encoded] : leaving_) doors_[door]->let_out(encoded);
}

void Gateway::external(Time) {
    for (const auto& [sender, kind, bytes] : inside_) {
        const auto ticket = hitwarp::Reader(bytes).read<oopdes::Ticket>();
        if (kind == MessageKind::failure)
            hitwarp::fault("a call from a port has failed or was refused, which no port can say");
        if (kind == MessageKind::reply) {
            leaving_.emplace_back(ticket.second,
                                  hitwarp::encode(ticket.first) + bytes.substr(sizeof ticket));
        } else {
            callers_[++calls_] = {sender, ticket};
            leaving_.emplace_back(kind - MessageKind::call,
                                  hitwarp::encode(calls_) + bytes.substr(sizeof(CallHead)));
        }
    }
    for (Door* door : doors_) door->let_in();
}

}  // namespace hit::detail
