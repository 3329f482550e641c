#include "oopdes/snapshot/start.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "lib/memory/fixed.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/child.hpp"
#include "lib/os/machine.hpp"
#include "lib/text/text.hpp"
#include "oopdes/net/launch/membership.hpp"
#include "oopdes/snapshot/head.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::usage_error;
using Words = std::vector<std::string>;

// A resumed run has only those of these options that it is given.
const Words about_layout = {
    "--lsms",          "--nodes",     "--hosts",        "--hostfile",    "--ssh-command",
    "--remote-path",   "--address",   "--ports",        "--timeout",     "--protocol",
    "--poll-interval", "--transport", "--map",          "--print-map",   "--checkpoint-interval",
    "--gvt-interval",  "--optimism",  "--cancellation", "--memory-limit"};
const Words about_folders = {"--snapshot", "--resume"};

// It takes over all others. It may be given these anew, and the last two if the first run had them.
const Words changeable = {"--until",         "--keep-batches", "--snapshot-every",
                          "--instant-limit", "--format",       "--output"};
const Words movable = {"--trace", "--report"};

const Words as_by_default = {"--seed=1", "--streams=component", "--method=simulative",
                             "--replications=1"};

std::string name_of(const std::string& option) {
    return option.substr(0, option.find('='));
}

bool is_among(const std::string& option, const Words& names) {
    return std::ranges::count(names, name_of(option)) > 0;
}

Words without(Words options, const Words& names) {
    std::erase_if(options, [&](const std::string& option) { return is_among(option, names); });
    return options;
}

Words joined(Words first, const Words& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

Words merged(const Words& stored, const Words& given, const Folder& folder) {
    const Words kept = without(without(stored, about_layout), about_folders);
    Words fresh;
    Words replaced;
    for (const std::string& option : without(given, about_folders)) {
        const bool was_given = without(kept, {name_of(option)}) != kept;
        if (is_among(option, about_layout) || is_among(option, changeable) ||
            (is_among(option, movable) && was_given)) {
            fresh.push_back(option);
            replaced.push_back(name_of(option));
        } else if (std::ranges::count(kept, option) == 0 &&
                   (was_given || std::ranges::count(as_by_default, option) == 0)) {
            usage_error(fmt::format(
                "--resume: the run in '{}' was started without {}, but with {}", folder.path(),
                option,
                kept.empty() ? "no such options" : fmt::format("{}", fmt::join(kept, " "))));
        }
    }
    return joined(without(kept, replaced), fresh);
}

std::string own_bytes() {
    return hitwarp::read_file(hitwarp::own_program, SIZE_MAX);
}

Words own_arguments() {
    const std::string line = hitwarp::read_file("/proc/self/cmdline");
    Words words;
    for (std::size_t at = 0; at < line.size(); at += words.back().size() + 1)
        words.emplace_back(line.c_str() + at);
    return words;
}

// The run cannot be asked for a snapshot yet, but must not die of that.
[[noreturn]] void restart(const Head& head, const Words& options, const std::string& folder) {
    std::signal(SIGUSR1, SIG_IGN);
    for (const auto& [name, value] : head.environment)
        setenv(name.c_str(), value.c_str(), 1);  // NOLINT(concurrency-mt-unsafe): one thread
    const Words line = joined(joined(head.command, options), {"--resume=" + folder});
    hitwarp::become(hitwarp::own_program, hitwarp::fixed::command_line(line, head.for_main));
}

void require_fixed_addresses() {
    const std::string obstacle = hitwarp::fixed::obstacle();
    if (!obstacle.empty())
        hitwarp::environment_error("snapshots need fixed addresses, but " + obstacle);
}

[[noreturn]] void begin_snapshot(const Options& options) {
    require_fixed_addresses();
    Head head;
    head.command = options.command;
    head.options = without(options.given, about_folders);
    if (!options.is_own_program) head.for_main = own_arguments();
    for (const char* name : {title_variable, source_folder_variable})
        head.environment[name] = hitwarp::environment_variable(name);
    if (Membership::is_first(options.cluster)) {
        Folder folder(options.snapshot.folder);
        folder.make();
        const std::string program = own_bytes();
        head.program = hitwarp::hash_of(program);
        head.salt = hitwarp::unforeseeable_bits();
        folder.put("program", program, 0700);
        head.write(folder);
        folder.complete(
            {options.model, head.program, head.command.size() > 1 ? head.command[1] : ""});
    }
    restart(head, head.options,
            options.snapshot.folder.empty() ? options.snapshot.resumed : options.snapshot.folder);
}

[[noreturn]] void hand_over(const Folder& folder, const Manifest& manifest,
                            const Options& options) {
    if (!options.is_own_program) {
        usage_error(fmt::format(
            "--resume: the snapshot in '{0}' is of another program, or another build of it; to go "
            "on with the one that wrote it, run {1} --resume {2}",
            folder.path(), hitwarp::shell_quoted(folder.path_of("program")),
            hitwarp::shell_quoted(folder.path())));
    }
    // What has been checked is what runs.
    const hitwarp::MemoryFile program(folder.program());
    Words line{"hitwarp"};
    if (!manifest.command.empty()) line.push_back(manifest.command);
    hitwarp::become(fmt::format("/proc/self/fd/{}", program.get()), joined(line, options.given));
}

bool is_same_folder(const std::string& a, const std::string& b) {
    return a == b || hitwarp::same_file(a, b);
}

bool spans_nodes(const ClusterOptions& options) {
    return options.nodes.value_or(1) > 1 || !options.hosts.empty() || !options.hostfile.empty() ||
           launched_task(options);
}

Words layout_without(const Loss& loss, const Roster& roster) {
    if (roster.launcher == Launcher::local) return {fmt::format("--nodes={}", roster.nodes() - 1)};
    Words hosts;
    for (std::uint32_t rank = 1; rank < roster.size(); ++rank) {
        const std::string& host = roster.members[rank].host;
        const bool is_cut_off =
            loss.is_silent && roster.spans_hosts && host == roster.members[loss.rank].host;
        if (rank != loss.rank && !is_cut_off) hosts.push_back(host);
    }
    if (hosts.empty()) return {};
    return {fmt::format("--hosts={}", fmt::join(hosts, ","))};
}

}  // namespace

