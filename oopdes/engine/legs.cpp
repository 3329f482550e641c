#include "oopdes/engine/legs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/memory/fixed.hpp"
#include "lib/memory/region.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "lib/os/machine.hpp"
#include "oopdes/engine/freight.hpp"
#include "oopdes/engine/relay.hpp"
#include "oopdes/engine/switchboard.hpp"
#include "oopdes/kernel/time_budget.hpp"
#include "oopdes/mapping/mapping.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::wall_seconds;

// After a stop by CPU time, an LSM without a history could not go back to the time of the stop.
Time notice_of(const Mapping& mapping, const World& world, const Plan& plan, const Limits& limits) {
    const bool is_wanted =
        plan.protocol != "sequential" && plan.protocol != "timewarp" && plan.protocol != "mtw";
    return is_wanted && world.find_notice && limits.cpu_seconds == forever
               ? world.find_notice(world, mapping)
               : 0;
}

// The other protocols are there to be compared, and a user's may count on starting at time 0.
bool may_move(const Plan& plan) {
    return plan.map == "auto" && plan.lsms_in_use() > 1 && !plan.verify_rollback &&
           (plan.protocol == "timewarp" || plan.protocol == "window");
}

// More would let its simprocesses part more finely, but take more of the cache.
std::uint32_t stacks_for_parting(const Plan& plan) {
    return static_cast<std::uint32_t>(
        std::clamp<std::size_t>(Stack::affordable() / plan.lsms, 1, 32));
}

// Its first byte ends a string, as that of the C library does.
std::uintptr_t new_canary() {
    return hitwarp::unforeseeable_bits() << 8;
}

std::uint64_t addresses_of(const World& world) {
    return hitwarp::checksum_of(
        hitwarp::encode(hitwarp::fixed::trail(), reinterpret_cast<std::uintptr_t>(&world)));
}

void pin_own_share(World& world, const Mapping& mapping, std::uint32_t first, std::uint32_t lsms) {
    for (Id id = 0; id < world.size(); ++id) {
        if (mapping.locations[id].lsm - first >= lsms) continue;
        Standstill::visit_state(world[id], [](std::byte* start, std::size_t, std::size_t size) {
            hitwarp::spill::claim(start, size);
        });
    }
    hitwarp::spill::pin_claimed();
}

}  // namespace

std::string identity_of(const World& world) {
    std::uint64_t sum = world.seed();
    for (Id id = 0; id < world.size(); ++id) {
        hitwarp::spill::note_visit();
        sum = hitwarp::checksum_of(world.path(id), sum);
    }
    return hitwarp::encode(world.size(), sum);
}

Legs::Legs(World& world, const Plan& plan, const Limits& limits, Cluster* cluster, Keeper* keeper,
           bool may_run_alone)
    : world_(world),
      given_plan_(plan),
      limits_(limits),
      cluster_(cluster),
      keeper_(keeper),
      may_run_alone_(may_run_alone),
      plan_(plan),
      crew_(world, cluster) {
    if (cluster || keeper) point_.model = identity_of(world);
    point_.addresses = addresses_of(world);
}

bool Legs::is_first() const {
    return !cluster_ || cluster_->rank() == 0;
}

void Legs::progress(Time time, std::uint64_t events) {
    observer_->progress(time, events);
    if (balancer_)
        balancer_->note_progress(point_.counters.committed_events + events, wall_seconds());
}

bool Legs::wants_pause(double imbalance) {
    return (balancer_ && balancer_->wants_review(imbalance, wall_seconds())) ||
           (keeper_ && keeper_->is_due());
}

bool Legs::have_same_addresses() {
    if (!cluster_) return true;
    const std::string own = hitwarp::encode(hitwarp::fixed::is_on(), point_.addresses);
    const std::vector<std::string> all = cluster_->gather(own);
    return hitwarp::fixed::is_on() && all.size() <= hitwarp::region::homes &&
           std::ranges::count(all, own) == std::ssize(all);
}

