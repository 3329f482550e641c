#include "models/cell/delays.hpp"

#include <array>
#include <cmath>

namespace cell::detail {
namespace {

using devs::forever;

double quantized(double x, double quantum) {
    return quantum > 0 ? quantum * std::trunc(x / quantum + std::numeric_limits<double>::epsilon())
                       : x;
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
        timers_.push_back({plane, plane + planes_each, cells.make_plane(forever),
                           cells.make_array<Mask>(cells.words, 0),
                           cells.make_array<Mask>(cells.words, 0)});
    }
    for (std::size_t plane = 0; plane < kinds_.of_ports(); ++plane) {
        pending_.push_back(cells.make_plane(0));
        if (is_inertial_) std::copy_n(cells.planes[plane], cells.words * lanes, pending_.back());
    }
    compared_ = is_inertial_ ? pending_.data() : cells.planes.data();
    if (description_.quantum_growth != 0) quanta_ = cells.make_plane(description_.quantum);
}

void Delays::accept(const Frame& frame, double now) {
    if (!frame.scattered && description_.quantum == 0) return accept_word(frame, now);
    for_each_lane(frame.written[kinds_.delay_output()],
                  [&](std::size_t lane) { accept_cell(frame, lane, now); });
}

void Delays::accept_word(const Frame& frame, double now) {
    const auto first = static_cast<std::size_t>(frame.first);
    Mask restarted = 0;
    for (std::size_t port = 0; port < kinds_.ports; ++port) {
        const std::size_t begin = port * kinds_.width;
        const std::size_t end = begin + kinds_.width;
        Mask changed = 0;
        for (std::size_t plane = begin; plane < end && frame.written[plane] != 0; ++plane) {
            changed |= frame.written[plane] & journal_.kernels.differing(frame.output(plane),
                                                                         compared_[plane] + first,
                                                                         frame.tolerance);
        }
        const Mask busy = is_inertial_ ? 0 : changed & timers_[port].running[first / lanes];
        for_each_lane(busy, [&](std::size_t lane) {
            const double delay = std::floor(frame.output(kinds_.delay_output())[lane]);
            enqueue(timers_[port], frame, lane, std::min(now + delay, largest));
        });
        changed &= ~busy;
        for (std::size_t plane = begin; plane < end; ++plane)
            journal_.copy(pending_[plane] + first, frame.output(plane), changed);
        restarted |= changed;
        if (!is_inertial_) start(timers_[port], frame, changed, now);
    }
    if (is_inertial_) start(timers_[0], frame, restarted, now);
}

inline bool Delays::is_change(const Frame& frame, std::size_t lane, std::size_t port) {
    const std::int64_t index = frame.index_of(lane);
    const double quantum = quanta_ ? quanta_[index] : description_.quantum;
    bool differs = false;
    for (std::size_t plane = port * kinds_.width; plane < (port + 1) * kinds_.width; ++plane) {
        differs |= !are_equal(quantized(frame.output(plane)[lane], quantum),
                              quantized(compared_[plane][index], quantum), frame.tolerance);
    }
    const double growth = description_.quantum_growth;
    if (quanta_) journal_.put(quanta_[index], quantum * (differs ? 1 + growth : 1 - growth));
    return differs;
}

inline void Delays::accept_cell(const Frame& frame, std::size_t lane, double now) {
    for (std::size_t port = 0; port < kinds_.ports; ++port) {
        const std::size_t begin = port * kinds_.width;
        if ((frame.written[begin] & bit(lane)) == 0 || !is_change(frame, lane, port)) continue;
        const auto index = static_cast<std::size_t>(frame.index_of(lane));
        const double time =
            std::min(now + std::floor(frame.output(kinds_.delay_output())[lane]), largest);
        Timer& timer = timers_[is_inertial_ ? 0 : port];
        if (!is_inertial_ && (timer.running[index / lanes] & bit(index)) != 0) {
            enqueue(timer, frame, lane, time);
            continue;
        }
        for (std::size_t plane = begin; plane < begin + kinds_.width; ++plane) {
            journal_.put(pending_[plane][index], frame.output(plane)[lane]);
        }
        start(timer, index, time);
    }
}

void Delays::start(Timer& timer, std::size_t index, double time) {
    const std::size_t word = index / lanes;
    const bool was_running = (timer.running[word] & bit(index)) != 0;
    const bool was_first = was_running && timer.times[index] == timetable_.at(word);
    journal_.put(timer.times[index], time);
    if (!was_running) journal_.put(timer.running[word], timer.running[word] | bit(index));
    if (time < timetable_.at(word)) {
        timetable_.set(word, time);
    } else if (was_first) {
        timetable_.set(word, earliest_in(word));
    }
}

void Delays::start(Timer& timer, const Frame& frame, Mask mask, double now) {
    if (mask == 0) return;
    const std::size_t word = static_cast<std::size_t>(frame.first) / lanes;
    journal_.save_word(timer.times + frame.first);
    journal_.kernels.set_times(timer.times + frame.first, now, frame.output(kinds_.delay_output()),
                               mask);
    journal_.put(timer.running[word], timer.running[word] | mask);
    timetable_.set(word, earliest_in(word));
}

// A result that overtakes the one in the slot changes places with it.
void Delays::enqueue(Timer& timer, const Frame& frame, std::size_t lane, double time) {
    const auto index = static_cast<std::size_t>(frame.index_of(lane));
    const bool overtakes = time < timer.times[index];
    const List entry = List::make(kinds_.width * sizeof(double));
    entry.edit().time = overtakes ? timer.times[index] : time;
    auto* value = reinterpret_cast<double*>(entry.edit_extra());
    for (std::size_t plane = timer.first_plane; plane < timer.end_plane; ++plane) {
        *value++ = overtakes ? pending_[plane][index] : frame.output(plane)[lane];
        if (overtakes) journal_.put(pending_[plane][index], frame.output(plane)[lane]);
    }
    if (overtakes) start(timer, index, time);
    insert(timer, index, entry, overtakes);
}

void Delays::insert(Timer& timer, std::size_t index, List entry, bool is_first) {
    if (!timer.lists) timer.lists = cells_.make_array(cells_.words * lanes, List());
    List& last = timer.lists[index];
    if (!last) {
        entry.edit().next = entry;
        journal_.put(last, entry);
        journal_.put(timer.queued[index / lanes], timer.queued[index / lanes] | bit(index));
        return;
    }
    const bool is_last = !is_first && entry->time >= last->time;
    List before = last;
    while (!is_first && !is_last && before->next->time <= entry->time) before = before->next;
    entry.edit().next = std::exchange(before.edit().next, entry);
    if (is_last) journal_.put(last, entry);
}

// Fills the slot from the list. Of several results that are due together, the last stays visible.
void Delays::move_up(Timer& timer, std::size_t index) {
    const std::size_t word = index / lanes;
    List& last = timer.lists[index];
    for (bool is_due = true; last && is_due;) {
        const List entry = last->next;
        is_due = entry->time == next_time();
        const auto* value = reinterpret_cast<const double*>(entry.extra().data());
        for (std::size_t plane = timer.first_plane; plane < timer.end_plane; ++plane) {
            journal_.put((is_due ? cells_.planes : pending_)[plane][index], *value++);
        }
        if (!is_due) {
            journal_.put(timer.times[index], entry->time);
            journal_.put(timer.running[word], timer.running[word] | bit(index));
        }
        last.edit().next = entry->next;
        if (entry == last) journal_.put(last, List());
        entry.free();
    }
    if (!last) journal_.put(timer.queued[word], timer.queued[word] & ~bit(index));
}

inline Mask Delays::due_in(const Timer& timer, std::size_t word) const {
    const double* times = timer.times + word * lanes;
    if (!has_few(timer.running[word])) return journal_.kernels.matching(times, lanes, next_time());
    Mask due = 0;
    for_each_lane(timer.running[word],
                  [&](std::size_t lane) { due |= times[lane] == next_time() ? bit(lane) : 0; });
    return due;
}

Mask Delays::take_due(Timer& timer, std::size_t word) {
    const Mask due = due_in(timer, word);
    if (due == 0) return 0;
    const std::size_t first = word * lanes;
    for (std::size_t plane = timer.first_plane; plane < timer.end_plane; ++plane) {
        journal_.copy(cells_.planes[plane] + first, pending_[plane] + first, due);
    }
    journal_.fill(timer.times + first, forever, due);
    journal_.put(timer.running[word], timer.running[word] & ~due);
    if (timer.lists)
        for_each_lane(due & timer.queued[word],
                      [&](std::size_t lane) { move_up(timer, first + lane); });
    return due;
}

double Delays::earliest_in(std::size_t word) const {
    double least = forever;
    for (const Timer& timer : timers_) {
        const double* times = timer.times + word * lanes;
        if (has_few(timer.running[word])) {
            for_each_lane(timer.running[word],
                          [&](std::size_t lane) { least = std::min(least, times[lane]); });
        } else {
            least = std::min(least, journal_.kernels.earliest(times, lanes));
        }
    }
    return least;
}

void Delays::for_each_due(std::size_t first, std::size_t end, Output visit) const {
    std::array<double, longest_tuple> value;
    const auto list_cell = [&](const Timer& timer, std::size_t index) {
        for (std::size_t plane = timer.first_plane; plane < timer.end_plane;
             plane += kinds_.width) {
            for (std::size_t i = 0; i < kinds_.width; ++i) value[i] = pending_[plane + i][index];
            visit(index, plane / kinds_.width, {value.data(), kinds_.width});
        }
        const List last = timer.lists ? timer.lists[index] : List();
        for (List entry = last ? last->next : last; entry && entry->time == next_time();
             entry = entry == last ? List() : entry->next) {
            visit(index, timer.first_plane / kinds_.width,
                  {reinterpret_cast<const double*>(entry.extra().data()), kinds_.width});
        }
    };
    timetable_.for_each_due(first / lanes, (end - 1) / lanes, [&](std::size_t word) {
        Mask all = 0;
        for (const Timer& timer : timers_) all |= due_in(timer, word);
        for_each_lane(all, [&](std::size_t lane) {
            const std::size_t index = word * lanes + lane;
            for (const Timer& timer : timers_) {
                if (index >= first && index < end && timer.times[index] == next_time())
                    list_cell(timer, index);
            }
        });
    });
}

}  // namespace cell::detail
