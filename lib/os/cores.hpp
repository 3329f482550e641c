// How many threads of this process can run at once.
#pragma once

#include <cstdint>
#include <string>

namespace hitwarp {

// By its affinity, and by the quotas of its control group and of those above that. At least 1.
std::uint32_t usable_cores();

// The second of these alone, from the text of /proc/self/cgroup and the folder of the groups.
double core_quota(const std::string& groups, const std::string& folder);

}  // namespace hitwarp
