#include "oopdes/net/launch/roster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lib/error.hpp"
#include "lib/os/files.hpp"
#include "lib/text/source.hpp"
#include "lib/text/text.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/parallel/tree.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::usage_error;

// Past this many, hosts start each other, which needs ssh between them.
constexpr std::uint32_t hosts_started_by_one = 64;

std::uint32_t parse_slots(std::string_view text, const std::string& where) {
    const std::int64_t slots = hitwarp::parse_integer(text).value_or(-1);
    if (slots >= 0 && slots <= most_nodes) return static_cast<std::uint32_t>(slots);
    usage_error(fmt::format("{}: '{}' is not a number of slots up to {}", where, text, most_nodes));
}

// Takes ":N" off the end. An IPv6 address has more colons, and keeps them.
std::uint32_t take_slots(std::string_view& host, const std::string& where) {
    if (std::ranges::count(host, ':') != 1) return 1;
    const std::uint32_t slots = parse_slots(host.substr(host.find(':') + 1), where);
    host = host.substr(0, host.find(':'));
    return slots;
}

void add_host(std::vector<std::string>& hosts, std::string_view host, std::uint32_t slots,
              const std::string& where) {
    if (host.empty()) usage_error(where + ": the name of a host is missing");
    if (hosts.size() + slots > most_nodes) {
        usage_error(fmt::format("{}: there are more than {} nodes", where, most_nodes));
    }
    hosts.insert(hosts.end(), slots, std::string(host));
}

std::vector<std::string> words_of(std::string_view line) {
    std::vector<std::string> words;
    for (const std::string_view word : hitwarp::split(line.substr(0, line.find('#')), " \t")) {
        if (word.empty()) continue;
        const bool joins = words.size() > 1 && (word[0] == '=' || words.back().ends_with('='));
        (joins ? words.back() : words.emplace_back()) += word;
    }
    return words;
}

void parse_line(std::string_view line, const std::string& where, std::vector<std::string>& hosts) {
    const std::vector<std::string> words = words_of(line);
    if (words.empty()) return;
    std::string_view host = words[0];
    if (host.find_first_of(",=") != std::string::npos) {
        usage_error(fmt::format("{}: '{}' is not a host; write one on each line", where, host));
    }
    std::uint32_t slots = take_slots(host, where);
    for (std::size_t i = 1; i < words.size(); ++i) {
        const auto parts = hitwarp::split(words[i], "=");
        const std::string key = parts.size() == 2 ? hitwarp::lower_case(parts[0]) : "";
        if (key == "slots" || key == "cpu" || key == "count") {
            slots = parse_slots(parts[1], where);
        } else if (key != "max_slots" && key != "max-slots") {
            usage_error(fmt::format("{}: '{}' is not of the form slots=N", where, words[i]));
        }
    }
    add_host(hosts, host, slots, where);
}

Roster tree_of(Launcher launcher, std::uint32_t size, bool spans_hosts) {
    Roster roster{launcher, spans_hosts, std::vector<Roster::Member>(size)};
    for (std::uint32_t rank = 1; rank < size; ++rank) {
        roster.members[rank].parent = Tree::parent(rank);
    }
    return roster;
}

// One ssh connection serves a host: its first node starts the others.
Roster roster_of_hosts(const std::vector<std::string>& hosts) {
    Roster roster{Launcher::ssh, false, {{}}};
    std::map<std::string, std::vector<std::uint32_t>> ranks;
    std::vector<std::uint32_t> heads{0};
    for (const std::string& host : hosts) {
        std::vector<std::uint32_t>& own = ranks[host];
        const std::uint32_t parent =
            own.empty() ? heads[(heads.size() - 1) / hosts_started_by_one]
                        : own[Tree::parent(static_cast<std::uint32_t>(own.size()))];
        if (own.empty()) heads.push_back(roster.size());
        own.push_back(roster.size());
        roster.members.push_back({parent, host});
        roster.spans_hosts = roster.spans_hosts || host != "localhost";
    }
    return roster;
}

std::vector<std::string> hosts_of(const ClusterOptions& options) {
    std::vector<std::string> hosts = options.hosts;
    if (!options.hostfile.empty()) {
        if (!hosts.empty()) usage_error("give --hosts or --hostfile, not both");
        hosts = parse_hostfile(hitwarp::read_file(options.hostfile), options.hostfile);
    }
    if (hosts.empty() || !options.nodes) return hosts;
    if (*options.nodes > hosts.size()) {
        usage_error(
            fmt::format("--nodes {}: the hosts have only {} slots", *options.nodes, hosts.size()));
    }
    hosts.resize(*options.nodes);
    return hosts;
}

}  // namespace

std::vector<std::uint32_t> Roster::children(std::uint32_t rank) const {
    std::vector<std::uint32_t> ranks;
    for (std::uint32_t other = rank + 1; other < size(); ++other) {
        if (members[other].parent == rank) ranks.push_back(other);
    }
    return ranks;
}

std::string Roster::name(std::uint32_t rank) const {
    if (rank < first_node()) return "the launcher";
    const std::string& host = members[rank].host;
    return fmt::format("node {}{}", rank - first_node(), host.empty() ? "" : " (" + host + ")");
}

Roster make_roster(const ClusterOptions& options) {
    const std::vector<std::string> hosts = hosts_of(options);
    if (const std::optional<LaunchedTask> task = launched_task(options)) {
        if (!hosts.empty() || options.nodes.value_or(task->size) != task->size) {
            usage_error(fmt::format(
                "the launcher has started the nodes; leave out --nodes and the hosts; {}",
                how_to_run_alone));
        }
        if (task->size > most_nodes) usage_error(fmt::format("over {} nodes", most_nodes));
        return tree_of(task->launcher, task->size, task->spans_hosts);
    }
    if (options.uses_mpi && (!hosts.empty() || options.nodes.value_or(1) > 1)) {
        usage_error("--transport mpi needs the nodes to be started by mpirun or srun");
    }
    return hosts.empty() ? tree_of(Launcher::local, options.nodes.value_or(1), false)
                         : roster_of_hosts(hosts);
}

std::vector<std::string> parse_hosts(std::string_view list) {
    std::vector<std::string> hosts;
    for (const std::string_view entry : hitwarp::split(list, ",")) {
        std::string_view host = hitwarp::trim(entry);
        const std::uint32_t slots = take_slots(host, "--hosts");
        add_host(hosts, host, slots, "--hosts");
    }
    if (hosts.empty()) usage_error("--hosts: no host has a slot");
    return hosts;
}

std::vector<std::string> parse_hostfile(std::string_view text, const std::string& name) {
    const std::string plain = hitwarp::with_plain_spaces(hitwarp::decode_text(text));
    std::vector<std::string> hosts;
    int number = 0;
    for (const std::string_view line : hitwarp::split(plain, "\n")) {
        parse_line(line, fmt::format("{}:{}", name, ++number), hosts);
    }
    if (hosts.empty()) usage_error(fmt::format("'{}' names no host with a slot", name));
    return hosts;
}

}  // namespace oopdes::detail