void Legs::agree_on_terms() {
    const bool are_alike = have_same_addresses();
    terms_.balances = are_alike && may_move(given_plan_);
    if (keeper_ && !are_alike) {
        hitwarp::usage_error(
            "--snapshot: the nodes have built the model at different addresses; they must run the "
            "very same program, and its set-up must not depend on the host");
    }
    terms_.stores = keeper_ != nullptr;
    if (hitwarp::fixed::is_on()) terms_.canary = new_canary();
    if (keeper_) terms_.stores_end = keeper_->wants_end() && limits_.until < forever;
    if (const Waypoint* point = keeper_ ? keeper_->point_to_resume() : nullptr) {
        if (point->model != point_.model)
            hitwarp::usage_error("--resume: the snapshot is of a model with other parts");
        if (point->addresses != point_.addresses) {
            hitwarp::usage_error(
                "--resume: the program has built its model at other addresses than in the "
                "snapshot; its set-up depends on something that has changed, such as a file of "
                "its own");
        }
        terms_.resumed = *point;
        terms_.canary = point->canary;
    }
    if (cluster_) cluster_->share(terms_);
    point_.canary = terms_.canary;
    if (terms_.balances || terms_.stores) plan_.stacks = stacks_for_parting(plan_);
}

void Legs::use(Mapping mapping) {
    HITWARP_ALWAYS(mapping.unit_counts.size() <= given_plan_.lsms_in_use());
    mapping_ = std::move(mapping);
    mapping_.unit_counts.resize(given_plan_.lsms_in_use());
    if (!mapping_.has_inland.empty()) mapping_.has_inland.resize(given_plan_.lsms_in_use());
    const bool is_alone = may_run_alone_ && mapping_.active_lsms().size() == 1;
    plan_.protocol = is_alone ? "sequential" : given_plan_.protocol;
    mapping_.notice = notice_of(mapping_, world_, plan_, limits_);
    if (!hitwarp::spill::is_in_use()) return;
    pin_own_share(world_, mapping_, first_lsm_here(plan_.lsms, cluster_), plan_.lsms);
    plan_.is_short_of_memory = true;
    if (plan_.memory_limit == Plan().memory_limit) plan_.memory_limit /= 4;
}

void Legs::resume(const Waypoint& point) {
    crew_.enlist(plan_, mapping_);
    Standstill still(world_, crew_.lsms(), nullptr);
    spread_parcels(
        cluster_, [&] { return keeper_->next_parcel(); },
        [&](std::string_view parcel) { still.unpack(parcel, mapping_); });
    still.settle(mapping_, point.counts);
    point_ = point;
    has_begun_ = true;
}

Conclusion Legs::run(Mapping mapping, Observer& observer, Outcome& outcome) {
    observer_ = &observer;
    agree_on_terms();
    Tenancies tenancies = terms_.resumed ? std::move(terms_.resumed->tenancies) : Tenancies();
    use(Tenants(world_, std::move(tenancies), plan_.lsms, nullptr)
            .kept_together(std::move(mapping)));
    if (!plan_.map_file.empty() && is_first())
        hitwarp::write_file(plan_.map_file, as_text(mapping_, world_));
    if (terms_.resumed) resume(*terms_.resumed);
    if (terms_.balances && is_first()) balancer_.emplace(world_, given_plan_, mapping_);
    for (Conclusion earlier;; pause()) {
        Conclusion latest = run_leg();
        if (const auto used = mapping_.active_lsms().size(); used >= outcome.lsms_used) {
            outcome.lsms_used = static_cast<std::uint32_t>(used);
            outcome.protocol = plan_.protocol;
        }
        earlier.profile.merge(latest.profile);
        earlier.is_exact = earlier.is_exact && latest.is_exact;
        point_.time = latest.paused_at.value_or(limits_.until);
        if (latest.paused_at) continue;
        if (terms_.stores_end && !latest.halted_at) store();
        latest.counters = point_.counters;
        latest.profile = std::move(earlier.profile);
        latest.is_exact = earlier.is_exact;
        outcome.seconds = point_.seconds;
        if (mapping_.active_lsms().size() > 1 && point_.counters.moves > 0)
            outcome.why_fewer.clear();
        return latest;
    }
}

Conclusion Legs::run_leg() {
    Limits limits = limits_;
    limits.cpu_seconds -= point_.cpu_seconds;
    const Leg leg{plan_,           mapping_,
                  limits,          has_begun_ ? std::optional(point_.time) : std::nullopt,
                  terms_.balances, terms_.stores_end,
                  terms_.canary};
    Conclusion conclusion;
    double start = wall_seconds();
    const double cpu_start = TimeBudget::used();
    if (cluster_) {
        cluster_->take_part(mapping_, point_.model + hitwarp::encode(limits.until), [&] {
            start = wall_seconds();
            conclusion = run_share(leg);
        });
        conclusion = cluster_->agree(conclusion, std::mem_fn(&Conclusion::merge));
    } else {
        conclusion = crew_.run(leg, *this);
    }
    has_begun_ = true;
    point_.counters += conclusion.counters;
    point_.seconds += wall_seconds() - start;
    point_.cpu_seconds += TimeBudget::used() - cpu_start;
    return conclusion;
}

