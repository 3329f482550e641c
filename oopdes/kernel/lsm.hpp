// A local simulation machine: the event list, memory and stacks of one thread, and the one loop
// that runs events. What may run, and where messages go, is up to its driver.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "lib/function_ref.hpp"
#include "oopdes/coroutine/stacks.hpp"
#include "oopdes/kernel/driver.hpp"
#include "oopdes/kernel/event_list.hpp"
#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/notes.hpp"
#include "oopdes/kernel/notices.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/state/store.hpp"
#include "oopdes/state/task.hpp"

namespace oopdes::detail {

class alignas(64) Lsm {
public:
    Lsm(std::uint32_t index, World& world, const Mapping& mapping, const Plan& plan);

    // Makes an LSM the current one of this thread.
    class Scope {
    public:
        explicit Scope(Lsm& lsm);
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;
        ~Scope();
    };

    // Enters the start event of each own simprocess.
    void initialize(Driver& driver);

    // In place of that, for a later leg of a run: the first before its driver is made.
    void begin_leg(const Mapping& mapping, const Plan& plan, Time start);
    void attach(Driver& driver);
    Time start_of_leg() const { return start_of_leg_; }

    // It sees each event from now on, notes too, until it returns false.
    class Onlooker {
    public:
        virtual ~Onlooker() = default;
        virtual bool see(const Key& key) = 0;
    };
    void show_events_to(Onlooker* onlooker) {
        onlooker_ = onlooker;
        shows_events_ = tracing_ || onlooker;
    }

    // Runs `budget` events and the notes that follow the last, or as many as may run. Returns how
    // many it did.
    template <class P>
    std::uint64_t run(P& driver, std::uint64_t budget) {
        const std::uint64_t before = processed_;
        guard([&] { run_until(driver, before + budget); });
        return processed_ - before;
    }

    Event* compose(SimProcess& sender, Id to, Time time, Kind kind, std::size_t size) {
        check_payload(size);
        std::uint32_t depth = 0;
        if (time == sender.now_) {
            time = sender.now_;  // never minus zero
            depth = next_depth();
        }
        auto* event = static_cast<Event*>(store.create(sizeof(Event) + size, Role::own));
        event->size = static_cast<std::uint32_t>(size);
        event->kind = kind;
        const auto nth = static_cast<std::uint32_t>(sender.sent_++);
        event->key = {time, sender.now_, depth, sender.id_, nth, to};
        event->serial = 0;
        return event;
    }

    static void check_payload(std::size_t size) {
        if (size > largest_payload) [[unlikely]]
            reject_payload(size);
    }

    // Where depths have room between them, others must see every message.
    bool takes_notes(Id receiver) const {
        return all_take_notes_ || (depth_step_ == 1 && is_near(receiver));
    }

    [[gnu::always_inline]] void send_note(SimProcess& sender, SimProcess& receiver, Kind kind,
                                          Note::Deliver deliver, MemoryBlock* record) {
        const std::uint32_t depth = running_depth() + 1;
        Note& note = notes_.add();
        note = {&receiver, deliver,    record,
                depth,     sender.id_, static_cast<std::uint32_t>(sender.sent_++),
                kind};
        if ((&note)[-1].depth == depth || notes_.is_last(note) || depth > deepest_) [[unlikely]]
            attend_to_note(note);
    }

    // A message to oneself with no payload but a record, which may be null.
    [[gnu::always_inline]] void remind(SimProcess& sender, Time time, Kind kind,
                                       MemoryBlock* record) {
        if (time == sender.now_ || is_watched_) [[unlikely]]
            return remind_in_general(sender, time, kind, record);
        Event* event = compose(sender, sender.id_, time, kind, 0);
        event->set_record(record);
        events.push_sent(event);
    }

    [[gnu::always_inline]] void post(Event* event) {
        if (!is_near(event->key.receiver)) {
            post_far(event);
        } else if (event->key.depth != 0) {
            passes_notes_ = false;
            events.push_immediate(event);
        } else {
            events.push_sent(event);
        }
    }

    // For an event whose key the sender has changed since `compose`.
    void post_anywhere(Event* event) {
        if (is_near(event->key.receiver)) {
            passes_notes_ = false;
            events.push(event);
        } else {
            post_far(event);
        }
    }

