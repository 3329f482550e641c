// What a process can do besides holding, spending and calling: race, wait for a condition, fail,
// reply early, and change its component. Each acts on the component whose code calls it.
#pragma once

#include <utility>
#include <vector>

#include "hit/component/service.hpp"

namespace hit {

// What becomes of the open calls of the branches that lose a race.
enum class Losers : std::uint8_t { cancel, keep };

namespace detail {

// After these three the running strand must wait, unless they return false.
void begin_fail();
bool begin_crash();
bool keeps_waiting(bool condition);

std::byte* begin_call_here(Address service, std::size_t size);
void win_race(Losers losers);
void reply(hitwarp::Bytes result);
Component& acting_component();

// From the first on, the running strand has something to clean up. The second says whether it is
// to.
void guard();
bool is_to_clean_up();

// The times between Poisson arrivals whose rate changes from period to period.
class RateProfile {
public:
    RateProfile(std::vector<double> rates, Time period, Time start, std::uint64_t site);

    bool is_empty() const { return per_round_ == 0; }
    Time operator()() const;

private:
    std::vector<double> rates_;
    Time period_;
    Time start_;
    std::uint64_t site_;
    double per_round_ = 0;  // arrivals, on average
};

template <class Signature>
Use<Signature> adjustment(const Component& server, std::uint32_t which) {
    return Use<Signature>::at({server.id(), which});
}

}  // namespace detail

// Runs the branches side by side, like `concurrent`, and asks `until()` whenever one has ended.
// Once that holds, the others run no further: an exception unwinds them where they wait.
template <class Until, class... Branches>
void race(Losers losers, Until until, Branches... branches) {
    const auto to_its_end = [&](auto& branch) {
        return [&] {
            branch();
            if (until()) detail::win_race(losers);
        };
    };
    [](auto&&... whole) {
        (detail::Access::fork(detail::acting_component(), whole), ...);
        detail::Access::join(detail::acting_component());
    }(to_its_end(branches)...);
}

// The same with a branch `branch(i)` for each `i` from `first` to `last`.
template <class Until, class Branch>
void race_for(Integer first, Integer last, Losers losers, Until until, Branch branch) {
    const auto whole = [&](Integer index) {
        branch(index);
        if (until()) detail::win_race(losers);
    };
    for (Integer index = first; index <= last; ++index) {
        detail::Access::fork(detail::acting_component(), whole, index);
        if (index == last) break;  // the next might overflow
    }
    detail::Access::join(detail::acting_component());
}

// The condition is tested after each event of the component, and must change nothing.
template <class Condition>
void wait_until(Condition condition) {
    while (detail::keeps_waiting(condition())) oopdes::Coroutine::suspend();
}

// Returns what `body` does. If that is cancelled or crashes, `clean_up` runs, which may wait and is
// not cancelled.
template <class Body, class CleanUp>
auto guarded(Body body, CleanUp clean_up) {
    detail::guard();
    try {
        return body();
    } catch (const oopdes::Unwinding&) {
        if (!detail::is_to_clean_up()) throw;
    }
    clean_up();
    throw oopdes::Unwinding();
}

// Runs a service of the same component in this process and its place.
template <class R, class... Args>
R call_here(const Service<R(Args...)>& service, const std::decay_t<Args>&... args) {
    hitwarp::encode_to(
        detail::begin_call_here(service.addresses()[0], hitwarp::encoded_size(args...)), args...);
    oopdes::Coroutine::suspend();
    if constexpr (!std::is_void_v<R>) return detail::Access::take_own_result<R>();
}

// Ends this process as a failure.
inline void fail() {
    detail::begin_fail();
    oopdes::Coroutine::suspend();
}

// Whether this branch's last call was refused or has failed. Such a call gives `R()`.
inline bool failed() {
    return detail::strands.running() && detail::strands.running()->last_call_failed;
}

// Returns to the caller now, and goes on. `R` must be the service's type of result.
inline void reply() {
    detail::reply({});
}
template <class R>
void reply(const std::type_identity_t<R>& result) {
    const std::string encoded = hitwarp::encode(result);
    detail::reply(std::as_bytes(std::span(encoded)));
}

void set_places(Integer places);
void set_speed(double factor);

// Fails every process present, also the one that calls it. The component must be `adjustable()`.
inline void crash() {
    if (detail::begin_crash()) oopdes::Coroutine::suspend();
}

// The same three for a server that was given `adjustable()`. They are calls, but bypass its queue.
inline void set_places(const Component& server, Integer places) {
    detail::adjustment<void(Integer)>(server, detail::Adjustment::set_places)(places);
}
inline void set_speed(const Component& server, double factor) {
    detail::adjustment<void(double)>(server, detail::Adjustment::set_speed)(factor);
}
inline void crash(const Component& server) {
    detail::adjustment<void()>(server, detail::Adjustment::crash)();
}

// Runs `action` at Poisson times: at the k-th rate in the k-th period from now, round and round.
template <class Action>
void at_rates(std::vector<double> rates, Time period, Action action,
              std::uint64_t site = __builtin_LINE()) {
    Component& component = detail::acting_component();
    const detail::RateProfile profile(std::move(rates), period, component.now(), site);
    if (!profile.is_empty()) component.every(profile, std::move(action));
}

}  // namespace hit
