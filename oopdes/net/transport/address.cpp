#include "oopdes/net/transport/address.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>

#include "lib/error.hpp"
#include "lib/os/child.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

struct Interface {
    std::string name;
    std::string address;
};

std::string text_of(const sockaddr* address) {
    std::array<char, INET_ADDRSTRLEN> text{};
    inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(address)->sin_addr, text.data(),
              text.size());
    return text.data();
}

std::vector<Interface> interfaces() {
    ifaddrs* first = nullptr;
    if (getifaddrs(&first) != 0) hitwarp::system_error("cannot list the network interfaces");
    std::vector<Interface> found;
    for (const ifaddrs* entry = first; entry; entry = entry->ifa_next) {
        if (!entry->ifa_addr || entry->ifa_addr->sa_family != AF_INET) continue;
        if ((entry->ifa_flags & IFF_UP) == 0) continue;
        found.push_back({entry->ifa_name, text_of(entry->ifa_addr)});
    }
    freeifaddrs(first);
    return found;
}

bool is_in_network(const std::string& address, const std::string& network) {
    const auto parts = hitwarp::split(network, "/");
    const std::int64_t bits =
        parts.size() == 2 ? hitwarp::parse_integer(parts[1]).value_or(-1) : 32;
    in_addr own{};
    in_addr base{};
    return bits >= 0 && bits <= 32 && inet_pton(AF_INET, address.c_str(), &own) == 1 &&
           inet_pton(AF_INET, std::string(parts[0]).c_str(), &base) == 1 &&
           std::uint64_t{ntohl(own.s_addr ^ base.s_addr)} >> (32 - bits) == 0;
}

std::string matching_address(const std::string& wanted) {
    std::vector<std::string> known;
    for (const auto& [name, address] : interfaces()) {
        for (const std::string_view choice : hitwarp::split(wanted, ",")) {
            if (name == choice || is_in_network(address, std::string(choice))) return address;
        }
        known.push_back(fmt::format("{} {}", name, address));
    }
    hitwarp::environment_error(fmt::format("--address: {} has no '{}', only {}", host_name(),
                                           wanted, fmt::join(known, ", ")));
}

std::string ssh_connection(std::size_t field) {
    const std::string connection = hitwarp::environment_variable("SSH_CONNECTION");
    const auto fields = hitwarp::split(connection, " ");
    return fields.size() == 4 ? std::string(fields[field]) : "";
}

std::string address_of_host_name() {
    addrinfo hints{};
    hints.ai_family = AF_INET;
    addrinfo* found = nullptr;
    if (getaddrinfo(host_name().c_str(), nullptr, &hints, &found) != 0) return {};
    std::string address = text_of(found->ai_addr);
    freeaddrinfo(found);
    return address;
}

std::string address_of_default_route() {
    std::ifstream routes("/proc/net/route");
    for (std::string line; std::getline(routes, line);) {
        std::string name;
        std::string destination;
        std::istringstream(line) >> name >> destination;
        if (destination != "00000000") continue;
        for (const Interface& interface : interfaces()) {
            if (interface.name == name) return interface.address;
        }
    }
    return {};
}

}  // namespace

std::vector<std::string> own_addresses() {
    std::vector<std::string> addresses;
    for (const Interface& interface : interfaces()) {
        if (!interface.address.starts_with("127.")) addresses.push_back(interface.address);
    }
    return addresses;
}

std::string choose_address(const std::string& wanted) {
    if (!wanted.empty()) return matching_address(wanted);
    const std::vector<std::string> own = own_addresses();
    if (own.size() <= 1) return own.empty() ? loopback : own[0];
    const auto is_own = [&](const std::string& text) { return std::ranges::count(own, text) > 0; };
    if (std::string address = ssh_connection(2); is_own(address)) return address;
    if (std::string address = address_of_host_name(); is_own(address)) return address;
    if (std::string address = address_of_default_route(); is_own(address)) return address;
    return own[0];
}

std::string ssh_client_address() {
    return ssh_connection(0);
}

std::string host_name() {
    std::array<char, 256> name{};
    gethostname(name.data(), name.size() - 1);
    return name.data();
}

}  // namespace oopdes::detail
