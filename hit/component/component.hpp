// A component: services, the machine of parts that they use, and the control over its processes.
//
// Its members are its own: other components reach it through its services alone. Likewise the
// locals of a process are its own, and their addresses mean nothing to another process.
#pragma once

#include <cstdint>
#include <forward_list>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include "hit/component/blueprint.hpp"
#include "hit/component/calls.hpp"
#include "hit/component/component_control.hpp"
#include "hit/component/growth.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace hit {
namespace detail {

struct Access;
class Interruptions;
class PlainServer;
class Survey;
class Trails;

// The component whose code runs on this thread, in an event or in its constructor.
inline constinit thread_local Component* current_component = nullptr;

}  // namespace detail

class Component : public oopdes::SimProcess {
public:
    static constexpr Integer largest_population = detail::Growth::largest_population;
    static constexpr std::uint32_t deepest_calls = detail::Calls::deepest;

    Component();
    ~Component() override;

    // The processes present, announced ones too.
    Integer population() const { return control_.population(); }

    // With --streams site, each line that calls this has a stream of its own. A number may be given
    // in place of the line's, so that the stream stays the same when the text moves.
    hitwarp::Random& random(std::uint64_t site = __builtin_LINE()) {
        if (draws_by_site_) [[unlikely]]
            return stream_of(site);
        return SimProcess::random();
    }

    // Waits for that long, whatever the speed.
    [[gnu::always_inline]] void hold(Time delay) {
        begin_hold(delay);
        oopdes::Coroutine::suspend();
    }

    // Works off the amount at the speed that dispatch gives.
    [[gnu::always_inline]] void spend(double amount) {
        if (begin_spend(amount)) oopdes::Coroutine::suspend();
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
        if constexpr (is_flat<Step>) {
            const Code code = [](StrandRef strand) {
                (*reinterpret_cast<Step*>(strand.extra().data()))(strand);
            };
            new (make_pending(time_after(interval()), detail::Runs::tick, code, sizeof step)) auto(
                step);
        } else {
            every(interval, action);
        }
    }

    // Runs the branches side by side in this process, and returns when all have ended.
    // They may share the caller's locals.
    template <class... Branches>
    void concurrent(Branches&&... branches) {
        running("start branches");
        (fork_branch(branches, false), ...);
        join();
    }

    // Replaces a control procedure. For constructors; a `Part` can also be given one.
    template <std::derived_from<ControlProcedure> Procedure>
    void install(const Procedure& procedure) {
        if (is_plain_ && adopts_plainly(procedure)) return;
        const hitwarp::ArenaScope scope(&own_arena());
        control_.adopt(std::make_unique<Procedure>(procedure));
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
        hitwarp::encode_to(detail::Strands::make_result(process.ref_, hitwarp::encoded_size(value)),
                           value);
    }
    static void set_encoded_result(Process process, hitwarp::Bytes bytes) {
        std::ranges::copy(bytes, detail::Strands::make_result(process.ref_, bytes.size()));
    }

private:
    friend class Areas;
    friend struct detail::Access;
    friend class detail::Calls;
    friend class detail::Interruptions;
    friend class detail::PlainServer;
    friend class detail::Trails;
    using StrandRef = detail::StrandRef;
    using Code = detail::Strands::Code;
    template <class Closure>
    static constexpr bool is_flat = std::is_trivially_copyable_v<Closure> && alignof(Closure) <= 8;

    hitwarp::Arena& own_arena() const;
    hitwarp::Random& stream_of(std::uint64_t site);
    bool adopts_plainly(const ControlProcedure& procedure);
    detail::PlainServer& plain_server();

    // An event. Those that are static take notes.
    void start() final;
    void handle(const oopdes::Message& message) final;
    static void take_call(oopdes::SimProcess& receiver, oopdes::detail::MemoryBlock* process);
    static void take_return(oopdes::SimProcess& receiver, oopdes::detail::MemoryBlock* job);
    static void take_failure(oopdes::SimProcess& receiver, oopdes::detail::MemoryBlock* job);
    void take_wake_up(StrandRef strand);
    void take_other(const oopdes::Message& message);
    void begin_event();
    void end_event();
    void advance_meter();
    void end_work();
    bool has_more_to_do() const;
    void settle();
    void settle_and_set_timer();
    void set_timer(detail::Machinery& machinery);
    void look_ahead_of(const oopdes::detail::Event& event) const final;
    void clean_up_after(const oopdes::detail::Event& event) final;
    void untie_record(oopdes::detail::MemoryBlock* job,
                      hitwarp::FunctionRef<bool(oopdes::Id)> parts) final {
        detail::Calls::untie(detail::JobRef::of(job), parts);
    }

    // The way of a process.
    void announce(StrandRef process);
    void enter(StrandRef process);
    void enter_by_procedures(StrandRef process);
    void schedule(StrandRef process);
    void run(StrandRef strand);
    void leave(StrandRef process);

    // For a component that keeps processes before it admits them. The first is to forget one that
    // is cancelled or fails, and to return true; else that goes when it is admitted. The second
    // undoes a call of a service that grants something.
    virtual bool forget_kept_process(Process) { return false; }
    virtual void take_back_grant(std::uint32_t /*service*/, hitwarp::Reader /*arguments*/,
                                 hitwarp::Bytes /*result*/) {}

