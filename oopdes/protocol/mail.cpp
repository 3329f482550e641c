#include "oopdes/protocol/mail.hpp"

#include <algorithm>
#include <iterator>

namespace oopdes::detail {

void Estimate::merge(const Estimate& other) {
    if (other.bound < bound) {
        bound = other.bound;
        halts = other.halts;
    } else if (other.bound == bound) {
        halts = halts || other.halts;
    }
    has_lines = has_lines || other.has_lines;
    out_of_time = out_of_time || other.out_of_time;
    committed_events += other.committed_events;
}

void Mail::add(const Envelope& envelope, hitwarp::Bytes payload) {
    const hitwarp::Bytes head = std::as_bytes(std::span(&envelope, 1));
    events.insert(events.end(), head.begin(), head.end());
    events.insert(events.end(), payload.begin(), payload.end());
    earliest = std::min(earliest, envelope.key.time);
}

void Mail::take_from(Mail& other) {
    events.insert(events.end(), other.events.begin(), other.events.end());
    std::ranges::move(other.controls, std::back_inserter(controls));
    earliest = std::min(earliest, other.earliest);
    other.clear();
}

void Mail::clear() {
    events.clear();
    controls.clear();
    earliest = forever;
}

}  // namespace oopdes::detail
