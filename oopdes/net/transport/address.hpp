// This machine's IPv4 addresses, and the choice among them.
#pragma once

#include <string>
#include <vector>

namespace oopdes::detail {

inline constexpr const char* loopback = "127.0.0.1";

// All but the loopback ones.
std::vector<std::string> own_addresses();

// The one that other hosts are to use. `wanted` lists interfaces, addresses or networks such as
// 10.1.0.0/16. If it is empty: the address that ssh came in by, or else that of the host's name,
// or else that of the default route.
std::string choose_address(const std::string& wanted);

// Where the ssh connection that started this process comes from; empty if there is none.
std::string ssh_client_address();

std::string host_name();

}  // namespace oopdes::detail
