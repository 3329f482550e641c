// Finds the notice of a translated model; see oopdes/kernel/notices.hpp. It has one if each call
// and return that can cross between LSMs comes right after a hold of a least length, or is the
// return from a service that has not waited.
#pragma once

#include <span>

#include "hit/component/process.hpp"
#include "oopdes/kernel/world.hpp"

namespace hit::detail {

// A component says here how long it holds, at least, right before each kind of call and return.
class Survey {
public:
    virtual ~Survey() = default;

    virtual void calls(std::span<const Address> providers, Time notice) = 0;
    // `forever` if it never waits.
    virtual void returns_from(std::span<const Address> service, Time notice) = 0;
};

Time find_notice(const oopdes::World& world, const oopdes::detail::Mapping& mapping);

// Right before a hold, its process may say where it will go next. If that is on this LSM, the
// others need not wait for the hold's end.
bool wants_notice();
void foresee_call(Address provider);
void foresee_return();

// For each hold, if notice is wanted.
void give_notice(Time delay, Time end);

}  // namespace hit::detail