Conclusion Legs::run_share(const Leg& leg) {
    if (cluster_->roster().first_node() == 0) return crew_.run(leg, *this);
    if (cluster_->rank() == 0) {
        hear_relay(*cluster_, *this);
        return {};
    }
    Relay relay(*cluster_);
    Conclusion conclusion = crew_.run(leg, relay);
    if (cluster_->rank() == 1) relay.close();
    return conclusion;
}

// The time of a pause counts as that of the run.
void Legs::pause() {
    const double start = wall_seconds();
    Orders orders{keeper_ && keeper_->is_due(), balancer_ && balancer_->is_review_due()};
    if (cluster_) cluster_->share(orders);
    if (orders.reviews) review();
    if (orders.stores) store();
    point_.seconds += wall_seconds() - start;
}

// In the first process, those of all.
template <class T>
std::vector<T> Legs::gathered(std::vector<T> own) const {
    if (!cluster_) return own;
    std::vector<T> all;
    for (const std::string& part : cluster_->gather(hitwarp::encode(own)))
        std::ranges::move(hitwarp::Reader(part).read<std::vector<T>>(), std::back_inserter(all));
    return all;
}

bool Legs::is_bound_to_threads(const Standstill& still) const {
    const bool own = still.is_bound_to_threads();
    return cluster_ ? cluster_->agree(own, [](bool& any, bool one) { any = any || one; }) : own;
}

Store::Counts Legs::counts_of_all(const Standstill& still) const {
    return cluster_ ? cluster_->agree(still.counts(), std::mem_fn(&Store::Counts::merge))
                    : still.counts();
}

void Legs::store() {
    const double start = wall_seconds();
    Standstill still(world_, crew_.lsms(), &mapping_);
    still.untie(nullptr);
    point_.counts = counts_of_all(still);
    point_.used_of_homes = gathered<std::uint64_t>({hitwarp::region::used_of_home()});
    point_.tenancies = gathered(tenancies_on(crew_.lsms(), mapping_));
    const auto pack = [&](ParcelSink take) {
        collect_parcels(cluster_, [&](ParcelSink sink) { still.pack(sink); }, take);
    };
    if (is_bound_to_threads(still)) {
        if (keeper_) {
            keeper_->do_without(
                "an event has built a thread_local object, on which a waiting process may rely");
        }
    } else if (keeper_) {
        ++point_.counters.snapshots;
        if (!keeper_->store(point_, pack)) --point_.counters.snapshots;
    } else {
        pack([](std::string_view) {});
    }
    still.settle(mapping_, point_.counts);
    point_.counters.snapshot_seconds += wall_seconds() - start;
}

void Legs::review() {
    const std::vector<Workload> workloads = gathered(crew_.take_workloads());
    const Tenants tenants(world_, gathered(tenancies_on(crew_.lsms(), mapping_)), plan_.lsms,
                          &mapping_);
    std::optional<Mapping> next =
        balancer_ ? balancer_->review(mapping_, workloads, tenants) : std::nullopt;
    if (cluster_) cluster_->share(next);
    if (next) move(std::move(*next));
    if (balancer_) balancer_->end_review(mapping_, wall_seconds());
}

void Legs::move(Mapping next) {
    crew_.enlist(plan_, next);
    Standstill still(world_, crew_.lsms(), &mapping_);
    still.untie(&next);
    if (cluster_) {
        exchange_parcels(
            *cluster_, [&](ParcelSink sink) { still.send_away(next, sink); },
            [&](std::string_view parcel) { still.unpack(parcel, next); });
    }
    still.settle(next, counts_of_all(still));
    ++point_.counters.moves;
    for (Id id = 0; id < world_.size(); ++id)
        point_.counters.moved_simprocesses +=
            next.locations[id].lsm != mapping_.locations[id].lsm ? 1 : 0;
    use(std::move(next));
}

Reports Legs::reports(const Ending& ending) const {
    return collect_reports(crew_.lsms(), mapping_, ending);
}

}  // namespace oopdes::detail