// A translation has the texts with one more line break at their ends.
std::string identity_of(const hitwarp::Sources& sources) {
    std::string all;
    for (const hitwarp::SourceFile& source : sources)
        all += hitwarp::encode(source.text.substr(0, source.text.find_last_not_of('\n') + 1));
    return hitwarp::hash_of(all);
}

Words options_of_model(const Options& options) {
    Words all = without(without(options.given, about_layout), about_folders);
    all = without(all, {"--keep-batches", "--snapshot-every", "--format", "--output"});
    std::erase_if(
        all, [](const std::string& one) { return std::ranges::count(as_by_default, one) > 0; });
    std::ranges::stable_sort(all, {}, name_of);
    return all;
}

// A task of `srun` or `mpirun` that cannot see the folder goes by its own command line.
void resume_if_asked(const Options& options) {
    const SnapshotOptions& asked = options.snapshot;
    if (asked.resumed.empty() || hitwarp::fixed::is_on()) return;
    Folder folder(asked.resumed);
    const bool is_first = Membership::is_first(options.cluster);
    const bool stays = asked.folder.empty() || is_same_folder(asked.folder, asked.resumed);
    if (!folder.holds_snapshot()) {
        if (!is_first || (stays && !asked.folder.empty())) return;
        usage_error(fmt::format("--resume: '{}' holds no snapshot: it has no file 'manifest'",
                                folder.path()));
    }
    const Manifest manifest = folder.manifest();
    if (!options.model.empty() && options.model != manifest.model) {
        usage_error(fmt::format(
            "--resume: the snapshot in '{}' is of another model, or the model's text has changed",
            folder.path()));
    }
    if (hitwarp::hash_of(own_bytes()) != manifest.program) hand_over(folder, manifest, options);
    require_fixed_addresses();
    if (is_first && !stays) folder.lock();
    const Head head = Head::read(folder);
    const Words all = merged(head.options, options.given, folder);
    if (is_first) folder.program();
    if (is_first && !stays) {
        Folder copy(asked.folder);
        copy.make();
        copy.copy_from(folder);
    }
    restart(head, all, stays ? asked.resumed : asked.folder);
}

// Hitwarp's own programs are known to bear it, so their load may move between nodes in any run.
void restart_if_needed(const Options& options) {
    if (hitwarp::fixed::is_on() || is_invited()) return;
    resume_if_asked(options);
    if (options.snapshot.is_on()) begin_snapshot(options);
    if (options.is_own_program && spans_nodes(options.cluster) &&
        hitwarp::fixed::obstacle().empty())
        hitwarp::become(hitwarp::own_program, hitwarp::fixed::command_line(options.arguments, {}));
}

bool can_outlive_nodes(const Roster& roster) {
    return roster.launcher == Launcher::local || roster.launcher == Launcher::ssh;
}

void restart_without(const Loss& loss, const Roster& roster, const Options& options,
                     const std::string& shown) {
    Words outdated{"--resume", "--nodes", "--hosts", "--hostfile"};
    if (options.plan.map.find_first_of("=@") != std::string::npos) outdated.emplace_back("--map");
    Head head;
    head.command = options.command;
    head.for_main = hitwarp::fixed::arguments_for_main();
    head.environment[shown_variable] = shown;
    restart(head, joined(without(options.given, outdated), layout_without(loss, roster)),
            options.snapshot.resumed);
}

}  // namespace oopdes::detail
