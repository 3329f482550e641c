#include "oopdes/parallel/mail.hpp"

#include <algorithm>
#include <iterator>

namespace oopdes::detail {

void Estimate::merge(const Estimate& other) {
    if (other.bound < bound) {
        bound = other.bound;
        halts = other.halts;
        faults = other.faults;
    } else if (other.bound == bound) {
        halts = halts || other.halts;
        faults = faults || other.faults;
    }
    under_way = std::min(under_way, other.under_way);
    first_to_send = std::min(first_to_send, other.first_to_send);
    has_lines = has_lines || other.has_lines;
    out_of_time = out_of_time || other.out_of_time;
    wants_pause = wants_pause || other.wants_pause;
    reached = std::max(reached, other.reached);
    least_busy = std::min(least_busy, other.least_busy);
    most_busy = std::max(most_busy, other.most_busy);
    committed_events += other.committed_events;
}

void Mail::add(const Envelope& envelope, hitwarp::Bytes payload) {
    events.append(reinterpret_cast<const char*>(&envelope), sizeof envelope);
    if (!payload.empty())
        events.append(reinterpret_cast<const char*>(payload.data()), payload.size());
    earliest = std::min(earliest, envelope.key.time);
}

void Mail::take_from(Mail& other) {
    events += other.events;
    std::ranges::move(other.controls, std::back_inserter(controls));
    earliest = std::min(earliest, other.earliest);
    other.clear();
}

void Mail::add_encoded(hitwarp::Bytes encoded) {
    hitwarp::Reader reader(encoded);
    earliest = std::min(earliest, reader.read<Time>());
    for (auto left = reader.read<std::uint64_t>(); left > 0; --left) {
        reader.read_into(controls.emplace_back());
    }
    const auto size = reader.read<std::uint64_t>();
    events.append(reinterpret_cast<const char*>(reader.rest().data()), size);
}

void Mail::clear() {
    events.clear();
    controls.clear();
    earliest = forever;
}

}  // namespace oopdes::detail