    // Whether `id` is in the unit of the running event.
    bool is_near(Id id) const {
        return near_mask_ == 0 ||
               ((std::bit_cast<std::uint64_t>(locations_[id]) ^ near_) & near_mask_) == 0;
    }
    void set_unit(const Location& unit) {
        near_ = std::bit_cast<std::uint64_t>(unit);
        near_mask_ = ~std::uint64_t{0};
        all_take_notes_ = false;
    }
    // So that the driver sees every message, even one to its sender.
    void set_nothing_near() {
        set_unit({~0U, ~0U});
        is_watched_ = true;
    }
    void set_whole_lsm_near() {
        set_unit({index_, 0});
        near_mask_ = std::bit_cast<std::uint64_t>(Location{~0U, 0});
    }

    void write(Channel channel, std::string_view line);
    void write_trace(std::string_view sender, std::string_view receiver, std::string_view what);
    void stop();
    void attend_long_event();

    // Saves a simprocess, with its heap, unless the open checkpoint has it already.
    void touch(Id id) { touch(*processes_[id]); }
    void touch(SimProcess& process) {
        if (!store.is_saved(process.own_slot().stamp)) save(process.own_slot());
    }

    const Slot& slot(Id id) const { return processes_[id]->own_slot(); }
    static const Slot& slot(SimProcess& process) { return process.own_slot(); }
    SimProcess& process(Id id) const { return *processes_[id]; }
    [[gnu::always_inline]] void prefetch_simprocess(const SimProcess* process) const {
        const auto* start = reinterpret_cast<const std::byte*>(process);
#pragma GCC unroll 5
        for (std::size_t line = 0; line < 5; ++line) __builtin_prefetch(start + 64 * line);
        if (!is_speculative_) return;
        __builtin_prefetch(start - 64);
        __builtin_prefetch(start + 320);
    }

    // For when none is left, so that no simprocess names one.
    void forget_checkpoints();

    // Null unless the driver has asked. The model then enters each event that may send to another
    // LSM.
    void ask_for_notice(Notices& notices) { notices_ = &notices; }
    Notices* notices() const { return notices_; }

    // After the run. The second returns nothing for most simprocesses.
    Time last_active() const;
    std::string report_of(Id id, const Ending& ending);

    std::uint32_t index() const { return index_; }
    const World& world() const { return world_; }
    const Location& location(Id id) const { return locations_[id]; }
    bool is_in_event() const { return store.owner != nullptr; }
    std::uint32_t running_depth() const { return notes_.running().depth; }
    Key running_key() const {
        return notes_.is_note_running() ? key_of(notes_.running()) : event_->key;
    }
    SimProcess* running_process() const { return store.owner; }
    bool is_running(const SimProcess& process) const { return &process == store.owner; }
    std::uint32_t depth_step() const { return depth_step_; }
    bool is_tracing() const { return tracing_; }
    std::uint64_t processed() const { return processed_; }

    // The text of a fault in the event with this key.
    std::string with_context(std::string_view message, const Key& key) const;

    EventList events;
    Store store;
    Stacks stacks;

    // Its units may be tied to each other since, so later legs must do the same until they are not.
    bool has_given_up_inland = false;

private:
    static constexpr Kind start_kind = SimProcess::reserved_kinds;
    static constexpr int pulses_per_look = 1 << 14;

    template <class P>
    [[gnu::noinline]] void run_until(P& driver, std::uint64_t end) {
        while (processed_ < end) {
            Event* event = driver.get_express_event();
            if (!event) {
                event = driver.get_next_event();
                if (!event) return;
                if (events.is_long()) prefetch(driver);
                driver.advance_time(*event);
            }
            execute(event);
            if (notes_.has_had_any()) pass_notes(driver, event->key.time);
            if (overtaken_) [[unlikely]]
                break_off();  // the model has swallowed the first attempt
            end_event();
        }
    }

    std::uint32_t next_depth() const {
        const std::uint32_t depth = running_depth() + depth_step_;
        if (depth > deepest_) [[unlikely]]
            reject_chain();
        return depth;
    }

    Key key_of(const Note& note) const {
        const Time now = event_->key.time;
        return {now, now, note.depth, note.sender, note.nth, note.receiver->id_};
    }

    // Times are never minus zero, so their bits tell whether they are equal.
    [[gnu::always_inline]] void begin_event(SimProcess& process, Time now) {
        HITWARP_DEBUG(now >= process.now_ && store.is_saved(process.own_slot().stamp));
        const bool is_same_instant =
            std::bit_cast<std::uint64_t>(process.now_) == std::bit_cast<std::uint64_t>(now);
        process.sent_ = is_same_instant ? process.sent_ : 0;
        process.now_ = now;
        store.owner = &process;
        ++processed_;
        pulses_left = pulses_per_look;
        hitwarp::current_arena = &process.own_slot().arena;
    }

