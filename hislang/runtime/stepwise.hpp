// For a service that is translated stepwise: it returns whenever it waits, with the number of the
// step at which it goes on, and keeps its locals in the record of its process.
#pragma once

#include <cstddef>
#include <cstring>

#include "hit/component/actions.hpp"
#include "hit/component/notice.hpp"

namespace hs {

using hit::detail::Stepwise;
using Body = hit::detail::Steps;

inline constexpr int ended = hit::detail::Strand::ended;
inline constexpr int waits_last = hit::detail::Strand::waits_last;
inline constexpr int cleans_up = hit::detail::Strand::cleans_up;

inline hitwarp::Reader arguments() {
    return hit::detail::Access::running_process().arguments();
}

template <class T>
T argument(const std::byte* place) {
    T value;
    std::memcpy(&value, place, sizeof value);
    return value;
}

template <class Locals>
Locals& locals(std::byte* room, std::size_t size_of_arguments) {
    return *reinterpret_cast<Locals*>(room + hit::detail::whole_words(size_of_arguments));
}

inline void begin_hold(hit::Component& component, double delay) {
    hit::detail::Access::begin_hold(component, delay);
}

// Before a hold that is followed by a call of `use()`, or by the end of the service.
using hit::detail::foresee_return;
using hit::detail::Survey;
using hit::detail::wants_notice;

template <class Use>
[[gnu::cold, gnu::noinline]] void foresee_call(Use use) {
    try {
        hit::detail::foresee_call(use().addresses()[0]);
    } catch (const hitwarp::Error&) {  // NOLINT(bugprone-empty-catch): it is not due yet
    }
}

// False if there is nothing to wait for.
inline bool begin_spend(hit::Component& component, double amount) {
    return hit::detail::Access::begin_spend(component, amount);
}

// The result of the call that the service has waited for.
template <class T>
T returned() {
    return hit::detail::Access::take_result<T>();
}

template <class R, class... Args>
void begin_call_here(const hit::Service<R(Args...)>& service, const std::decay_t<Args>&... args) {
    hitwarp::encode_to(
        hit::detail::begin_call_here(service.addresses()[0], hitwarp::encoded_size(args...)),
        args...);
}

template <class T>
T returned_here() {
    return hit::detail::Access::take_own_result<T>();
}

using hit::detail::begin_crash;
using hit::detail::begin_fail;
using hit::detail::guard;
using hit::detail::keeps_waiting;

// Starts a branch at that step. One of a FOR has a value of its own.
inline void fork_step(hit::Component& component, int step) {
    hit::detail::Access::fork_step(component, step, 0);
}
template <class T>
void fork_step(hit::Component& component, int step, T value) {
    new (hit::detail::Access::fork_step(component, step, sizeof value)) T(value);
}
inline bool has_branches() {
    return hit::detail::strands.is_joining();
}
template <class T>
T& own_value(int levels_above) {
    return *reinterpret_cast<T*>(hit::detail::strands.bytes_of_step_branch(levels_above));
}

template <class T>
int end_with(const T& result) {
    hit::detail::Access::set_result(hit::detail::Access::running_process(), result);
    return ended;
}

}  // namespace hs
