// A component: services, the machine of parts that they use, and the control over its processes.
//
// Its members are its own: other components reach it through its services alone. Likewise the
// locals of a process are its own, and their addresses mean nothing to another process.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include "hit/blueprint.hpp"
#include "hit/control.hpp"
#include "hit/work_clock.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace hit {
namespace detail {

struct Meter;
struct Access;

// The component whose code runs on this thread, in an event or in its constructor.
inline constinit thread_local Component* current_component = nullptr;

}  // namespace detail

class Component : public oopdes::SimProcess {
public:
    static constexpr Integer largest_population = 20'000'000;
    static constexpr std::uint32_t deepest_calls = 100'000;

    Component();
    ~Component() override;

    // The processes present, announced ones too.
    Integer population() const { return population_; }

    // Waits for that long, whatever the speed.
    [[gnu::always_inline]] void hold(Time delay) {
        begin_hold(delay);
        wait();
    }

    // Works off the amount at the speed that dispatch gives.
    [[gnu::always_inline]] void spend(double amount) {
        if (begin_spend(amount)) wait();
    }

    // Announces a process of one of this component's own services, and does not wait for it.
    template <class Service, class... Args>
    void create(const Service& service, const Args&... args) {
        service.create_in(*this, args...);
    }

    // Runs a copy of `action` at that time, outside component control. It may hold and call.
    // If the time is now, it runs before this returns.
    template <class Action>
    void at(Time time, Action action) {
        if (time == now()) {
            action();
        } else {
            start_at(time, std::move(action));
        }
    }

    template <class Action>
    void after(Time delay, Action action) {
        at(time_after(delay), std::move(action));
    }

    // Waits for `interval()` and runs `action`, for ever. Both may hold and call.
    template <class Interval, class Action>
    void every(Interval interval, Action action) {
        start_at(now(), [this, interval, action]() mutable {
            for (;;) {
                hold(interval());
                action();
            }
        });
    }

    // The same, but faster, for two functions that neither wait nor change what they have captured.
    template <class Interval, class Action>
    void tick(Interval interval, Action action) {
        const auto step = [this, interval, action](StrandRef strand) {
            action();
            send_wake_up(time_after(interval()), strand);
        };
        using Step = decltype(step);
        if constexpr (is_plain<Step>) {
            const Code code = [](StrandRef strand) {
                (*reinterpret_cast<Step*>(strand.extra().data()))(strand);
            };
            new (make_pending(time_after(interval()), detail::Runs::step, code, sizeof step)) auto(
                step);
        } else {
            every(interval, action);
        }
    }

    // Runs the branches side by side in this process, and returns when all have ended.
    // They may share the caller's locals.
    template <class... Branches>
    void concurrent(Branches&&... branches) {
        (fork(&run_pointee<std::remove_reference_t<Branches>>, &branches), ...);
        join();
    }

    // Replaces a control procedure. For constructors; a `Part` can also be given one.
    template <std::derived_from<ControlProcedure> Procedure>
    void install(const Procedure& procedure) {
        adopt(std::make_unique<Procedure>(procedure));
    }

    // The name of the type in a DUE TO; by default that of the class, in lower case.
    virtual std::string type_name() const;

protected:
    // The BEGIN part. It runs at time 0, outside component control, and may hold and call.
    virtual void begin() {}

    // Binds used services. It runs once the whole model is built and every `Enclosed` is found.
    virtual void refer() {}

    // For a service that runs on entry: hands the process to the schedule. Once served it works
    // off the amount and leaves. Until then the component may keep it in the entry area.
    void admit(Process process, double amount = 0);

    template <class T>
    static void set_result(Process process, const T& value) {
        hitwarp::encode_to(make_result(process.ref_, hitwarp::encoded_size(value)), value);
    }
    static void set_encoded_result(Process process, hitwarp::Bytes bytes) {
        std::ranges::copy(bytes, make_result(process.ref_, bytes.size()));
    }

private:
    friend class Areas;
    friend struct detail::Access;
    using StrandRef = detail::StrandRef;
    using Code = void (*)(StrandRef);
    template <class Closure>
    static constexpr bool is_plain = std::is_trivially_copyable_v<Closure> && alignof(Closure) <= 8;

    // messages.cpp
    void start() final;
    void handle(const oopdes::Message& message) final;
    void receive_call(const oopdes::Message& message);
    StrandRef receive_return(const oopdes::Message& message);
    void receive_timer();
    void take_ended();
    void settle();
    std::byte* begin_call(detail::Address to, std::size_t size);
    void send_call() const;
    bool is_in_other_block(oopdes::Id other) const;
    void send_to_component(oopdes::detail::Event* event) const;
    void begin_hold(Time delay);
    bool begin_spend(double amount);
    void send_return(const detail::Strand& process);
    void send_wake_up(Time time, StrandRef strand);
    void set_alarm(Time time);
    void set_timer();

    // areas.hpp
    StrandRef make_process(std::uint32_t service, std::size_t size);
    void announce(StrandRef process);
    void enter(StrandRef process);
    void serve(StrandRef process);
    void preempt(StrandRef process, Preemption kind);
    void finish(StrandRef process);
    void leave(StrandRef process);
    void change_serving(const detail::Strand& process, Integer change);
    void make_ready(StrandRef strand);
    void run(StrandRef strand);
    StrandRef running(const char* action) const;
    void begin_wait(detail::Doing doing);
    bool is_unsettled() const;
    void run_on_stack(StrandRef strand);
    void run_briefly(StrandRef strand);
    void note_begun(StrandRef strand);
    void note_ended(StrandRef strand);

