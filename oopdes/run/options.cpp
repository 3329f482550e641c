#include "oopdes/run/options.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>

#include "lib/memory/fixed.hpp"
#include "lib/os/child.hpp"
#include "lib/os/cores.hpp"
#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "oopdes/mapping/mapping.hpp"
#include "oopdes/protocol/catalogue.hpp"
#include "oopdes/run/preview.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::usage_error;

void set_ports(const OptionText& given, ClusterOptions& cluster) {
    const auto ends = hitwarp::split(given.text, "-");
    const std::int64_t first = hitwarp::parse_integer(ends.front()).value_or(0);
    const std::int64_t last = hitwarp::parse_integer(ends.back()).value_or(0);
    if (ends.size() > 2 || first < 1 || first > last || last > 65535) {
        given.reject("a range of ports such as 50000-50100");
    }
    cluster.first_port = static_cast<std::uint16_t>(first);
    cluster.last_port = static_cast<std::uint16_t>(last);
}

const std::vector<RunOption> run_options = {
    {"--set", "NAME=VALUE", "a constant or a parameter of the model",
     [](Options& o, const OptionText& g) { o.settings.assignments.push_back(assignment_of(g)); }},
    {"--sweep", "NAME=A,B,C", "a result for each value, or for A..B[:STEP]; several make a grid",
     [](Options& o, const OptionText& g) { o.study.sweeps.push_back(sweep_of(g)); }},
    {"--replications", "N", "independent runs, pooled into one result (1)",
     [](Options& o, const OptionText& g) { o.study.replications = g.count(most_trials); }},
    {"--precision", "P", "as many replications as it takes to know every mean to P percent",
     [](Options& o, const OptionText& g) {
         o.study.precision = g.real(0, 100, "a percentage above 0 and below 100");
     }},
    {"--baseline", "NAME=VALUE", "the point of a sweep that the others are compared with",
     [](Options& o, const OptionText& g) { o.study.baseline = assignment_of(g); }},
    {"--least", "NAME=A..B", "search for the least value that meets the requirements",
     [](Options& o, const OptionText& g) { set_search(g, false, o.study); }},
    {"--most", "NAME=A..B", "search for the greatest such value",
     [](Options& o, const OptionText& g) { set_search(g, true, o.study); }},
    {"--require", "CONDITION", "for a search, such as 'm.lost<=0.03' or 'm.turnaroundtime.p99<2'",
     [](Options& o, const OptionText& g) { o.study.requirements.push_back(requirement_of(g)); }},
    {"--streams", "KIND", "a random stream for each component, or each site that draws (component)",
     [](Options& o, const OptionText& g) {
         o.settings.draws_by_site = g.choice<int>({"component", "site"}) == 1;
     }},
    {"--seed", "N", "the seed of all random streams (1)",
     [](Options& o, const OptionText& g) { o.settings.seed = g.whole(0); }},
    {"--until", "T", "stop before this model time",
     [](Options& o, const OptionText& g) { o.settings.until = g.time(); }},
    {"--method", "NAME", "simulative, analytical or numerical (the experiment's METHOD)",
     [](Options& o, const OptionText& g) {
         g.choice<int>({"simulative", "analytical", "numerical"});
         o.settings.method = hitwarp::lower_case(g.text);
     }},
    {"--lsms", "N|auto", "local simulation machines (threads) per node; auto offers all cores (1)",
     [](Options& o, const OptionText& g) {
         o.takes_all_cores = g.text == "auto";
         o.plan.lsms =
             o.takes_all_cores ? std::min(hitwarp::usable_cores(), most_lsms) : g.count(most_lsms);
     }},
    {"--nodes", "N", "node processes on this machine, or in the hosts' slots (1)",
     [](Options& o, const OptionText& g) { o.cluster.nodes = g.count(most_nodes); }},
    {"--hosts", "A,B:2,...", "nodes started by ssh, one for each slot",
     [](Options& o, const OptionText& g) { o.cluster.hosts = parse_hosts(g.text); }},
    {"--hostfile", "FILE", "the same from a file: user@host slots=N",
     [](Options& o, const OptionText& g) { o.cluster.hostfile = g.file(); }},
    {"--ssh-command", "COMMAND", "in place of 'ssh -T -o BatchMode=yes'",
     [](Options& o, const OptionText& g) { o.cluster.ssh = g.command(); }},
    {"--remote-path", "FILE", "the hitwarp command on the hosts",
     [](Options& o, const OptionText& g) { o.cluster.remote_program = g.file(); }},
    {"--address", "A,B,...", "the interfaces, addresses or networks to use between hosts",
     [](Options& o, const OptionText& g) { o.cluster.address = g.text; }},
    {"--ports", "FIRST-LAST", "the TCP ports to listen on (any)",
     [](Options& o, const OptionText& g) { set_ports(g, o.cluster); }},
    {"--timeout", "SECONDS", "within which a failed node ends the run (10)",
     [](Options& o, const OptionText& g) { o.cluster.timeout = g.seconds(); }},
    {"--protocol", "NAME", "sequential, timewarp, mtw, cmb, appointments, window or srads",
     [](Options& o, const OptionText& g) {
         check_protocol(o.plan.protocol = hitwarp::lower_case(g.text));
     }},
    {"--poll-interval", "T", "for srads, in model time (the lookahead, or else 1)",
     [](Options& o, const OptionText& g) {
         o.plan.poll_interval = g.time();
         if (o.plan.poll_interval == 0) g.reject("a model time above 0");
     }},
    {"--transport", "NAME", "between nodes: zmq or mpi (zmq)",
     [](Options& o, const OptionText& g) {
         o.cluster.uses_mpi = g.choice<int>({"zmq", "mpi"}) == 1;
     }},
    {"--map", "MAP", "auto, hierarchy, scatter, 'm.sub[1..2]=0,m.sub[3]=1' or @FILE (auto)",
     [](Options& o, const OptionText& g) { o.plan.map = g.text; }},
    {"--print-map", "FILE", "write the mapping that is used, for --map @FILE",
     [](Options& o, const OptionText& g) { o.plan.map_file = g.file(); }},
    {"--checkpoint-interval", "N|auto", "in local increments of model time (auto)",
     [](Options& o, const OptionText& g) { o.plan.checkpoint_interval = g.interval(); }},
    {"--gvt-interval", "N|auto", "in local increments of model time (auto)",
     [](Options& o, const OptionText& g) { o.plan.gvt_interval = g.interval(); }},
    {"--optimism", "T|auto", "how far an LSM may run ahead of the slowest (auto)",
     [](Options& o, const OptionText& g) {
         o.plan.optimism = g.text == "auto" ? std::nullopt : std::optional(g.time());
     }},
    {"--cancellation", "KIND", "lazy or aggressive (lazy)",
     [](Options& o, const OptionText& g) {
         o.plan.cancellation = g.choice<Cancellation>({"lazy", "aggressive"});
     }},
    {"--memory-limit", "SIZE", "for an LSM's history; past it the LSM waits for GVT (64M)",
     [](Options& o, const OptionText& g) { o.plan.memory_limit = g.size(); }},
    {"--instant-limit", "N", "events in a row without model time passing (1e7)",
     [](Options& o, const OptionText& g) { o.plan.instant_limit = g.count(4'000'000'000); }},
    {"--format", "NAME", "table, json or csv (table)",
     [](Options& o, const OptionText& g) {
         o.format = g.choice<Format>({"table", "json", "csv"});
     }},
    {"--graph", "FILE", "draw the model as .svg or .dot, and do not run it",
     [](Options& o, const OptionText& g) { check_graph_file(o.graph_file = g.file()); }},
    {"--output", "FILE", "for the model's own lines",
     [](Options& o, const OptionText& g) { o.output_file = g.file(); }},
    {"--report", "FILE", "a page of HTML with plots of the results and of the run",
     [](Options& o, const OptionText& g) { o.report_file = g.file(); }},
    {"--trace", "FILE", "for the committed events",
     [](Options& o, const OptionText& g) { o.trace_file = g.file(); }},
    {"--snapshot", "DIR", "store the run there from time to time, and when it is interrupted",
     [](Options& o, const OptionText& g) { o.snapshot.folder = g.file(); }},
    {"--snapshot-every", "SECONDS", "between two snapshots (600)",
     [](Options& o, const OptionText& g) {
         o.snapshot.every = g.real(0, forever, "a number of seconds above 0");
     }},
    {"--resume", "DIR", "go on with the run that is stored there, on any LSMs and nodes",
     [](Options& o, const OptionText& g) { o.snapshot.resumed = g.file(); }},
};

void take(const RunOption& option, const std::string& text, bool compares, Options& options) {
    const std::string_view name = option.name;
    if (!compares ||
        (name != "--protocol" && name != "--checkpoint-interval" && name != "--gvt-interval")) {
        option.apply(options, {name, text});
        options.given.push_back(fmt::format("{}={}", name, text));
        return;
    }
    for (const std::string_view part : hitwarp::split(text, ",")) {
        const std::string value = hitwarp::lower_case(hitwarp::trim(part));
        option.apply(options, {name, value});
        options.lists[option.name].push_back(value);
    }
}

const RunOption* replacement_of(const RunOption& common, const Command& command) {
    for (const OptionGroup* group : command.groups) {
        for (const RunOption& option : group->options) {
            if (std::string_view(option.name) == common.name) return &option;
        }
    }
    return nullptr;
}

void add_run_options(CLI::App& app, Options& options, const Command& command) {
    const auto add = [&](const RunOption& option, const std::string& only_for) {
        const auto apply = [&, compares = command.compares, only_for](const CLI::results_t& texts) {
            for (const std::string& text : texts) take(option, text, compares, options);
            if (!only_for.empty())
                options.restriction = fmt::format("{} is only for {}", option.name, only_for);
            return true;
        };
        CLI::Option* added = app.add_option(option.name, apply, option.help)
                                 ->type_name(option.value)
                                 ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
        if (!only_for.empty()) added->group("Options for " + only_for);
    };
    for (const RunOption& option : run_options) {
        const RunOption* replacement = replacement_of(option, command);
        add(replacement ? *replacement : option, "");
    }
    for (const OptionGroup* group : command.groups) {
        for (const RunOption& option : group->options) {
            if (!app.get_option_no_throw(option.name)) add(option, group->only_for);
        }
    }
    app.add_flag("--each", options.study.lists_each,
                 "a result for each replication, with its seed");
    app.add_flag("--breakdown", options.settings.wants_breakdown,
                 "split each turnaround time into waiting and service at the components below");
    app.add_flag("--verify-rollback", options.plan.verify_rollback,
                 "run every event twice, on one LSM, to find state outside the simulation");
    app.add_flag("--keep-batches", options.snapshot.keeps_batches,
                 "with --resume and a later --until: go on with the batches of the shorter run");
    app.add_flag("--as-devs", options.settings.as_devs, "run a HIT model as coupled DEVS blocks");
}

// These say how one run is to be carried out, or need its events as they come.
bool is_about_one_run(const std::string& option) {
    return std::ranges::any_of(
        std::array{"--protocol=", "--map=", "--print-map=", "--checkpoint-interval=",
                   "--gvt-interval=", "--optimism=", "--cancellation=", "--trace="},
        [&](const char* start) { return option.starts_with(start); });
}

// These say how the LSMs are to work together, which is then done as it is said.
bool is_about_working_together(const std::string& option) {
    return is_about_one_run(option) && !option.starts_with("--print-map=") &&
           !option.starts_with("--trace=");
}

void check_study(Options& options) {
    complete_study(options.study, options.settings);
    for (const std::string& other : {options.trace_file, options.output_file}) {
        if (!other.empty() &&
            (other == options.report_file || hitwarp::same_file(other, options.report_file))) {
            usage_error("--report names the same file as --trace or --output");
        }
    }
    options.plan.profiles = !options.report_file.empty();
    options.plan.rehearses = std::ranges::none_of(options.given, is_about_working_together) &&
                             hitwarp::environment_variable("HITWARP_ALL_LSMS").empty();
    options.runs_in_turn = std::ranges::any_of(options.given, is_about_one_run);
    options.plan.is_prescribed = options.runs_in_turn;
}

void check_snapshots(Options& options) {
    const auto is_given = [&](std::string_view start) {
        return std::ranges::any_of(options.given,
                                   [&](auto& one) { return one.starts_with(start); });
    };
    const SnapshotOptions& snapshot = options.snapshot;
    if (snapshot.keeps_batches) options.given.emplace_back("--keep-batches");
    if (!snapshot.is_on() && is_given("--snapshot-every"))
        usage_error("--snapshot-every needs --snapshot or --resume");
    if (snapshot.keeps_batches && snapshot.resumed.empty())
        usage_error("--keep-batches needs --resume");
    if (snapshot.is_on() && (options.plan.verify_rollback || !options.graph_file.empty()))
        usage_error("--snapshot and --resume do not go with --verify-rollback or --graph");
}

void check_together(Options& options) {
    check_study(options);
    check_snapshots(options);
    options.plan.trace = !options.trace_file.empty();
    if (options.plan.trace && (options.trace_file == options.output_file ||
                               hitwarp::same_file(options.trace_file, options.output_file))) {
        usage_error("--trace and --output name the same file");
    }
    if (options.plan.verify_rollback) options.given.emplace_back("--verify-rollback");
    if (options.study.lists_each) options.given.emplace_back("--each");
    if (options.settings.wants_breakdown) options.given.emplace_back("--breakdown");
    if (options.settings.as_devs) options.given.emplace_back("--as-devs");
}

void reject_extras(const CLI::App& app) {
    const std::vector<std::string> extras = app.remaining();
    const auto extra = std::ranges::find_if(extras, [](const auto& word) { return word != "--"; });
    if (extra == extras.end()) return;
    const auto option = std::ranges::find_if(
        extras, [](const std::string& word) { return word != "--" && word.starts_with('-'); });
    const std::string word = option == extras.end() ? *extra : option->substr(0, option->find('='));
    std::vector<std::string> known;
    for (const CLI::Option* known_option : app.get_options())
        known.push_back(known_option->get_name());
    for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
    const char* what = option != extras.end()            ? "unknown option"
                       : app.get_subcommands({}).empty() ? "unexpected argument"
                                                         : "unknown command";
    const std::string hint = hitwarp::suggestion(word, known);
    usage_error(fmt::format("{} '{}'{}", what, word, hint.empty() ? "; see --help" : hint));
}

void add_command(CLI::App& program, const Command& command, Invocation& invocation) {
    CLI::App& app = *program.add_subcommand(command.name, command.description);
    if (command.operand.ends_with("...")) {
        app.add_option(command.operand_name(), invocation.operands)->type_name("");
    } else if (!command.operand.empty()) {
        app.add_option(command.operand_name(), invocation.operand)->type_name("");
    }
    if (!command.destination.empty()) {
        app.add_option("-o", invocation.destination, "the file to write")
            ->type_name(command.destination);
    }
    for (const OptionHelp& option : command.own) {
        const auto keep = [&invocation, name = option.name](const std::string& value) {
            invocation.own[name] = value;
        };
        if (option.value.empty()) {
            app.add_flag_callback(option.name, [keep] { keep(""); }, option.help);
        } else {
            app.add_option_function<std::string>(option.name, keep, option.help)
                ->type_name(option.value)
                ->take_last();
        }
    }
    if (command.runs) add_run_options(app, invocation.options, command);
    for (CLI::Option* option : app.get_options()) {
        const std::string name = option->get_name();
        if (!command.only.empty() && name.starts_with("--") && name != "--help" &&
            std::ranges::count(command.only, name) == 0)
            app.remove_option(option);
    }
}

void choose_command(const CLI::App& program, const std::vector<Command>& commands,
                    Invocation& invocation) {
    if (program.get_subcommands().empty()) usage_error("a command is missing; see --help");
    const CLI::App& app = *program.get_subcommands().front();
    reject_extras(app);
    invocation.command = app.get_name();
    const Command& command = *std::ranges::find(commands, invocation.command, &Command::name);
    if (!invocation.operands.empty()) invocation.operand = invocation.operands[0];
    const SnapshotOptions& snapshot = invocation.options.snapshot;
    if (command.compares && snapshot.is_on()) usage_error(command.name + " stores no snapshots");
    invocation.options.command.insert(invocation.options.command.end(),
                                      {command.name, invocation.operand});
    if (!command.operand.empty() && command.operand[0] != '[' && invocation.operand.empty() &&
        snapshot.resumed.empty())
        usage_error(fmt::format("{} needs a {}", command.name, command.operand_name()));
}

}  // namespace

std::string Command::operand_name() const {
    std::string name = operand;
    std::erase_if(name, [](char c) { return c == '.' || c == '[' || c == ']'; });
    return name;
}

void Options::reject_restricted() const {
    if (!restriction.empty()) usage_error(restriction);
}

std::optional<Invocation> parse_command_line(int argc, char** argv,
                                             const std::vector<Command>& commands) {
    Invocation invocation;
    if (hitwarp::fixed::is_on()) {
        argc = static_cast<int>(hitwarp::fixed::handed_options().size());
        argv = hitwarp::fixed::handed_options().data();
    }
    std::vector<std::string>& arguments = invocation.options.arguments;
    arguments.assign(argv, argv + argc);
    invocation.options.command = {argc > 0 ? argv[0] : "hitwarp"};
    if (hitwarp::fixed::is_on())
        arguments = hitwarp::fixed::command_line(arguments, hitwarp::fixed::arguments_for_main());
    CLI::App program(commands.empty() ? "A Hitwarp simulation"
                                      : "Parallel discrete-event simulation");
    program.allow_extras()->require_subcommand(0, 1);
    program.get_formatter()->column_width(36);
    program.set_version_flag("--version", "Hitwarp " HITWARP_VERSION);
    if (commands.empty()) {
        add_run_options(program, invocation.options, {});
        // Every program takes this one, although only the command has a use for it.
        program.add_option("--max-states")->group("")->take_all();
    }
    for (const Command& command : commands) add_command(program, command, invocation);
    try {
        program.parse(argc, argv);
    } catch (const CLI::Success& request) {
        program.exit(request);
        return std::nullopt;
    } catch (const CLI::ParseError& problem) {
        usage_error(problem.what());
    }
    reject_extras(program);
    if (!commands.empty()) choose_command(program, commands, invocation);
    check_together(invocation.options);
    std::string name =
        commands.empty() ? hitwarp::environment_variable(title_variable) : invocation.operand;
    if (name.empty() && argc > 0) name = argv[0];
    invocation.options.title = name.substr(name.rfind('/') + 1);
    return invocation;
}

std::vector<OptionHelp> options_of(const Command& command) {
    CLI::App program;
    Invocation unused;
    add_command(program, command, unused);
    std::vector<OptionHelp> all;
    for (const CLI::Option* option : program.get_subcommand(command.name)->get_options()) {
        if (!option->nonpositional()) continue;
        const bool is_flag = option->get_items_expected_max() == 0;
        all.push_back({option->get_name(), is_flag ? "" : option->get_type_name(),
                       option->get_description(), option->get_group()});
    }
    return all;
}

void complete_plan(Plan& plan) {
    const std::uint32_t lsms = plan.nodes * plan.lsms;
    plan.map = checked_map({plan.map, plan.map_source}, lsms);
    if (lsms > 1 && plan.protocol == "sequential") {
        usage_error("--protocol sequential runs on one LSM and one node only");
    }
    if (std::ranges::count(hitwarp::split(plan.protocol, "/+"), "srads") > 0 &&
        plan.protocol.find('/') != std::string::npos) {
        usage_error("--protocol: srads is not exact, so all LSMs must use it or none");
    }
    if (plan.verify_rollback) {
        // The others stay idle: every event is undone anyway, so they could find no more.
        plan.protocol = "sequential";
        plan.lsms = 1;
        plan.map = "auto";
    }
}

}  // namespace oopdes::detail
