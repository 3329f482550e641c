// How many threads of this process can run at once.
#pragma once

#include <cstdint>
#include <string>

namespace hitwarp {

// By its affinity, and by the quotas of its control group and of those above that. At least 1.
std::uint32_t usable_cores();

// How many of those no other process is using at this instant, the caller's own included.
std::uint32_t idle_cores();

// The quota alone, from the text of /proc/self/cgroup and the folder of the groups.
double core_quota(const std::string& groups, const std::string& folder);

}  // namespace hitwarp