    // strands.cpp
    std::byte* create_process(detail::Address service, std::size_t size);
    StrandRef make_strand(Code code, std::size_t size);
    std::byte* make_pending(Time time, detail::Runs runs, Code code, std::size_t size);
    void fork(Code code, const void* branch);
    void join();
    void start_coroutine(StrandRef strand);
    void run_branch(StrandRef strand);
    void end_strand(StrandRef strand);
    static std::byte* make_result(StrandRef strand, std::size_t size);

    // component.cpp
    void adopt(std::unique_ptr<Accept> accept);
    void adopt(std::unique_ptr<Schedule> schedule);
    void adopt(std::unique_ptr<Dispatch> dispatch);
    void adopt(std::unique_ptr<Offer> offer);
    void note_growth();
    [[noreturn]] static void reject_wait(const char* action);
    std::string report(const oopdes::Ending& ending) final;
    std::string describe(const oopdes::Message& message) const final;
    Time last_active() const final { return active_at_; }

    // A brief service just returns, since it has nothing left to do.
    [[gnu::always_inline]] void wait() const {
        if (running_->runs != detail::Runs::brief) oopdes::Coroutine::suspend();
    }

    template <class F>
    static void run_pointee(StrandRef strand) {
        F* function = nullptr;
        std::memcpy(static_cast<void*>(&function), strand.extra().data(), sizeof(void*));
        (*function)();
    }

    // A plain closure waits in the strand's record, which keeps it off the component's heap.
    template <class Action>
    void start_at(Time time, Action action) {
        if constexpr (is_plain<Action>) {
            const Code code = [](StrandRef strand) {
                Action copy = *reinterpret_cast<const Action*>(strand.extra().data());
                copy();
            };
            new (make_pending(time, detail::Runs::code, code, sizeof(Action))) Action(action);
        } else {
            start_at(time, [kept = new Action(std::move(action))] {
                const std::unique_ptr<Action> owner(kept);
                (*kept)();
            });
        }
    }

    const std::unique_ptr<detail::Blueprint> blueprint_;
    oopdes::Id block_ = oopdes::nobody;  // under --as-devs
    std::unique_ptr<Accept> accept_;     // null stands for the default
    std::unique_ptr<Schedule> schedule_;
    std::unique_ptr<Dispatch> dispatch_;
    std::unique_ptr<Offer> offer_;
    oopdes::Ref<detail::Meter> meter_;

    Integer population_ = 0;
    Integer inside_ = 0;
    Integer serving_ = 0;
    std::uint64_t arrivals_ = 0;
    ProcessQueue announced_;
    ProcessQueue exiting_;
    StrandRef running_;
    StrandRef first_ready_;
    StrandRef last_ready_;
    StrandRef newest_begun_;
    oopdes::Tickets<detail::Strand> tickets_;

    Time work_may_end_at_ = oopdes::forever;  // allowing for rounding
    Time alarm_at_ = oopdes::forever;
    Time timer_at_ = oopdes::forever;  // the earliest timer known to be on its way
    Time active_at_ = 0;
    detail::WorkClock clock_;

    // To notice a queue that grows without bound: when the population last reached a new power
    // of two, and the time before.
    Integer next_doubling_ = 32;
    Time doubled_at_ = 0;
    Time doubled_before_at_ = 0;
};

namespace detail {

// The door to a component's inner workings, for the other classes of this layer.
struct Access {
    static Blueprint& blueprint(const Component& component) { return *component.blueprint_; }
    static void set_block(Component& component, oopdes::Id block) { component.block_ = block; }
    static void refer(Component& component) { component.refer(); }
    static oopdes::Ref<Meter> meter(const Component& component) { return component.meter_; }
    static Process running_process() { return Process(current_component->running_); }
    static std::uint64_t running_causes(const Component& component) {
        return component.running_ ? component.running_->owner->causes : 0;
    }

    template <class T>
    static void set_result(Process process, const T& value) {
        Component::set_result(process, value);
    }

    template <class... Args>
    static void create(Component& component, Address service, const Args&... args) {
        hitwarp::encode_to(component.create_process(service, hitwarp::encoded_size(args...)),
                           args...);
    }

    template <class R, class... Args>
    [[gnu::always_inline]] static R call(Address to, const Args&... args) {
        Component* const caller = current_component;
        if (!caller) hitwarp::fault("only a process can call a service");
        hitwarp::encode_to(caller->begin_call(to, hitwarp::encoded_size(args...)), args...);
        caller->send_call();
        caller->wait();
        if constexpr (!std::is_void_v<R>) {
            const auto result = std::exchange(caller->running_.edit().result, {});
            R value = hitwarp::Reader(result ? result.extra() : hitwarp::Bytes()).read<R>();
            if (result) result.free();
            return value;
        }
    }
};

}  // namespace detail

inline Time Areas::now() const {
    return component_.now();
}

inline Integer Areas::inside() const {
    return component_.inside_;
}

inline Integer Areas::serving() const {
    return component_.serving_;
}

}  // namespace hit
