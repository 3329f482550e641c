#include "oopdes/net/wire.hpp"

#include <algorithm>

namespace oopdes::detail {

void pack(const Mail& mail, wire::Mail& packed) {
    if (!mail.events.empty()) packed.set_events(mail.events);
    for (const ControlMessage& control : mail.controls) {
        wire::Control& entry = *packed.add_controls();
        entry.set_topic(static_cast<std::uint32_t>(control.topic));
        entry.set_from(control.from);
        entry.set_contents(control.bytes);
    }
}

std::optional<Mail> unpack(const wire::Mail& packed, const Mapping& mapping) {
    Mail mail;
    mail.events = packed.events();
    const std::size_t simprocesses = mapping.locations.size();
    bool is_sound = true;
    const bool is_whole = mail.for_each_event([&](const Envelope& envelope, hitwarp::Bytes) {
        const Key& key = envelope.key;
        is_sound = is_sound && envelope.colour <= 1 && key.time >= key.sent &&
                   key.sender < simprocesses && key.receiver < simprocesses &&
                   mapping.locations[key.receiver].lsm == packed.to_lsm();
        mail.earliest = std::min(mail.earliest, key.time);
    });
    for (const wire::Control& control : packed.controls()) {
        is_sound = is_sound && control.topic() <= static_cast<std::uint32_t>(Topic::last) &&
                   control.from() < mapping.unit_counts.size();
        mail.controls.push_back(
            {static_cast<Topic>(control.topic()), control.from(), control.contents()});
    }
    if (!is_whole || !is_sound) return std::nullopt;
    return mail;
}

}  // namespace oopdes::detail
