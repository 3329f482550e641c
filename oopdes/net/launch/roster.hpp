// Who takes part in a run: the processes, their hosts, and the tree along which they start.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "lib/error.hpp"

namespace oopdes::detail {

inline constexpr std::uint32_t most_nodes = 4096;

// What the user says about the cluster.
struct ClusterOptions {
    std::optional<std::uint32_t> nodes;
    std::vector<std::string> hosts;  // one entry for each node
    std::string hostfile;
    std::vector<std::string> ssh{"ssh", "-T", "-o", "BatchMode=yes"};
    std::string remote_program;
    std::string address;           // an interface, an address or a network
    std::uint16_t first_port = 0;  // 0 for any
    std::uint16_t last_port = 0;
    double timeout = 10;  // in seconds
    bool uses_mpi = false;
};

enum class Launcher : std::uint8_t { local, ssh, mpirun, srun };

// Rank 0 prints the results. Under ssh it is the process that the user started, and simulates
// nothing; otherwise it is node 0.
struct Roster {
    struct Member {
        std::uint32_t parent = 0;
        std::string host;  // empty if it is not known

        auto fields() { return std::tie(parent, host); }
    };

    Launcher launcher = Launcher::local;
    bool spans_hosts = false;
    std::vector<Member> members;  // by rank

    std::uint32_t size() const { return static_cast<std::uint32_t>(members.size()); }
    std::uint32_t first_node() const { return launcher == Launcher::ssh ? 1 : 0; }
    std::uint32_t nodes() const { return size() - first_node(); }
    std::vector<std::uint32_t> children(std::uint32_t rank) const;

    // Such as "node 2 (alpha)".
    std::string name(std::uint32_t rank) const;

    auto fields() { return std::tie(launcher, spans_hosts, members); }
};

// A process of the run has died or is cut off.
struct Loss {
    std::uint32_t rank = 0;
    bool is_silent = false;  // so that its whole host may be gone
};

class LostNode : public hitwarp::Error {
public:
    LostNode(Loss which, const std::string& message)
        : Error(hitwarp::Status::environment, message), loss(which) {}

    Loss loss;
};

// Options that contradict each other or the launcher are usage errors.
Roster make_roster(const ClusterOptions& options);

// Both give an entry for each slot. A list is "a,user@b:2", and a file is as for Open MPI or MPICH.
std::vector<std::string> parse_hosts(std::string_view list);
std::vector<std::string> parse_hostfile(std::string_view text, const std::string& name);

}  // namespace oopdes::detail
