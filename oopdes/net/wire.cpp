#include "oopdes/net/wire.hpp"

#include <algorithm>

namespace oopdes::detail {
namespace {

void pack(const Key& key, wire::Key& packed) {
    packed.set_time(key.time);
    packed.set_sent(key.sent);
    packed.set_depth(key.depth);
    packed.set_sender(key.sender);
    packed.set_nth(key.nth);
    packed.set_receiver(key.receiver);
}

Key unpack(const wire::Key& key) {
    return {key.time(), key.sent(), key.depth(), key.sender(), key.nth(), key.receiver()};
}

void pack(const Control& control, wire::Control& packed) {
    packed.set_type(static_cast<std::uint32_t>(control.type));
    packed.set_round(control.round);
    for (const auto& [lsm, messages] : control.counts) {
        wire::Count& count = *packed.add_counts();
        count.set_lsm(lsm);
        count.set_messages(messages);
    }
    pack(control.estimate.bound, *packed.mutable_bound());
    packed.set_halts(control.estimate.halts);
    packed.set_has_lines(control.estimate.has_lines);
    packed.set_out_of_time(control.estimate.out_of_time);
    packed.set_committed_events(control.estimate.committed_events);
    for (const Line& line : control.lines) {
        wire::Line& entry = *packed.add_lines();
        pack(line.key, *entry.mutable_key());
        entry.set_is_trace(line.channel == Channel::trace);
        entry.set_text(line.text);
    }
}

[[noreturn]] void reject() {
    hitwarp::environment_error("a node has sent a malformed frame");
}

Control unpack(const wire::Control& packed) {
    if (packed.type() > static_cast<std::uint32_t>(Control::Type::lines)) reject();
    Control control{.type = static_cast<Control::Type>(packed.type()), .round = packed.round()};
    for (const wire::Count& count : packed.counts()) {
        control.counts.push_back({count.lsm(), count.messages()});
    }
    control.estimate = {unpack(packed.bound()), packed.halts(), packed.has_lines(),
                        packed.out_of_time(), packed.committed_events()};
    for (const wire::Line& line : packed.lines()) {
        const Channel channel = line.is_trace() ? Channel::trace : Channel::output;
        control.lines.push_back({unpack(line.key()), channel, line.text()});
    }
    return control;
}

}  // namespace

void pack(const Mail& mail, wire::Mail& packed) {
    if (!mail.events.empty()) packed.set_events(mail.events.data(), mail.events.size());
    for (const Control& control : mail.controls) pack(control, *packed.add_controls());
}

Mail unpack(const wire::Mail& packed) {
    Mail mail;
    const hitwarp::Bytes events = std::as_bytes(std::span(packed.events()));
    mail.events.assign(events.begin(), events.end());
    const bool whole = mail.for_each_event([&](const Envelope& envelope, hitwarp::Bytes) {
        if (envelope.colour > 1) reject();
        mail.earliest = std::min(mail.earliest, envelope.key.time);
    });
    if (!whole) reject();
    for (const wire::Control& control : packed.controls()) mail.controls.push_back(unpack(control));
    return mail;
}

}  // namespace oopdes::detail
