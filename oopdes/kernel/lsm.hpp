// A local simulation machine: the event list, memory and stack of one thread, and the one loop
// that runs events. What may run, and where messages go, is up to its driver.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "lib/function_ref.hpp"
#include "oopdes/coroutine/stack.hpp"
#include "oopdes/kernel/driver.hpp"
#include "oopdes/kernel/event_list.hpp"
#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/state/store.hpp"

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

    // Runs up to `budget` events, and returns how many it did.
    template <class P>
    std::uint64_t run(P& driver, std::uint64_t budget) {
        const std::uint64_t before = processed_;
        guard([&] {
            for (const std::uint64_t end = before + budget; processed_ < end;) {
                Event* event = driver.get_next_event();
                if (!event) return;
                if (events.is_long()) prefetch(driver);
                driver.advance_time(*event);
                execute(event);
                while (processed_ < end && (event = driver.get_express_event())) execute(event);
            }
        });
        return processed_ - before;
    }

    Event* compose(SimProcess& sender, Id to, Time time, Kind kind, std::size_t size) {
        if (size > largest_payload) [[unlikely]]
            reject_payload(size);
        const std::uint32_t depth = time == sender.now_ ? running_->key.depth + depth_step_ : 0;
        if (depth > deepest_) [[unlikely]]
            reject_chain();
        auto* event = static_cast<Event*>(store.create(sizeof(Event) + size, Role::own));
        event->size = static_cast<std::uint32_t>(size);
        event->kind = kind;
        const auto nth = static_cast<std::uint32_t>(sender.sent_++);
        event->key = {time, sender.now_, depth, sender.id_, nth, to};
        event->serial = 0;
        return event;
    }

    [[gnu::always_inline]] void post(Event* event) {
        if (!is_near(event->key.receiver)) {
            post_far(event);
        } else if (event->key.depth != 0) {
            events.push_immediate(event);
        } else {
            events.push_sent(event);
        }
    }

    // For an event whose key the sender has changed since `compose`.
    void post_anywhere(Event* event) {
        if (is_near(event->key.receiver)) {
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
    void touch(Id id) {
        if (!store.is_saved(slots_[id]->stamp)) save(*slots_[id]);
    }

    bool is_large() const { return is_large_; }
    [[gnu::always_inline]] void prefetch_simprocess(Id id) const {
        const auto* slot = reinterpret_cast<const std::byte*>(slots_[id]);
        for (std::size_t line = 0; line < 3; ++line) __builtin_prefetch(slot + 64 * line);
        if (!looks_ahead_) return;
        for (std::size_t line = 3; line < 9; ++line) __builtin_prefetch(slot + 64 * line);
    }

    // After the run.
    Time last_active() const;
    void collect_reports(const Ending& ending, std::vector<std::pair<Id, std::string>>& reports);

    std::uint32_t index() const { return index_; }
    const World& world() const { return world_; }
    const Location& location(Id id) const { return locations_[id]; }
    const Event* running() const { return running_; }
    SimProcess* running_process() const { return process_; }
    bool is_running(const SimProcess& process) const { return &process == process_; }
    bool is_tracing() const { return tracing_; }
    std::uint64_t processed() const { return processed_; }

    // The text of a fault in the event with this key.
    std::string with_context(std::string_view message, const Key& key) const;

    EventList events;
    Store store;

private:
    static constexpr Kind start_kind = SimProcess::reserved_kinds;
    static constexpr int pulses_per_look = 1 << 14;

    [[gnu::always_inline]] void execute(Event* event) {
        Slot& slot = *slots_[event->key.receiver];
        SimProcess& process = *slot.process;
        HITWARP_DEBUG(event->role == Role::own || event->role == Role::foreign);
        HITWARP_DEBUG(event->key.time >= process.now_ && store.is_saved(slot.stamp));
        process.sent_ &= -static_cast<std::uint64_t>(process.now_ == event->key.time);
        process.now_ = event->key.time;
        running_ = event;
        process_ = &process;
        ++processed_;
        pulses_left = pulses_per_look;
        if (tracing_) [[unlikely]]
            trace(*event);
        hitwarp::current_arena = &slot.arena;
        if (event->kind == start_kind) [[unlikely]] {
            process.start();
        } else {
            process.handle(Message(*event));
        }
        if (overtaken_) [[unlikely]]
            break_off();  // the model has swallowed the first attempt
        end_event();
    }

    // A large model is far beyond the cache. Each step needs what the one before has fetched.
    // Unless it is inlined, GCC finds no effect in it and drops the call.
    template <class P>
    [[gnu::always_inline]] void prefetch(const P& driver) const {
        __builtin_prefetch(events.upcoming(16));
        if (!is_large_) return;
        if (const Event* event = events.upcoming(10)) {
            __builtin_prefetch(&slots_[event->key.receiver]);
            __builtin_prefetch(&locations_[event->key.receiver]);
        }
        if (const Event* event = events.upcoming(looks_ahead_ ? 7 : 5)) {
            prefetch_simprocess(event->key.receiver);
            driver.prefetch(event->key.receiver);
        }
        if (!looks_ahead_) return;
        look_ahead_of(events.upcoming(4), 0);
        look_ahead_of(events.upcoming(2), 1);
        look_ahead_of(events.upcoming(1), 2);
    }

    [[gnu::always_inline]] void look_ahead_of(const Event* event, int step) const {
        if (event && event->role == Role::own)
            slots_[event->key.receiver]->process->look_ahead_of(*event, step);
    }

    void end_event() {
        hitwarp::current_arena = nullptr;
        store.release(running_);
        running_ = nullptr;
        process_ = nullptr;
    }

    void guard(hitwarp::FunctionRef<void()> loop);
    void fail_event(hitwarp::Status status, std::string_view message, hitwarp::Place place);
    void post_far(Event* event);
    void save(Slot& slot);
    void trace(const Event& event);
    [[noreturn]] static void break_off();
    [[noreturn]] static void reject_payload(std::size_t size);
    [[noreturn]] void reject_chain() const;

    Event* running_ = nullptr;
    SimProcess* process_ = nullptr;
    std::uint64_t near_ = 0;       // a Location
    std::uint64_t near_mask_ = 0;  // the bits of it that count
    Slot* const* slots_;
    const Location* locations_;
    std::uint64_t processed_ = 0;
    std::uint32_t instant_limit_;
    std::uint32_t depth_step_;
    std::uint32_t deepest_;
    bool tracing_;
    bool is_large_;
    bool looks_ahead_;
    bool is_speculative_;
    bool overtaken_ = false;

    std::uint32_t index_;
    World& world_;
    Driver* driver_ = nullptr;
    Stack stack_;
    std::uint64_t long_event_ = 0;  // the value of `processed_` at the last look
    std::uint64_t looks_ = 0;       // within that event
};

inline constinit thread_local Lsm* current_lsm = nullptr;

// The number of pulses that one event may take is this many times the instant limit.
inline constexpr std::uint64_t pulses_per_instant_limit = 100;

// The same bound for code that runs outside events, such as a model's set-up. Restarts the count.
void limit_pulses_outside_events(std::uint32_t instant_limit);

}  // namespace oopdes::detail
