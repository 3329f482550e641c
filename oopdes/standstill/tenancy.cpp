#include "oopdes/standstill/tenancy.hpp"

#include <algorithm>

#include "lib/memory/lazy_statics.hpp"

namespace oopdes::detail {

Tenancies tenancies_on(const std::vector<LocalLsm>& lsms, const Mapping& mapping) {
    Tenancies all;
    if (std::ranges::all_of(lsms, [](const LocalLsm& local) { return local.lsm->stacks.empty(); }))
        return all;
    std::vector<Berth> berths(mapping.unit_counts.size());
    for (const LocalLsm& local : lsms) berths[local.lsm->index()] = local.berth;
    const auto note = [&](MemoryBlock* block) {
        if (block->role != Role::image) return;
        const Id owner = block->owner->id();
        const bool may_know_thread =
            hitwarp::has_built_thread_tables() ||
            berths[mapping.locations[owner].lsm].is_known_to({block->contents(), block->size});
        const Tenancy tenancy{owner, block->kind, may_know_thread};
        if (all.empty() || all.back() != tenancy) all.push_back(tenancy);
    };
    for (const LocalLsm& local : lsms) local.lsm->store.pool().for_each_block(note);
    std::ranges::sort(all);
    all.erase(std::ranges::unique(all).begin(), all.end());
    return all;
}

}  // namespace oopdes::detail
