#include "oopdes/mapping/tenants.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "oopdes/mapping/inland.hpp"
#include "oopdes/mapping/mapping.hpp"

namespace oopdes::detail {
namespace {

// One that is kept with a companion goes wherever that goes, so the companion counts as a tenant
// too.
void add_companions(Tenancies& tenancies, const World& world) {
    std::map<Id, std::vector<Id>> leaders_of;
    for (const auto& [id, companion] : world.companions()) {
        leaders_of[id] = leaders_of[companion];
        leaders_of[id].push_back(companion);
    }
    for (std::size_t i = tenancies.size(); i-- > 0;) {
        const auto found = leaders_of.find(tenancies[i].owner);
        if (found == leaders_of.end()) continue;
        for (const Id leader : found->second)
            tenancies.push_back({leader, tenancies[i].stack, tenancies[i].may_know_thread});
    }
}

class Houses {
public:
    // The tenancies are in order.
    explicit Houses(const Tenancies& tenancies) {
        for (const Tenancy& tenancy : tenancies)
            joined_to_.resize(std::max<std::size_t>(joined_to_.size(), tenancy.stack + 1));
        std::iota(joined_to_.begin(), joined_to_.end(), Stack::Number{0});
        for (std::size_t i = 1; i < tenancies.size(); ++i) {
            if (tenancies[i].owner == tenancies[i - 1].owner)
                joined_to_[of(tenancies[i].stack)] = of(tenancies[i - 1].stack);
        }
    }

    Stack::Number of(Stack::Number stack) const {
        while (joined_to_[stack] != stack) stack = joined_to_[stack];
        return stack;
    }

private:
    std::vector<Stack::Number> joined_to_;
};

using Counts = std::map<std::uint32_t, std::int64_t>;  // of tenants, by LSM

// What an LSM has lost to others counts for it next time, so each gets about as many as it was to.
std::uint32_t winner_of(const Counts& votes, Counts& owed) {
    std::uint32_t winner = votes.begin()->first;
    std::int64_t all = 0;
    for (const auto& [lsm, count] : votes) {
        all += count;
        owed[lsm] += count;
        if (owed[lsm] > owed[winner]) winner = lsm;
    }
    owed[winner] -= all;
    return winner;
}

}  // namespace

Tenants::Tenants(const World& world, Tenancies tenancies, std::uint32_t lsms_per_node,
                 const Mapping* present)
    : world_(world), lsms_per_node_(lsms_per_node), present_(present) {
    if (tenancies.empty()) return;
    add_companions(tenancies, world);
    std::ranges::sort(tenancies);
    const Houses houses(tenancies);
    std::set<Stack::Number> staying;
    for (const Tenancy& tenancy : tenancies) {
        if (present && tenancy.may_know_thread != 0) staying.insert(houses.of(tenancy.stack));
    }
    for (const Tenancy& tenancy : tenancies) {
        const Stack::Number house = houses.of(tenancy.stack);
        if (tenants_.empty() || tenants_.back().id != tenancy.owner)
            tenants_.push_back({tenancy.owner, house, staying.contains(house)});
    }
}

std::vector<std::uint32_t> Tenants::places_of_tenants(
    const std::vector<std::uint32_t>& lsm_of) const {
    using Key = std::pair<Stack::Number, std::uint32_t>;  // a house and a node
    const auto key_of = [&](const Tenant& tenant) {
        return Key{tenant.house, lsm_of[tenant.id] / lsms_per_node_};
    };
    std::map<Key, Counts> votes;
    for (const Tenant& tenant : tenants_) {
        if (!tenant.stays) ++votes[key_of(tenant)][lsm_of[tenant.id]];
    }
    std::map<Key, std::uint32_t> winners;
    Counts owed;
    for (const auto& [key, counts] : votes) winners[key] = winner_of(counts, owed);
    std::vector<std::uint32_t> places;
    places.reserve(tenants_.size());
    for (const Tenant& tenant : tenants_)
        places.push_back(tenant.stays ? present_->locations[tenant.id].lsm
                                      : winners[key_of(tenant)]);
    return places;
}

// The parts of a tenant that were to be with it follow it.
bool Tenants::keep_together(std::vector<std::uint32_t>& lsm_of) const {
    if (tenants_.empty()) return false;
    const std::vector<std::uint32_t> wanted = lsm_of;
    const std::vector<std::uint32_t> places = places_of_tenants(wanted);
    std::size_t next = 0;
    for (Id id = 0; id < world_.size(); ++id) {
        hitwarp::spill::note_visit();
        if (next < tenants_.size() && tenants_[next].id == id) {
            lsm_of[id] = places[next++];
        } else if (const Id parent = world_.parent(id);
                   parent != nobody && wanted[id] == wanted[parent]) {
            lsm_of[id] = lsm_of[parent];
        }
    }
    return lsm_of != wanted;
}

Mapping Tenants::kept_together(Mapping wanted) const {
    if (tenants_.empty()) return wanted;
    std::vector<std::uint32_t> lsm_of;
    lsm_of.reserve(wanted.locations.size());
    for (const Location& location : wanted.locations) lsm_of.push_back(location.lsm);
    if (!keep_together(lsm_of)) return wanted;
    Mapping kept = map_world(world_, lsm_of, static_cast<std::uint32_t>(wanted.unit_counts.size()));
    if (wanted.has_inland.empty()) return kept;
    std::vector<bool> is_inland(world_.size());
    for (Id id = 0; id < world_.size(); ++id) {
        const auto [lsm, unit] = wanted.locations[id];
        is_inland[id] = lsm == lsm_of[id] && wanted.has_inland_on(lsm) && unit == Mapping::inland;
    }
    join_inlands(kept, is_inland);
    return kept;
}

}  // namespace oopdes::detail
