#include "oopdes/kernel/lsm.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/memory/lazy_statics.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/text/text.hpp"
#include "oopdes/kernel/crash.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::Error;
using hitwarp::OutsideArena;
using hitwarp::Status;

// Unwinds an event that is going to be undone. Models have no reason to catch it.
struct BrokenOff {};

constinit thread_local std::uint64_t limit_outside = default_instant_limit;
constinit thread_local std::uint64_t pulses_outside = 0;

void check_pulses(std::uint64_t pulses, std::uint64_t instant_limit) {
    const std::uint64_t limit = instant_limit * pulses_per_instant_limit;
    if (pulses <= limit) return;
    hitwarp::fault(fmt::format(
        "this loop seems endless: over {} passes without model time passing; --instant-limit "
        "raises the limit",
        limit));
}

}  // namespace

Lsm::Lsm(std::uint32_t index, World& world, const Mapping& mapping, const Plan& plan)
    : stacks(world.size()),
      processes_(world.processes().data()),
      locations_(mapping.locations.data()),
      instant_limit_(plan.instant_limit),
      depth_step_(world.depth_step()),
      // Events in the room between two steps must not reach the limit ahead of their cause.
      deepest_(static_cast<std::uint32_t>(std::min<std::uint64_t>(
          (std::uint64_t{plan.instant_limit} + 1) * depth_step_ - 1, 4'100'000'003))),
      tracing_(plan.trace),
      shows_events_(tracing_),
      is_large_(world.size() > 4096 || world.slot_bytes() > 1U << 19),
      all_take_notes_(depth_step_ == 1),
      is_speculative_(plan.protocol != "sequential"),
      index_(index),
      world_(world) {}

Lsm::Scope::Scope(Lsm& lsm) {
    current_lsm = &lsm;
    current_store = &lsm.store;
    current_stacks = &lsm.stacks;
    lsm.stacks.attach();
}

Lsm::Scope::~Scope() {
    current_lsm = nullptr;
    current_store = nullptr;
    current_stacks = nullptr;
}

void Lsm::initialize(Driver& driver) {
    for (Id id = 0; id < world_.size(); ++id) {
        if (locations_[id].lsm != index_) continue;
        auto* event = static_cast<Event*>(store.create_untracked(sizeof(Event), Role::own));
        event->size = 0;
        event->kind = start_kind;
        event->key = {0, -1, 0, id, 0, id};
        event->serial = 0;
        events.push(event);
    }
    attach(driver);
}

void Lsm::begin_leg(const Mapping& mapping, const Plan& plan, Time start) {
    locations_ = mapping.locations.data();
    is_speculative_ = plan.protocol != "sequential";
    start_of_leg_ = start;
    near_ = near_mask_ = processed_ = long_event_ = 0;
    all_take_notes_ = depth_step_ == 1;
    notices_ = nullptr;
    stacks.divide(plan.stacks,
                  [&](Id id) { return id < world_.size() && locations_[id].lsm == index_; });
}

void Lsm::attach(Driver& driver) {
    driver_ = &driver;
    hitwarp::keep_global_locale_for_ever();
    driver.initialize();
}

void Lsm::guard(hitwarp::FunctionRef<void()> loop) {
    try {
        if (const char* crash = run_catching_crashes(loop, is_speculative_)) {
            fail_event(Status::model, crash, hitwarp::current_place);
        }
    } catch (const Error& error) {
        hitwarp::current_arena = nullptr;
        if (!is_in_event() || error.status() != Status::model) {
            throw Error(error.status(), error.what(), error.place());  // a copy outside the arena
        }
        fail_event(Status::model, error.what(), error.place());
    } catch (const std::bad_alloc&) {
        if (!is_in_event()) throw;
        fail_event(Status::environment, "out of memory", hitwarp::current_place);
    } catch (const std::exception& problem) {
        if (!is_in_event()) throw;
        fail_event(Status::model, problem.what(), hitwarp::current_place);
    } catch (...) {
        if (!is_in_event()) throw;
        fail_event(Status::model, "an exception of unknown type was thrown",
                   hitwarp::current_place);
    }
}

void Lsm::fail_event(Status status, std::string_view message, hitwarp::Place place) {
    hitwarp::current_arena = nullptr;
    const Key key = running_key();
    store.owner->clean_up_after(*event_);
    notes_.drain([](const Note&) {});
    if (notes_.is_note_running()) driver_->after_broken_notes();
    if (std::exchange(overtaken_, false)) {
        notes_.reset();
        end_event();
        driver_->abandon(key);
        return;
    }
    driver_->halt(Fault{status, with_context(message, key), place});
    notes_.reset();
    end_event();
}

std::string Lsm::with_context(std::string_view message, const Key& key) const {
    return fmt::format("{} (at model time {} in {})", message, hitwarp::real_text(key.time),
                       world_[key.receiver].culprit());
}

void Lsm::remind_in_general(SimProcess& sender, Time time, Kind kind, MemoryBlock* record) {
    Event* event = compose(sender, sender.id_, time, kind, 0);
    event->set_record(record);
    post(event);
}

void Lsm::attend_to_note(const Note& note) {
    const bool is_last = notes_.is_last(note);
    if (note.depth > deepest_) {
        notes_.take_back();
        reject_chain();
    }
    notes_.sort_in();
    if (is_last) list_notes();
}

void Lsm::list_notes() {
    passes_notes_ = false;
    notes_.drain([this](const Note& note) {
        auto* event = static_cast<Event*>(store.create(sizeof(Event), Role::own));
        event->size = 0;
        event->kind = note.kind;
        event->key = key_of(note);
        event->set_record(note.record);
        events.push(event);
    });
}

void Lsm::post_far(Event* event) {
    const OutsideArena outside;
    driver_->post_event(event);
    if (events.has_any_until(event_->key.time)) passes_notes_ = false;
}

void Lsm::write(Channel channel, std::string_view line) {
    const OutsideArena outside;
    driver_->write(channel, line);
}

void Lsm::stop() {
    if (!world_.may_stop()) hitwarp::fault("a broken promise: the run was not to be stopped");
    const OutsideArena outside;
    passes_notes_ = false;
    driver_->halt(std::nullopt);
}

void Lsm::attend_long_event() {
    pulses_left = pulses_per_look;
    if (std::exchange(long_event_, processed_) != processed_) looks_ = 0;
    const OutsideArena outside;
    overtaken_ = overtaken_ || driver_->is_overtaken();
    passes_notes_ = passes_notes_ && !overtaken_ && !events.has_any_until(event_->key.time);
    if (overtaken_) break_off();
    check_pulses(++looks_ * pulses_per_look, instant_limit_);
}

void Lsm::show(const Event& event) {
    const OutsideArena outside;
    if (onlooker_ && !onlooker_->see(event.key)) show_events_to(nullptr);
    if (!tracing_ || store.owner->traces_itself()) return;
    const std::string what =
        event.kind == start_kind ? "start" : store.owner->describe(Message(event));
    write_trace(world_.path(event.key.sender), world_.path(event.key.receiver), what);
}

void Lsm::write_trace(std::string_view sender, std::string_view receiver, std::string_view what) {
    const OutsideArena outside;
    const Key key = running_key();
    write(Channel::trace, fmt::format("{}\t{}\t{}\t{}\t{}", hitwarp::real_text(key.time),
                                      key.depth / depth_step_, sender, receiver, what));
}

void Lsm::forget_checkpoints() {
    store.close();
    for (Id id = 0; id < world_.size(); ++id) {
        if (locations_[id].lsm == index_) processes_[id]->own_slot().saved_under = nullptr;
    }
}

Time Lsm::last_active() const {
    Time latest = 0;
    for (Id id = 0; id < world_.size(); ++id) {
        if (locations_[id].lsm == index_) latest = std::max(latest, world_[id].last_active());
    }
    return latest;
}

std::string Lsm::report_of(Id id, const Ending& ending) {
    store.close();
    world_[id].now_ = ending.time;
    return world_[id].report(ending);
}

void Lsm::break_off() {
    throw BrokenOff{};
}

void Lsm::reject_payload(std::size_t size) {
    hitwarp::fault("a message of {} bytes is above the limit of {}", static_cast<double>(size),
                   largest_payload);
}

void Lsm::reject_chain() const {
    hitwarp::fault(
        "the model seems to loop for ever: {} events in a row without model time passing; "
        "--instant-limit raises the limit",
        instant_limit_);
}

void limit_pulses_outside_events(std::uint32_t instant_limit) {
    limit_outside = instant_limit;
    pulses_outside = 0;
}

void attend_long_event() {
    if (current_lsm && current_lsm->is_in_event()) {
        current_lsm->attend_long_event();
        return;
    }
    constexpr int pulses_per_look = 1 << 14;
    pulses_left = pulses_per_look;
    hitwarp::check_interrupt();
    // The first look may come at the first pass, so only those since then are sure.
    check_pulses(std::exchange(pulses_outside, pulses_outside + pulses_per_look), limit_outside);
}

}  // namespace oopdes::detail
