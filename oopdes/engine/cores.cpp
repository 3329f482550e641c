#include "oopdes/engine/cores.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "lib/os/cores.hpp"
#include "oopdes/net/cluster.hpp"
#include "oopdes/net/transport/address.hpp"

namespace oopdes::detail {
namespace {

// Nodes for which this is equal compete for the same cores.
struct Cores {
    std::string host;
    std::vector<int> allowed;  // none if they are not known
    std::size_t present = 0;
    std::size_t usable = 0;  // of those allowed, by the quota

    auto fields() { return std::tie(host, allowed, present, usable); }
};

Cores own_cores() {
    Cores cores{host_name(),
                {},
                static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_ONLN)),
                hitwarp::usable_cores()};
    cpu_set_t mask;
    if (sched_getaffinity(0, sizeof mask, &mask) != 0) return cores;
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        if (CPU_ISSET(core, &mask)) cores.allowed.push_back(core);
    }
    return cores;
}

// For the first process, those of each node, with the number of nodes that share them.
std::vector<std::pair<Cores, std::size_t>> gather_cores(Cluster* cluster) {
    std::vector<std::string> nodes{hitwarp::encode(own_cores())};
    if (cluster) nodes = cluster->gather(nodes[0]);
    if (cluster && !nodes.empty())
        nodes.erase(nodes.begin(), nodes.begin() + cluster->roster().first_node());
    std::vector<std::pair<Cores, std::size_t>> all;
    all.reserve(nodes.size());
    for (const std::string& node : nodes)
        all.emplace_back(hitwarp::Reader(node).read<Cores>(), std::ranges::count(nodes, node));
    return all;
}

const char* cure_for(Launcher launcher) {
    if (launcher == Launcher::mpirun) return "give mpirun --bind-to none, or ";
    if (launcher == Launcher::srun) return "give srun a higher --cpus-per-task, or ";
    return "allow more cores, or ";
}

}  // namespace

std::uint32_t cores_of_each_node(Cluster& cluster) {
    std::size_t fewest = most_lsms;
    for (const auto& [cores, sharers] : gather_cores(&cluster))
        fewest = std::clamp<std::size_t>(cores.usable / sharers, 1, fewest);
    cluster.share(fewest);
    return static_cast<std::uint32_t>(fewest);
}

void warn_of_few_cores(const Plan& plan, Cluster* cluster) {
    if (plan.lsms_in_use() == 1) return;
    for (const auto& [cores, sharers] : gather_cores(cluster)) {
        const auto& [host, allowed, present, usable] = cores;
        const std::size_t lsms = plan.lsms * sharers;
        if (allowed.empty() || lsms <= usable) continue;
        // To overfill a whole machine is a way to try a model, and a script may compare the lines
        // on standard error with those of one LSM. A binding, though, comes unasked.
        const bool is_bound = usable < present;
        if (!is_bound && isatty(STDERR_FILENO) == 0) continue;
        const Launcher launcher = cluster ? cluster->roster().launcher : Launcher::local;
        const std::string text = fmt::format(
            "hitwarp: warning: {} LSMs share {} of the {} cores of {}, which is slow; {}use fewer "
            "LSMs\n",
            lsms, usable, present, host, is_bound ? cure_for(launcher) : "");
        std::fputs(text.c_str(), stderr);
        return;
    }
}

}  // namespace oopdes::detail
