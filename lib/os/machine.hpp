// What this machine has to offer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace hitwarp {

// The memory that this process may use at most, in bytes.
std::size_t memory_size();

// The lesser of its limits on addresses and on data, which also count what is mapped and never
// used.
std::size_t mapping_limit();

// The least memory limit of the control groups that the file `membership` names, as Slurm, systemd
// and containers set them.
std::size_t control_group_memory(const std::string& membership, const std::string& mount);

// From the system's source of randomness, so never for a model.
std::uint64_t unforeseeable_bits();

}  // namespace hitwarp
