#include "oopdes/engine/verifier.hpp"

#include <cstring>

#include "lib/memory/sanitizers.hpp"
#include "lib/memory/static_memory.hpp"
#include "lib/os/interrupt.hpp"

namespace oopdes::detail {

Verifier::Verifier(Lsm& lsm, const Limits& limits, Observer& observer)
    : lsm_(lsm), sequential_(lsm, limits, observer), history_(lsm, 0) {
    // A sanitizer keeps its own changing data there, and forbids reading between variables.
    if (!hitwarp::is_sanitized()) statics_ = hitwarp::program_data();
}

// With no simprocess near, every message passes through `post_event`.
void Verifier::initialize() {
    lsm_.set_nothing_near();
}

Event* Verifier::get_next_event() {
    if (turn_ == Turn::first) history_.roll_back(unit_, key_);
    return sequential_.get_next_event();
}

void Verifier::advance_time(const Event& event) {
    turn_ = turn_ == Turn::first ? Turn::second : Turn::first;
    key_ = event.key;
    first_effects_.swap(effects_);
    effects_.clear();
    Interval* checkpoint = history_.take_checkpoint(unit_);
    checkpoint->last = key_;
    checkpoint->events = 1;
    lsm_.store.reopen(checkpoint);
    lsm_.touch(key_.receiver);
    if (turn_ == Turn::second) statics_before_.assign(statics_.begin(), statics_.end());
}

void Verifier::compare_turns() {
    turn_ = Turn::none;
    const bool statics_differ =
        !statics_.empty() &&
        std::memcmp(statics_.data(), statics_before_.data(), statics_.size()) != 0;
    hitwarp::check_interrupt();  // which also changes a static
    hitwarp::current_place = {};
    if (effects_ != first_effects_) hitwarp::fault(lsm_.with_context(unrepeatable, key_));
    if (statics_differ) {
        hitwarp::fault(lsm_.with_context(
            "an event changed a global or static variable, which is state outside the simulation",
            key_));
    }
    std::vector<Line> none;
    history_.fossil_collect(no_key, none);
}

void Verifier::post_event(Event* event) {
    effects_ += hitwarp::encode(event->key, event->kind, event->size);
    // A message to oneself may hold addresses, which can differ between the turns.
    if (event->key.sender != event->key.receiver) {
        effects_.append(reinterpret_cast<const char*>(event->payload()), event->size);
    }
    if (turn_ == Turn::second) {
        sequential_.post_event(event);
    } else {
        lsm_.store.discard(event);
    }
}

void Verifier::write(Channel channel, std::string_view line) {
    effects_ += hitwarp::encode(channel, line);
    if (turn_ == Turn::second) sequential_.write(channel, line);
}

void Verifier::halt(std::optional<Fault> fault) {
    effects_ += hitwarp::encode(fault);
    if (turn_ == Turn::second) sequential_.halt(std::move(fault));
}

bool Verifier::step() {
    for (int events = 0; events < 256 && lsm_.run(*this, 1) + lsm_.run(*this, 1) > 0; ++events) {
        compare_turns();
    }
    return sequential_.goes_on();
}

Conclusion Verifier::conclusion() const {
    Conclusion result = sequential_.conclusion();
    result.counters.checkpoints = lsm_.processed();
    result.counters.committed_events = result.counters.rollbacks = history_.committed_events();
    return result;
}

}  // namespace oopdes::detail
