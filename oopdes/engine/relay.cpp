#include "oopdes/engine/relay.hpp"

#include "lib/os/clock.hpp"

namespace oopdes::detail {

void Relay::write(Channel channel, std::string_view line) {
    lines_ += hitwarp::encode(channel, line);
    if (lines_.size() >= largest_frame / 2) flush(false);
}

void Relay::progress(Time time, std::uint64_t events) {
    time_ = time;
    events_ = events;
    if (hitwarp::wall_seconds() >= next_flush_) flush(false);
}

bool Relay::wants_pause(double imbalance) {
    imbalance_ = imbalance;
    return cluster_.is_summoned();
}

void Relay::flush(bool is_last) {
    Mail mail;
    mail.controls.push_back(
        {Topic::lines, 0, hitwarp::encode(is_last, time_, events_, imbalance_) + lines_});
    while (!cluster_.try_send(0, 0, mail)) cluster_.wait();
    lines_.clear();
    next_flush_ = hitwarp::wall_seconds() + 0.05;
}

void hear_relay(Cluster& cluster, Observer& observer) {
    double imbalance = 0;
    bool has_summoned = false;
    for (bool is_closed = false; !is_closed;) {
        if (!has_summoned && observer.wants_pause(imbalance)) {
            cluster.summon(1);
            has_summoned = true;
        }
        Mail mail;
        cluster.poll([&](std::uint32_t, Mail& more) { mail.take_from(more); });
        if (mail.empty()) cluster.wait();
        for (const ControlMessage& control : mail.controls) {
            hitwarp::Reader reader(control.bytes);
            const auto [is_last, time, events] =
                reader.read<std::tuple<bool, Time, std::uint64_t>>();
            reader.read_into(imbalance);
            while (!reader.rest().empty()) {
                const auto channel = reader.read<Channel>();
                observer.write(channel, reader.read<std::string>());
            }
            observer.progress(time, events);
            is_closed = is_last;
        }
    }
}

}  // namespace oopdes::detail
