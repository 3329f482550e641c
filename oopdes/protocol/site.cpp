// What a station does for its filters, and its ways of waiting.
#include <fmt/format.h>

#include <algorithm>

#include "oopdes/protocol/station.hpp"

namespace oopdes::detail {

void Station::initialize() {
    const World& world = lsm_.world();
    for (Id id = 0; id < world.size(); ++id) {
        const Time lookahead = world[id].lookahead();
        global_lookahead_ = std::min(global_lookahead_, lookahead);
        if (lsm_.location(id).lsm != index()) continue;
        lookahead_ = std::min(lookahead_, lookahead);
        own_.push_back(id);
    }
    advance_safe(no_key);
    for (const auto& filter : chain_) filter->initialize();
    conclusion_.is_exact = !allows_slip_;
    if (keeps_history_ && allows_slip_) reject_slip_with_history();
    if (keeps_history_) return;
    conclusion_.lacks_lookahead = global_lookahead_ == 0 && !allows_slip_ && !others_.empty();
    lsm_.set_whole_lsm_near();
    unit_ = &history_.only_unit();
    if (!stop_rule_.empty() && !others_.empty()) reject_stop(stop_rule_);
}

void Station::reject_slip_with_history() {
    hitwarp::usage_error(
        "--protocol: one that lets events slip cannot be mixed with an optimistic one");
}

void Station::reject_stop(std::string_view rule) const {
    hitwarp::usage_error(fmt::format(
        "the protocol {} cannot honour {} exactly, since its LSMs cannot take back what they have "
        "run past the stop; use timewarp or mtw",
        chain_[0]->protocol(), rule));
}

Time Station::next_appointment(Time clock) const {
    Time earliest = forever;
    for (const Id id : own_) {
        const SimProcess& process = lsm_.world()[id];
        earliest = std::min(earliest, std::max(clock + process.lookahead(), process.promise()));
    }
    return earliest;
}

void Station::send(std::uint32_t lsm, const std::string& protocol, std::string bytes) {
    if (!std::ranges::binary_search(others_, lsm)) {
        hitwarp::usage_error(fmt::format(
            "the protocol {} sends to LSM {}, which is none of the others", protocol, lsm));
    }
    outbox_.add(lsm, {Topic::filter, index(), hitwarp::encode(protocol) + bytes});
}

void Station::pass_to_filter(const Control& control) {
    hitwarp::Reader reader(control.bytes);
    const auto protocol = reader.read<std::string>();
    for (const auto& filter : chain_) {
        if (filter->protocol() == protocol) filter->post_message(control.from, reader);
    }
}

// Each look at another core's memory is slow, so clocks are read only when it matters.
Time Station::optimism_horizon(From from) {
    const Time window = tuner_.window();
    if (from == From::gvt) {
        floor_is_gvt_ = true;
    } else if (clock_ > floor_ + window) {
        const Time slowest = link_.slowest_clock();
        floor_is_gvt_ = slowest == -forever;
        // An idle LSM may get work at any moment, so it is asked again after a window.
        floor_ = std::min(slowest, clock_ < forever ? clock_ : floor_);
    }
    floor_ = std::max(floor_, gvt_.time);
    return floor_ + window;
}

const Key& Station::next_key() {
    const Event* next = history_.first_event();
    return next ? next->key : no_key;
}

// The lookahead bounds only what is yet to be sent. What was sent before GVT may be under way.
void Station::advance_safe(const Key& under_way) {
    const Time time = gvt_.time + global_lookahead_;
    const Key unsent =
        time > gvt_.time ? Key::first_at(time) : Key::after_depth(gvt_.time, gvt_.depth);
    safe_ = std::max(safe_, std::min(unsent, under_way));
}

// If GVT keeps moving and nothing commits, it follows messages that breed faster than their
// anti-messages can catch them. That could go on for ever after the model's last event.
bool Station::is_held_at_gvt() const {
    constexpr std::uint64_t most_barren_rounds = 16;
    return history_.bytes() > memory_limit_ || barren_rounds_ > most_barren_rounds;
}

// Events at the time of GVT may always run, so being held cannot stop the run for good.
void Station::ask_filters() {
    const Key next = next_key();
    clock_ = next < limit_ ? next.time : forever;
    if (clock_ < told_clock_ || clock_ > told_clock_ + tuner_.window() / 4) {
        link_.tell_clock(told_clock_ = clock_);
    }
    allowed_ = is_held_at_gvt() ? Key::last_at(gvt_.time) : no_key;
    for (const auto& filter : chain_) allowed_ = std::min(allowed_, filter->get_next_event(next));
    bound_ = std::min(allowed_, limit_);
}

void Station::idle() {
    const TaskScope task(Task::waiting);
    const Key next = next_key();
    const bool has_work = next < limit_;
    const bool throttled =
        keeps_history_ && has_work && !is_held_at_gvt() && next.time > floor_ + tuner_.window();
    if (throttled) tuner_.note_throttled(next.time - floor_);
    const Time awaited = throttled ? next.time - tuner_.window() : forever;
    // Non-event messages may go back and forth for ever without letting any event run.
    const bool needs_gvt = hastens_gvt_ || ++idle_steps_ > 16 ||
                           (keeps_history_ && has_work && (!throttled || floor_is_gvt_));
    link_.tell_clock(told_clock_ = has_work ? next.time : forever);

    // Most waits end within microseconds, and those are not worth a round.
    const double start = link_.seconds();
    if ((needs_gvt && rounds_.may_start()) || !link_.wait_briefly(awaited)) {
        if (rounds_.may_start()) {
            rounds_.start();
        } else {
            link_.sleep(awaited);
        }
    }
    const double waited = link_.seconds() - start;
    tuner_.note_wait(waited, throttled);
    share_.waiting_seconds += waited;
}

// For an LSM without a history, when an event comes in its past.
void Station::admit_late(Event& event) {
    if (!allows_slip_) {
        hitwarp::usage_error(fmt::format(
            "the protocol {} has let events run too early: one for time {} has come at time {}",
            chain_[0]->protocol(), event.key.time, latest_.time));
    }
    const Time slip = latest_.time - event.key.time;
    if (slip == 0) return;
    Counters& counters = conclusion_.counters;
    ++counters.slipped_events;
    counters.total_slip += slip;
    counters.largest_slip = std::max(counters.largest_slip, slip);
    event.key.time = latest_.time;
    event.key.depth = 0;
}

}  // namespace oopdes::detail
