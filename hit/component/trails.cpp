#include "hit/component/trails.hpp"

#include <algorithm>
#include <cstring>

#include "hit/component/component.hpp"
#include "hit/component/ledger.hpp"
#include "hit/measure/meter.hpp"

namespace hit::detail {

struct Trail {
    void add(const Leg& leg);
    // Frees the other.
    void absorb(oopdes::Ref<Trail> other);

    Time service = 0;  // here
    Time call_began = 0;
    oopdes::Array<Leg> legs;   // elsewhere; a component may have several
    std::size_t distinct = 0;  // when they were last joined
    oopdes::Ref<Trail> last_branch;
};

namespace {

using hitwarp::OutsideArena;

std::vector<Leg> joined(std::vector<Leg> legs) {
    std::ranges::stable_sort(legs, {}, &Leg::component);
    std::vector<Leg> distinct;
    for (const Leg& leg : legs) {
        if (distinct.empty() || distinct.back().component != leg.component)
            distinct.push_back({leg.component, 0, 0});
        distinct.back().waiting += leg.waiting;
        distinct.back().service += leg.service;
    }
    return distinct;
}

void free_trail(oopdes::Ref<Trail> trail) {
    if (!trail) return;
    free_trail(trail->last_branch);
    trail.edit().legs.free();
    trail.free();
}

// What is left of a time by the rounding of the clock is nothing.
Leg own_leg(const Component& component, Time span, Time service) {
    const auto clean = [&](Time time) { return time > 1e-14 * component.now() ? time : 0; };
    const Time waiting = clean(span - service);
    return {component.id(), waiting, clean(span - waiting)};
}

// The legs follow the result, and their number follows them.
oopdes::Ref<Blob> with_legs(hitwarp::Bytes result, std::span<const Leg> legs) {
    const std::uint64_t count = legs.size();
    const auto blob = oopdes::Ref<Blob>::make(result.size() + legs.size_bytes() + sizeof count);
    std::byte* place = std::ranges::copy(result, blob.edit_extra()).out;
    place = std::ranges::copy(std::as_bytes(legs), place).out;
    std::memcpy(place, &count, sizeof count);
    return blob;
}

}  // namespace

// A process that lives long needs no more room than its components do.
void Trail::add(const Leg& leg) {
    legs.push_back(leg);
    if (legs.size() < 2 * distinct + 16) return;
    const OutsideArena outside;
    const std::vector<Leg> all = joined({legs.values().begin(), legs.values().end()});
    for (distinct = 0; distinct < all.size(); ++distinct) legs.set(distinct, all[distinct]);
    legs.truncate(distinct);
}

void Trail::absorb(oopdes::Ref<Trail> other) {
    if (!other) return;
    service += other->service;
    for (const Leg& leg : other->legs.values()) add(leg);
    free_trail(other);
}

oopdes::Table<TrailOfStrand>& Trails::table() {
    return self_.calls_.ledger().trails;
}

oopdes::Ref<Trail> Trails::trail_of(StrandRef strand) {
    if (const TrailOfStrand known = table().find({strand->number, {}})) return known.trail;
    const auto trail = oopdes::Ref<Trail>::make();
    table().put({strand->number, trail});
    return trail;
}

oopdes::Ref<Trail> Trails::take(StrandRef strand) {
    const TrailOfStrand known = table().find({strand->number, {}});
    if (known) table().erase(known);
    return known.trail;
}

void Trails::begin_process(StrandRef process) const {
    process.edit().nesting |= Job::traced;
    set_flags(process, Flag::traced);
}

void Trails::hold(StrandRef strand, Time delay) {
    trail_of(strand).edit().service += delay;
}

void Trails::spend(StrandRef strand, double amount) {
    const Machinery* machinery = self_.control_.machinery();
    if (amount > 0) hold(strand, amount / (machinery ? machinery->clock.pace.single_speed() : 1));
}

void Trails::begin_call(StrandRef caller) {
    trail_of(caller).edit().call_began = self_.now();
}

hitwarp::Bytes Trails::take_return(StrandRef caller, hitwarp::Bytes result) {
    const bool has_legs = caller->awaited_service < most_services &&
                          dynamic_cast<const Component*>(&self_.world()[caller->awaited]);
    if (!has_legs) {
        end_call_in_vain(caller);
        return result;
    }
    const auto count = hitwarp::Reader(result.last(sizeof(std::uint64_t))).read<std::uint64_t>();
    const std::size_t size = result.size() - sizeof count - count * sizeof(Leg);
    hitwarp::Reader legs(result.subspan(size));
    Trail& trail = trail_of(caller).edit();
    for (std::uint64_t i = 0; i < count; ++i) trail.add(legs.read<Leg>());
    return result.first(size);
}

void Trails::end_call_in_vain(StrandRef caller) {
    Trail& trail = trail_of(caller).edit();
    trail.add({caller->awaited, self_.now() - trail.call_began, 0});
}

void Trails::end_within(StrandRef strand) {
    oopdes::Ref<Trail> own = take(strand);
    Trail& parent = trail_of(strand->parent()).edit();
    if (strand->runs != Runs::branch && strand->runs != Runs::step_branch)
        return parent.absorb(own);
    const bool has_lost = has(strand, Flag::stopped) && !has(strand->parent(), Flag::doomed);
    if (!has_lost) std::swap(own, parent.last_branch);
    free_trail(own);
    if (strand->parent()->awaited == 1) parent.absorb(std::exchange(parent.last_branch, {}));
}

// A winner that has only held is a time-out, and that time was spent where the loser has waited.
void Trails::lose_race(StrandRef loser, StrandRef winner) {
    const oopdes::Ref<Trail> lost = trail_of(loser);
    const oopdes::Ref<Trail> won = trail_of(winner);
    if (won->legs.empty() && !lost->legs.empty()) std::swap(lost.edit(), won.edit());
}

std::vector<Leg> Trails::legs_of(StrandRef process) {
    const Trail& trail = *trail_of(process);
    std::vector<Leg> legs(trail.legs.values().begin(), trail.legs.values().end());
    Time here = self_.now() - process->announced;
    for (const Leg& leg : legs) here -= leg.waiting + leg.service;
    legs.push_back(own_leg(self_, here, trail.service));
    return joined(std::move(legs));
}

void Trails::hand_back(StrandRef process, StrandRef job) {
    if ((job->nesting & Job::owes_legs) == 0 || job->caller == oopdes::nobody ||
        Calls::is_grant(job.as<Job>()))
        return;
    const OutsideArena outside;
    const oopdes::Ref<Blob> result = job->result;
    job.edit().result = with_legs(result ? result.extra() : hitwarp::Bytes(), legs_of(process));
    if (result) result.free();
}

oopdes::Ref<Blob> Trails::legs_of_request(const Component& server, const Job& job, double speed) {
    const Leg leg =
        own_leg(server, server.now() - job.announced, job.amount > 0 ? job.amount / speed : 0);
    return with_legs({}, {&leg, 1});
}

void Trails::leave(StrandRef process) {
    if (self_.splits_time_) {
        const OutsideArena outside;
        self_.control_.meter.edit().split(self_.now() - process->announced, process->causes,
                                          legs_of(process));
    }
    hand_back(process, process);
    forget(process);
}

void Trails::forget(StrandRef strand) {
    free_trail(take(strand));
}

}  // namespace hit::detail