    [[gnu::always_inline]] void execute(Event* event) {
        HITWARP_DEBUG(event->role == Role::own || event->role == Role::foreign);
        SimProcess& process = *processes_[event->key.receiver];
        event_ = event;
        notes_.begin(event->key.depth);
        begin_event(process, event->key.time);
        if (shows_events_) [[unlikely]]
            show(*event);
        if (event->kind == start_kind) [[unlikely]] {
            process.start();
        } else {
            process.handle(Message(*event));
        }
    }

    // They follow their cause for as long as no event of the list could come between.
    template <class P>
    [[gnu::always_inline]] void pass_notes(P& driver, Time now) {
        passes_notes_ =
            driver.may_pass_notes() && !(shows_events_ | overtaken_) && !events.has_any_until(now);
        while (notes_.has_next()) {
            if (!passes_notes_ || !driver.may_pass_note(*notes_.next().receiver, now))
                [[unlikely]] {
                list_notes();
                break;
            }
            const Note& note = notes_.take_next();
            driver.before_note(*note.receiver);
            begin_event(*note.receiver, now);
            note.deliver(*note.receiver, note.record);
        }
        if (overtaken_) [[unlikely]]
            break_off();
        driver.after_notes();
        notes_.reset();
    }

    // A large model is far beyond the cache. Each step needs what the one before has fetched.
    // Unless it is inlined, GCC finds no effect in it and drops the call.
    template <class P>
    [[gnu::always_inline]] void prefetch(P& driver) const {
        __builtin_prefetch(events.upcoming(16));
        if (!is_large_) return;
        if (const Event* event = events.upcoming(10)) {
            __builtin_prefetch(&processes_[event->key.receiver]);
            if (near_mask_ != 0) __builtin_prefetch(&locations_[event->key.receiver]);
        }
        if (const Event* event = events.upcoming(5)) {
            prefetch_simprocess(processes_[event->key.receiver]);
            driver.prefetch(event->key.receiver);
            if (event->role == Role::own && event->record()) event->record()->prefetch(136);
        }
        if (const Event* event = events.upcoming(2);
            event && event->role == Role::own && event->record())
            processes_[event->key.receiver]->look_ahead_of(*event);
    }

    void end_event() {
        hitwarp::current_arena = nullptr;
        store.release(event_);
        store.owner = nullptr;
    }

    void remind_in_general(SimProcess& sender, Time time, Kind kind, MemoryBlock* record);
    void attend_to_note(const Note& note);
    void list_notes();
    void guard(hitwarp::FunctionRef<void()> loop);
    void fail_event(hitwarp::Status status, std::string_view message, hitwarp::Place place);
    void post_far(Event* event);
    void save(Slot& slot) {
        const TaskScope task(Task::checkpoints);
        store.save(slot.first_saved(), Slot::saved_bytes + slot.size, Store::Image::simprocess);
        slot.stamp = store.saved_stamp();
        slot.saved_under = store.open_checkpoint();
        slot.arena.for_each_chunk(
            [&](void* start, std::size_t size) { store.save(start, size, Store::Image::shared); });
    }
    void show(const Event& event);
    [[noreturn]] static void break_off();
    [[noreturn]] static void reject_payload(std::size_t size);
    [[noreturn]] void reject_chain() const;

    Event* event_ = nullptr;       // the running one, or the cause of the running note
    std::uint64_t near_ = 0;       // a Location
    std::uint64_t near_mask_ = 0;  // the bits of it that count
    SimProcess* const* processes_;
    const Location* locations_;
    std::uint64_t processed_ = 0;
    std::uint32_t instant_limit_;
    std::uint32_t depth_step_;
    std::uint32_t deepest_;
    bool tracing_;
    bool shows_events_;
    bool is_large_;
    bool all_take_notes_;
    bool is_speculative_;
    bool overtaken_ = false;
    bool passes_notes_ = false;
    bool is_watched_ = false;
    Notices* notices_ = nullptr;
    Notes notes_;

    std::uint32_t index_;
    World& world_;
    Driver* driver_ = nullptr;
    Onlooker* onlooker_ = nullptr;
    Time start_of_leg_ = 0;
    std::uint64_t long_event_ = 0;  // the value of `processed_` at the last look
    std::uint64_t looks_ = 0;       // within that event
};

inline constinit thread_local Lsm* current_lsm = nullptr;

// The number of pulses that one event may take is this many times the instant limit.
inline constexpr std::uint64_t pulses_per_instant_limit = 100;

// The same bound for code that runs outside events, such as a model's set-up. Restarts the count.
void limit_pulses_outside_events(std::uint32_t instant_limit);

}  // namespace oopdes::detail
