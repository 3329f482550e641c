#include "oopdes/engine/mapper.hpp"

#include "oopdes/mapping/inland.hpp"
#include "oopdes/mapping/mapping.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {

bool Mapper::needs_sample(std::uint32_t lsms) const {
    return plan_.map == "auto" && is_worth_sampling(world_, lsms);
}

Mapping Mapper::map(std::uint32_t lsms) {
    if (!needs_sample(lsms)) return map_world(world_, {plan_.map, plan_.map_source}, lsms);
    Mapping mapping = !cluster_ || cluster_->rank() == 0 ? map_here(lsms) : Mapping();
    if (cluster_) cluster_->share(mapping);
    return mapping;
}

const Sampling& Mapper::sampling() {
    if (!sampling_) sampling_ = dry_run(world_, plan_, limits_);
    return *sampling_;
}

const Mapping& Mapper::map_here(std::uint32_t lsms) {
    const auto [entry, is_new] = mappings_.try_emplace(lsms);
    if (is_new) entry->second = needs_sample(lsms) ? map_by_sample(lsms) : map(lsms);
    return entry->second;
}

// An LSM can have an inland only if it could fall back on a chronicle.
Mapping Mapper::map_by_sample(std::uint32_t lsms) {
    const std::vector<Sample>& samples = sampling().samples;
    const std::vector<std::uint32_t> lsm_of =
        partition(world_, samples, lsms, cluster_ ? 1e-6 : 0.3e-6);
    Mapping mapping =
        lsm_of.empty() ? map_world(world_, "hierarchy", lsms) : map_world(world_, lsm_of, lsms);
    if (plan_.allows_chronicle() && !world_.is_costly_to_save()) find_inlands(mapping, samples);
    return mapping;
}

}  // namespace oopdes::detail
