#include "oopdes/engine/cores.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "oopdes/net/cluster.hpp"
#include "oopdes/net/transport/address.hpp"

namespace oopdes::detail {
namespace {

// Nodes for which this is equal compete for the same cores.
struct Cores {
    std::string host;
    std::vector<int> allowed;  // none if they are not known
    std::size_t present = 0;

    auto fields() { return std::tie(host, allowed, present); }
};

Cores own_cores() {
    Cores cores{host_name(), {}, static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_ONLN))};
    cpu_set_t mask;
    if (sched_getaffinity(0, sizeof mask, &mask) != 0) return cores;
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        if (CPU_ISSET(core, &mask)) cores.allowed.push_back(core);
    }
    return cores;
}

const char* cure_for(Launcher launcher) {
    if (launcher == Launcher::mpirun) return "give mpirun --bind-to none, or ";
    if (launcher == Launcher::srun) return "give srun a higher --cpus-per-task, or ";
    return "allow more cores, or ";
}

}  // namespace

void warn_of_few_cores(const Plan& plan, Cluster* cluster) {
    if (plan.lsms_in_use() == 1) return;
    std::vector<std::string> nodes{hitwarp::encode(own_cores())};
    if (cluster) nodes = cluster->gather(nodes[0]);
    if (nodes.empty()) return;
    if (cluster) nodes.erase(nodes.begin(), nodes.begin() + cluster->roster().first_node());
    for (const std::string& node : nodes) {
        const auto [host, allowed, present] = hitwarp::Reader(node).read<Cores>();
        const auto lsms = plan.lsms * static_cast<std::size_t>(std::ranges::count(nodes, node));
        if (allowed.empty() || lsms <= allowed.size()) continue;
        // To overfill a whole machine is a way to try a model, and a script may compare the lines
        // on standard error with those of one LSM. A binding, though, comes unasked.
        const bool is_bound = allowed.size() < present;
        if (!is_bound && isatty(STDERR_FILENO) == 0) continue;
        const Launcher launcher = cluster ? cluster->roster().launcher : Launcher::local;
        const std::string text = fmt::format(
            "hitwarp: warning: {} LSMs share {} of the {} cores of {}, which is slow; {}use fewer "
            "LSMs\n",
            lsms, allowed.size(), present, host, is_bound ? cure_for(launcher) : "");
        std::fputs(text.c_str(), stderr);
        return;
    }
}

}  // namespace oopdes::detail
