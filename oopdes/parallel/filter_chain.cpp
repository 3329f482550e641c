#include "oopdes/parallel/filter_chain.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace oopdes::detail {

FilterChain::FilterChain(const Lsm& lsm, const Mapping& mapping, const Plan& plan, const Key& gvt,
                         Throttle& throttle, Outbox& outbox)
    : lsm_(lsm),
      gvt_(gvt),
      throttle_(throttle),
      outbox_(outbox),
      poll_interval_(plan.poll_interval),
      has_notice_(mapping.notice > 0),
      others_(mapping.active_lsms()),
      filters_(make_filters(plan.protocol, lsm.index(), *this)) {
    std::erase(others_, lsm.index());
}

void FilterChain::initialize() {
    const World& world = lsm_.world();
    for (Id id = 0; id < world.size(); ++id) {
        const Time lookahead = world[id].lookahead();
        global_lookahead_ = std::min(global_lookahead_, lookahead);
        if (lsm_.location(id).lsm != index()) continue;
        lookahead_ = std::min(lookahead_, lookahead);
        own_.push_back(id);
    }
    on_gvt({.first_to_send = gvt_});
    for (const auto& filter : filters_) filter->initialize();
    if (keeps_history_) check_optimism();
}

Key FilterChain::get_next_event(const Key& next) {
    Key allowed = no_key;
    for (const auto& filter : filters_) allowed = std::min(allowed, filter->get_next_event(next));
    return allowed;
}

void FilterChain::advance_time(const Key& next) {
    for (const auto& filter : filters_) filter->advance_time(next);
}

void FilterChain::post_event(const Key& event, std::uint32_t lsm) {
    for (const auto& filter : filters_) filter->post_event(event, lsm);
}

void FilterChain::post_message(const ControlMessage& control) {
    hitwarp::Reader reader(control.bytes);
    const auto protocol = reader.read<std::string>();
    for (const auto& filter : filters_) {
        if (filter->protocol() == protocol) filter->post_message(control.from, reader);
    }
}

// The lookahead bounds only what is yet to be sent. What was sent before GVT may be under way.
void FilterChain::on_gvt(const Estimate& estimate) {
    const Time time = gvt_.time + global_lookahead_;
    const Key& sender = std::max(gvt_, estimate.first_to_send);
    const Key unsent = std::max(Key::first_at(time), Key::after_depth(sender.time, sender.depth));
    safe_ = std::max(safe_, std::min(unsent, estimate.under_way));
}

void FilterChain::check_stop_rule(std::string_view rule) const {
    if (rule.empty() || keeps_history_ || others_.empty()) return;
    hitwarp::usage_error(fmt::format(
        "the protocol {} cannot honour {} exactly, since its LSMs cannot take back what they have "
        "run past the stop; use timewarp or mtw",
        filters_[0]->protocol(), rule));
}

// Events may have run as far as a window reaches, so only a stop at its end is exact.
void FilterChain::check_stop() const {
    const bool ends_window = global_lookahead_ == 0 && gvt_.sender == nobody;
    if (!ends_window) check_stop_rule("a simprocess's stop()");
}

void FilterChain::check_optimism() const {
    if (!allows_slip_) return;
    hitwarp::usage_error(
        "--protocol: one that lets events slip cannot be mixed with an optimistic one");
}

void FilterChain::admit_late(Event& event, Time latest, Counters& counters) const {
    if (!allows_slip_) {
        hitwarp::usage_error(fmt::format(
            "the protocol {} has let events run too early: one for time {} has come at time {}",
            filters_[0]->protocol(), event.key.time, latest));
    }
    const Time slip = latest - event.key.time;
    if (slip == 0) return;
    ++counters.slipped_events;
    counters.total_slip += slip;
    counters.largest_slip = std::max(counters.largest_slip, slip);
    event.key.time = latest;
    event.key.depth = 0;
}

Time FilterChain::next_appointment(Time clock) const {
    Time earliest = forever;
    for (const Id id : own_) {
        const SimProcess& process = lsm_.world()[id];
        earliest = std::min(earliest, std::max(clock + process.lookahead(), process.promise()));
    }
    return earliest;
}

Time FilterChain::optimism_horizon(From from) {
    return from == From::gvt ? throttle_.horizon_from_gvt(gvt_.time)
                             : throttle_.horizon_from_clocks(gvt_.time);
}

void FilterChain::send(std::uint32_t lsm, const std::string& protocol, std::string bytes) {
    if (!std::ranges::binary_search(others_, lsm)) {
        hitwarp::usage_error(fmt::format(
            "the protocol {} sends to LSM {}, which is none of the others", protocol, lsm));
    }
    outbox_.add(lsm, {Topic::filter, index(), hitwarp::encode(protocol) + bytes});
}

}  // namespace oopdes::detail