    // What running code asks for.
    StrandRef running(const char* action) const {
        if (!detail::strands.running() || detail::current_component != this) [[unlikely]]
            reject_wait(action);
        return detail::strands.running();
    }
    void begin_hold(Time delay);
    bool begin_spend(double amount);
    void join();
    std::byte* create_process(detail::Address service, std::size_t size);
    std::byte* make_pending(Time time, detail::Runs runs, Code code, std::size_t size);
    void send_wake_up(Time time, StrandRef strand);
    [[noreturn]] static void reject_wait(const char* action);

    // What it says of itself. Only translated components have the first; see notice.hpp.
    virtual void survey_holds(detail::Survey&) {}
    std::string report(const oopdes::Ending& ending) final;
    double present_utilization();
    std::string describe(const oopdes::Message& message) const final;
    Time last_active() const final { return active_at_; }

    // The branch stays on the caller's stack, and is given copies of the values.
    template <class Branch, class... Values>
    void fork_branch(Branch& branch, bool is_cancellable, Values... values) {
        const auto call = [pointer = &branch, values...] { (*pointer)(values...); };
        using Call = decltype(call);
        const Code code = [](StrandRef strand) {
            (*reinterpret_cast<Call*>(strand.extra().data()))();
        };
        new (detail::strands.fork(code, sizeof call, ++numbered_, is_cancellable)) auto(call);
    }

    // A flat closure waits in the strand's record, which keeps it off the component's heap.
    template <class Action>
    void start_at(Time time, Action action) {
        if constexpr (is_flat<Action>) {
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

    // In the order of how often they are needed, so that an event touches few cache lines.
    [[no_unique_address]] detail::ComponentControl control_;
    bool is_plain_ = false;  // then it is a PlainServer, and takes the short way
    bool draws_by_site_ = false;
    bool splits_time_ = false;  // for a breakdown
    Time active_at_ = 0;
    detail::Growth growth_;
    std::uint64_t numbered_ = 0;  // processes and branches
    detail::Interface interface_;
    detail::Calls calls_;
    mutable std::unique_ptr<detail::Blueprint> blueprint_;
    std::forward_list<std::pair<std::uint64_t, hitwarp::Random>> site_streams_;
};

namespace detail {

// The door to a component's inner workings, for the other classes of this layer.
struct Access {
    static const Blueprint& blueprint(const Component& component);
    static Blueprint& edit_blueprint(const Component& component);
    static const Interface& interface(const Component& component) { return component.interface_; }
    static Interface& edit_interface(Component& component) { return component.interface_; }

    // Call right after the constructor.
    static void finish_building(Component& component, bool is_plain_server);
    static void close_short_way(Component& component);
    static bool is_plain(const Component& component) { return component.is_plain_; }
    static void refer(Component& component) { component.refer(); }
    static void survey(Component& component, Survey& survey) { component.survey_holds(survey); }
    // Whether its processes begin, go on and leave as soon as they can.
    static bool never_holds_back(const Component& component) {
        const Machinery* machinery = component.control_.machinery();
        return !machinery || !(machinery->schedule || machinery->accept || machinery->offer);
    }
    static oopdes::Ref<Meter> meter(const Component& component) { return component.control_.meter; }
    static Process running_process() { return Process(strands.running()); }
    static std::uint64_t running_causes() {
        return strands.running() ? strands.running()->causes : 0;
    }

    // After each of these the running strand must wait, unless it returns false.
    static void begin_hold(Component& component, Time delay) { component.begin_hold(delay); }
    static bool begin_spend(Component& component, double amount) {
        return component.begin_spend(amount);
    }
    template <class Branch, class... Values>
    static void fork(Component& component, Branch& branch, Values... values) {
        component.running("start branches");
        component.fork_branch(branch, true, values...);
    }
    static std::byte* fork_step(Component& component, int step, std::size_t size) {
        return strands.fork_step(step, size, ++component.numbered_);
    }
    static void join(Component& component) { component.join(); }
    static void begin_call(Address to, double amount) { Calls::make(to, amount); }
    template <class... Args>
    static void begin_call(Address to, const Args&... args) {
        hitwarp::encode_to(Calls::begin(to, hitwarp::encoded_size(args...)), args...);
        Calls::end();
    }

    // Of the call that has just returned.
    template <class R>
    static R take_result() {
        if constexpr (std::is_default_constructible_v<R>) {
            if (strands.running()->last_call_failed) [[unlikely]]
                return R();
        }
        return take_own_result<R>();
    }

    // The same for a service that has run in this process, whose own last call may have failed.
    template <class R>
    static R take_own_result() {
        const auto result = std::exchange(strands.running().edit().result, {});
        R value = hitwarp::Reader(result ? result.extra() : hitwarp::Bytes()).read<R>();
        if (result) result.free();
        return value;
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
};

}  // namespace detail

inline Time Areas::now() const {
    return component_.now();
}

inline Integer Areas::present() const {
    return component_.population();
}

inline Integer Areas::inside() const {
    return component_.control_.inside();
}

inline Integer Areas::serving() const {
    return component_.control_.serving();
}

inline void Areas::serve(Process process) const {
    component_.control_.serve(process.ref_, now());
}

}  // namespace hit
