#include "oopdes/cell/delays.hpp"

#include <array>
#include <cmath>

namespace cell::detail {
namespace {

using devs::forever;

double after(double now, double delay) {
    return std::min(now + std::floor(delay), largest);
}

double quantized(double x, double quantum) {
    const double quanta = x / quantum + std::numeric_limits<double>::epsilon();
    return std::isfinite(quanta) ? std::clamp(quantum * std::trunc(quanta), -largest, largest) : x;
}

}  // namespace

Delays::Delays(const Blueprint& blueprint, Cells& cells, const Journal& journal)
    : description_(*blueprint.description),
      kinds_(blueprint.planes),
      is_inertial_(description_.delay == Delay::inertial),
      cells_(cells),
      journal_(journal),
      timetable_(cells, journal) {
    const std::size_t planes_each = is_inertial_ ? kinds_.of_ports() : kinds_.width;
    for (std::size_t plane = 0; plane < kinds_.of_ports(); plane += planes_each) {
        slots_.push_back({plane, plane + planes_each, {cells, journal}});
    }
    for (std::size_t plane = 0; plane < kinds_.of_ports(); ++plane) {
        pending_.push_back(cells.make_room<double>(cells.words * lanes));
        if (is_inertial_) std::copy_n(cells.planes[plane], cells.words * lanes, pending_.back());
    }
    compared_ = is_inertial_ ? pending_.data() : cells.planes.data();
    if (description_.quantum_growth != 0) quanta_ = cells.make_plane(description_.quantum);
}

void Delays::accept(const Frame& frame, double now) {
    Mask changed = 0;
    for (std::size_t port = 0; port < kinds_.ports; ++port) {
        Mask singly = changes(frame, port);
        changed |= singly;
        if (!frame.scattered && !has_few(singly)) {
            const Mask busy =
                is_inertial_
                    ? 0
                    : slots_[port].timers.running(static_cast<std::size_t>(frame.first) / lanes);
            if ((singly & ~busy) != 0) accept_word(frame, port, singly & ~busy, now);
            singly &= busy;
        }
        for_each_lane(singly, [&](std::size_t lane) { accept_cell(frame, port, lane, now); });
    }
    if (!quanta_) return;
    for_each_lane(frame.outputs[kinds_.delay_output()].written, [&](std::size_t lane) {
        const double growth =
            (changed & bit(lane)) != 0 ? description_.quantum_growth : -description_.quantum_growth;
        double& quantum = quanta_[frame.index_of(lane)];
        journal_.put(quantum, std::min(quantum * (1 + growth), largest));
    });
}

inline Mask Delays::changes(const Frame& frame, std::size_t port) {
    const std::size_t first = port * kinds_.width;
    const Mask written = frame.outputs[first].written;
    Mask changed = 0;
    if (description_.quantum != 0) {
        for_each_lane(written, [&](std::size_t lane) {
            changed |= crosses_quantum(frame, lane, port) ? bit(lane) : 0;
        });
        return changed;
    }
    for (std::size_t plane = first; plane < first + kinds_.width && written != 0; ++plane) {
        changed |= journal_.kernels.differing(frame, frame.outputs[plane].values, compared_[plane]);
    }
    return changed & written;
}

bool Delays::crosses_quantum(const Frame& frame, std::size_t lane, std::size_t port) {
    const std::int64_t index = frame.index_of(lane);
    const double quantum = quanta_ ? quanta_[index] : description_.quantum;
    bool differs = false;
    for (std::size_t plane = port * kinds_.width; plane < (port + 1) * kinds_.width; ++plane) {
        differs |= !are_equal(quantized(frame.outputs[plane].values[lane], quantum),
                              quantized(compared_[plane][index], quantum), frame.tolerance);
    }
    return differs;
}

void Delays::accept_word(const Frame& frame, std::size_t port, Mask mask, double now) {
    for (std::size_t plane = port * kinds_.width; plane < (port + 1) * kinds_.width; ++plane) {
        journal_.copy(pending_[plane] + frame.first, frame.outputs[plane].values, mask);
    }
    const std::size_t word = static_cast<std::size_t>(frame.first) / lanes;
    Timers& timers = slots_[is_inertial_ ? 0 : port].timers;
    const double* delays = frame.outputs[kinds_.delay_output()].values;
    const double delay = delays[std::countr_zero(mask)];
    if ((mask & ~journal_.kernels.matching(delays, lanes, delay)) == 0) {
        timers.start(word, mask, after(now, delay));
    } else {
        timers.start(word, mask, now, delays);
    }
    timetable_.set(word, earliest_in(word));
}

inline void Delays::accept_cell(const Frame& frame, std::size_t port, std::size_t lane,
                                double now) {
    const auto index = static_cast<std::size_t>(frame.index_of(lane));
    const double time = after(now, frame.outputs[kinds_.delay_output()].values[lane]);
    Slots& slots = slots_[is_inertial_ ? 0 : port];
    if (!is_inertial_ && (slots.timers.running(index / lanes) & bit(index)) != 0)
        return enqueue(slots, frame, lane, time);
    for (std::size_t plane = port * kinds_.width; plane < (port + 1) * kinds_.width; ++plane) {
        journal_.put(pending_[plane][index], frame.outputs[plane].values[lane]);
    }
    start(slots, index, time);
}

inline void Delays::start(Slots& slots, std::size_t index, double time) {
    const std::size_t word = index / lanes;
    const double before = slots.timers.time_of(index);
    slots.timers.start(word, bit(index), time);
    if (time < timetable_.at(word)) {
        timetable_.set(word, time);
    } else if (before == timetable_.at(word)) {
        timetable_.set(word, earliest_in(word));
    }
}

// A result that overtakes the one in the slot changes places with it.
void Delays::enqueue(Slots& slots, const Frame& frame, std::size_t lane, double time) {
    const auto index = static_cast<std::size_t>(frame.index_of(lane));
    const bool overtakes = time < slots.timers.time_of(index);
    const List entry = List::make(kinds_.width * sizeof(double));
    entry.edit().time = overtakes ? slots.timers.time_of(index) : time;
    auto* value = reinterpret_cast<double*>(entry.edit_extra());
    for (std::size_t plane = slots.first_plane; plane < slots.end_plane; ++plane) {
        *value++ = overtakes ? pending_[plane][index] : frame.outputs[plane].values[lane];
        if (overtakes) journal_.put(pending_[plane][index], frame.outputs[plane].values[lane]);
    }
    if (overtakes) start(slots, index, time);
    insert(slots, index, entry, overtakes);
}

void Delays::insert(Slots& slots, std::size_t index, List entry, bool is_first) {
    if (!slots.lists) {
        slots.lists = cells_.make_array(cells_.words * lanes, List());
        slots.queued = cells_.make_array<Mask>(cells_.words, 0);
    }
    List& last = slots.lists[index];
    if (!last) {
        entry.edit().next = entry;
        journal_.put(last, entry);
        journal_.put(slots.queued[index / lanes], slots.queued[index / lanes] | bit(index));
        return;
    }
    const bool is_last = !is_first && entry->time >= last->time;
    List before = last;
    while (!is_first && !is_last && before->next->time <= entry->time) before = before->next;
    entry.edit().next = std::exchange(before.edit().next, entry);
    if (is_last) journal_.put(last, entry);
}

// Fills the slot from the list. Of several results that are due together, the last stays visible.
void Delays::move_up(Slots& slots, std::size_t index) {
    const std::size_t word = index / lanes;
    List& last = slots.lists[index];
    for (bool is_due = true; last && is_due;) {
        const List entry = last->next;
        is_due = entry->time == next_time();
        const auto* value = reinterpret_cast<const double*>(entry.extra().data());
        for (std::size_t plane = slots.first_plane; plane < slots.end_plane; ++plane) {
            journal_.put((is_due ? cells_.planes : pending_)[plane][index], *value++);
        }
        if (!is_due) {
            slots.timers.start(word, bit(index), entry->time);
        }
        last.edit().next = entry->next;
        if (entry == last) journal_.put(last, List());
        entry.free();
    }
    if (!last) journal_.put(slots.queued[word], slots.queued[word] & ~bit(index));
}

Mask Delays::take_due(Slots& slots, std::size_t word) {
    const Mask due = slots.timers.due_at(word, next_time());
    if (due == 0) return 0;
    const std::size_t first = word * lanes;
    for (std::size_t plane = slots.first_plane; plane < slots.end_plane; ++plane) {
        journal_.copy(cells_.planes[plane] + first, pending_[plane] + first, due);
    }
    slots.timers.stop(word, due);
    if (slots.lists)
        for_each_lane(due & slots.queued[word],
                      [&](std::size_t lane) { move_up(slots, first + lane); });
    return due;
}

double Delays::earliest_in(std::size_t word) const {
    double least = forever;
    for (const Slots& slots : slots_) least = std::min(least, slots.timers.earliest(word));
    return least;
}

void Delays::for_each_due(std::size_t first, std::size_t end, Visitor visit) const {
    std::array<double, longest_tuple> value;
    const auto list_cell = [&](const Slots& slots, std::size_t index) {
        for (std::size_t plane = slots.first_plane; plane < slots.end_plane;
             plane += kinds_.width) {
            for (std::size_t i = 0; i < kinds_.width; ++i) value[i] = pending_[plane + i][index];
            visit(index, plane / kinds_.width, {value.data(), kinds_.width});
        }
        const List last = slots.lists ? slots.lists[index] : List();
        for (List entry = last ? last->next : last; entry && entry->time == next_time();
             entry = entry == last ? List() : entry->next) {
            visit(index, slots.first_plane / kinds_.width,
                  {reinterpret_cast<const double*>(entry.extra().data()), kinds_.width});
        }
    };
    timetable_.for_each_due(first / lanes, (end - 1) / lanes, [&](std::size_t word) {
        Mask all = 0;
        for (const Slots& slots : slots_) all |= slots.timers.due_at(word, next_time());
        for_each_lane(all, [&](std::size_t lane) {
            const std::size_t index = word * lanes + lane;
            for (const Slots& slots : slots_) {
                if (index >= first && index < end && slots.timers.time_of(index) == next_time())
                    list_cell(slots, index);
            }
        });
    });
}

}  // namespace cell::detail
