// What this machine has to offer.
#pragma once

#include <cstddef>
#include <string>

namespace hitwarp {

// The memory that this process may use at most, in bytes.
std::size_t memory_size();

// The least memory limit of the control groups that the file `membership` names, as Slurm, systemd
// and containers set them.
std::size_t control_group_memory(const std::string& membership, const std::string& mount);

}  // namespace hitwarp
