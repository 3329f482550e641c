#include "oopdes/run/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>

#include "lib/child.hpp"
#include "lib/files.hpp"
#include "lib/text.hpp"
#include "oopdes/kernel/mapping.hpp"
#include "oopdes/protocol/catalogue.hpp"
#include "oopdes/run/preview.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::usage_error;

// The text given for an option. Its conversions throw errors that name both.
struct Given {
    std::string_view option;
    const std::string& text;

    [[noreturn]] void reject(std::string_view wanted) const {
        usage_error(fmt::format("{}: '{}' is not {}", option, text, wanted));
    }

    std::uint64_t whole(std::int64_t low, std::int64_t high = INT64_MAX) const {
        const auto value = hitwarp::parse_integer(text);
        if (value && *value >= low && *value <= high) return static_cast<std::uint64_t>(*value);
        reject(high == INT64_MAX ? fmt::format("a whole number from {} up", low)
                                 : fmt::format("a whole number from {} to {}", low, high));
    }

    std::uint32_t count(std::int64_t most) const {
        return static_cast<std::uint32_t>(whole(1, most));
    }

    Time time() const {
        const auto value = hitwarp::parse_real(text);
        if (!value || *value < 0) reject("a model time from 0 up");
        return *value;
    }

    Time milliseconds() const {
        const auto value = text.find(':') == std::string::npos ? hitwarp::parse_real(text)
                                                               : hitwarp::parse_clock(text);
        if (!value || *value < 0)
            reject("a time such as 00:01:30:000, or a number of milliseconds");
        return *value;
    }

    double real(double above, double below, const char* wanted) const {
        const auto value = hitwarp::parse_real(text);
        if (!value || *value <= above || *value >= below) reject(wanted);
        return *value;
    }

    std::optional<std::uint64_t> interval() const {
        return text == "auto" ? std::nullopt : std::optional(whole(1));
    }

    std::size_t size() const {
        std::string digits = hitwarp::lower_case(text);
        if (digits.ends_with("ib")) digits.resize(digits.size() - 2);
        if (digits.ends_with('b')) digits.pop_back();
        const auto unit =
            digits.empty() ? std::string::npos : std::string_view("kmgt").find(digits.back());
        if (unit != std::string::npos) digits.pop_back();
        const double bytes = hitwarp::parse_real(digits).value_or(0) *
                             static_cast<double>(std::uint64_t{1} << (10 * (unit + 1)));
        if (bytes < 1 || bytes > 0x1p60) reject("a size such as 500K, 10M or 2G");
        return static_cast<std::size_t>(bytes);
    }

    template <class Enum>
    Enum choice(const std::vector<std::string>& words) const {
        const auto found = std::ranges::find(words, hitwarp::lower_case(text));
        if (found == words.end()) reject(fmt::format("one of: {}", fmt::join(words, ", ")));
        return static_cast<Enum>(found - words.begin());
    }

    std::string file() const {
        if (text.empty()) reject("the name of a file");
        return text;
    }

    Settings::Assignment assignment() const {
        const auto equals = text.find('=');
        if (equals == std::string::npos) reject("of the form NAME=VALUE");
        return {hitwarp::lower_case(hitwarp::trim(text.substr(0, equals))),
                text.substr(equals + 1)};
    }

    // A comma within brackets belongs to an array.
    Sweep sweep() const {
        if (text.find('=') == std::string::npos) reject("of the form NAME=A,B,C");
        const auto [name, list] = assignment();
        Sweep sweep{name, {""}};
        int depth = 0;
        for (const char c : list) {
            depth += c == '[' ? 1 : c == ']' ? -1 : 0;
            c == ',' && depth == 0 ? sweep.values.push_back("") : sweep.values.back().push_back(c);
        }
        for (std::string& value : sweep.values) value = hitwarp::trim(value);
        if (name.empty() || std::ranges::count(sweep.values, "") > 0)
            reject("of the form NAME=A,B,C");
        return sweep;
    }

    double seconds() const {
        const auto value = hitwarp::parse_real(text);
        if (!value || *value < 0.1 || *value > 1e6) reject("a number of seconds from 0.1 to 1e6");
        return *value;
    }

    std::vector<std::string> command() const {
        const auto words = hitwarp::shell_words(text);
        if (!words || words->empty()) reject("a command");
        return *words;
    }

    void ports(ClusterOptions& cluster) const {
        const auto ends = hitwarp::split(text, "-");
        const std::int64_t first = hitwarp::parse_integer(ends.front()).value_or(0);
        const std::int64_t last = hitwarp::parse_integer(ends.back()).value_or(0);
        if (ends.size() > 2 || first < 1 || first > last || last > 65535) {
            reject("a range of ports such as 50000-50100");
        }
        cluster.first_port = static_cast<std::uint16_t>(first);
        cluster.last_port = static_cast<std::uint16_t>(last);
    }
};

struct RunOption {
    const char* name;
    const char* value;
    const char* help;
    void (*apply)(Options&, const Given&);
};

const std::vector<RunOption> run_options = {
    {"--set", "NAME=VALUE", "a constant or a parameter of the model",
     [](Options& o, const Given& g) { o.settings.assignments.push_back(g.assignment()); }},
    {"--sweep", "NAME=A,B,C", "a result for each value; several sweeps make a grid",
     [](Options& o, const Given& g) { o.sweeps.push_back(g.sweep()); }},
    {"--replications", "N", "independent runs, pooled into one result (1)",
     [](Options& o, const Given& g) { o.replications = g.count(1'000'000); }},
    {"--seed", "N", "the seed of all random streams (1)",
     [](Options& o, const Given& g) { o.settings.seed = g.whole(0); }},
    {"--until", "T", "stop before this model time; for a .ma model, after hh:mm:ss:ms",
     [](Options& o, const Given& g) {
         const bool is_clock = g.text.find(':') != std::string::npos;
         o.settings.until = is_clock ? g.milliseconds() : g.time();
         if (is_clock) o.cells.first_given = "--until in the form hh:mm:ss:ms";
     }},
    {"--method", "NAME", "simulative, analytical or numerical (the experiment's METHOD)",
     [](Options& o, const Given& g) {
         g.choice<int>({"simulative", "analytical", "numerical"});
         o.settings.method = hitwarp::lower_case(g.text);
     }},
    {"--max-states", "N", "of a Markov chain, or steps of a network's routes (2e6)",
     [](Options& o, const Given& g) { o.max_states = g.count(50'000'000); }},
    {"--lsms", "N", "local simulation machines (threads) per node (1)",
     [](Options& o, const Given& g) { o.plan.lsms = g.count(most_lsms); }},
    {"--nodes", "N", "node processes on this machine, or in the hosts' slots (1)",
     [](Options& o, const Given& g) { o.cluster.nodes = g.count(most_nodes); }},
    {"--hosts", "A,B:2,...", "nodes started by ssh, one for each slot",
     [](Options& o, const Given& g) { o.cluster.hosts = parse_hosts(g.text); }},
    {"--hostfile", "FILE", "the same from a file: user@host slots=N",
     [](Options& o, const Given& g) { o.cluster.hostfile = g.file(); }},
    {"--ssh-command", "COMMAND", "in place of 'ssh -T -o BatchMode=yes'",
     [](Options& o, const Given& g) { o.cluster.ssh = g.command(); }},
    {"--remote-path", "FILE", "the hitwarp command on the hosts",
     [](Options& o, const Given& g) { o.cluster.remote_program = g.file(); }},
    {"--address", "A,B,...", "the interfaces, addresses or networks to use between hosts",
     [](Options& o, const Given& g) { o.cluster.address = g.text; }},
    {"--ports", "FIRST-LAST", "the TCP ports to listen on (any)",
     [](Options& o, const Given& g) { g.ports(o.cluster); }},
    {"--timeout", "SECONDS", "within which a failed node ends the run (10)",
     [](Options& o, const Given& g) { o.cluster.timeout = g.seconds(); }},
    {"--protocol", "NAME", "sequential, timewarp, mtw, cmb, appointments, window or srads",
     [](Options& o, const Given& g) {
         check_protocol(o.plan.protocol = hitwarp::lower_case(g.text));
     }},
    {"--poll-interval", "T", "for srads, in model time (the lookahead, or else 1)",
     [](Options& o, const Given& g) {
         o.plan.poll_interval = g.time();
         if (o.plan.poll_interval == 0) g.reject("a model time above 0");
     }},
    {"--transport", "NAME", "between nodes: zmq or mpi (zmq)",
     [](Options& o, const Given& g) { o.cluster.uses_mpi = g.choice<int>({"zmq", "mpi"}) == 1; }},
    {"--map", "MAP", "auto, hierarchy, scatter, 'm.sub[1..2]=0,m.sub[3]=1' or @FILE (auto)",
     [](Options& o, const Given& g) { o.plan.map = g.text; }},
    {"--print-map", "FILE", "write the mapping that is used, for --map @FILE",
     [](Options& o, const Given& g) { o.plan.map_file = g.file(); }},
    {"--checkpoint-interval", "N|auto", "in local increments of model time (auto)",
     [](Options& o, const Given& g) { o.plan.checkpoint_interval = g.interval(); }},
    {"--gvt-interval", "N|auto", "in local increments of model time (auto)",
     [](Options& o, const Given& g) { o.plan.gvt_interval = g.interval(); }},
    {"--optimism", "T|auto", "how far an LSM may run ahead of the slowest (auto)",
     [](Options& o, const Given& g) {
         o.plan.optimism = g.text == "auto" ? std::nullopt : std::optional(g.time());
     }},
    {"--cancellation", "KIND", "lazy or aggressive (lazy)",
     [](Options& o, const Given& g) {
         o.plan.cancellation = g.choice<Cancellation>({"lazy", "aggressive"});
     }},
    {"--memory-limit", "SIZE", "for an LSM's history; past it the LSM waits for GVT (64M)",
     [](Options& o, const Given& g) { o.plan.memory_limit = g.size(); }},
    {"--instant-limit", "N", "events in a row without model time passing (1e7)",
     [](Options& o, const Given& g) { o.plan.instant_limit = g.count(4'000'000'000); }},
    {"--format", "NAME", "table, json or csv (table)",
     [](Options& o, const Given& g) { o.format = g.choice<Format>({"table", "json", "csv"}); }},
    {"--graph", "FILE", "draw the model as .svg or .dot, and do not run it",
     [](Options& o, const Given& g) { check_graph_file(o.graph_file = g.file()); }},
    {"--output", "FILE", "for the model's own lines",
     [](Options& o, const Given& g) { o.output_file = g.file(); }},
    {"--report", "FILE", "a page of HTML with plots of the results and of the run",
     [](Options& o, const Given& g) { o.report_file = g.file(); }},
    {"--trace", "FILE", "for the committed events",
     [](Options& o, const Given& g) { o.trace_file = g.file(); }},
};

const std::vector<RunOption> cell_options = {
    {"--events", "FILE", "external events: hh:mm:ss:ms port value",
     [](Options& o, const Given& g) { o.cells.events = g.file(); }},
    {"--quantum", "Q", "a change counts only if it crosses a multiple of this",
     [](Options& o, const Given& g) {
         o.cells.quantum = g.real(-1e-300, forever, "a number from 0 up");
     }},
    {"--quantum-growth", "R",
     "a cell's quantum grows by this share after a change, and else shrinks",
     [](Options& o, const Given& g) {
         o.cells.quantum_growth = g.real(-1, 1, "a number between -1 and 1");
     }},
    {"--tolerance", "X", "within which numbers are equal (1e-8)",
     [](Options& o, const Given& g) {
         o.cells.tolerance = g.real(-1e-300, forever, "a number from 0 up");
     }},
    {"--log", "FILE", "for the cells' outputs, in the format of CD++",
     [](Options& o, const Given& g) { o.cells.log = g.file(); }},
    {"--frames", "T,T,...", "times at which to write PNG pictures",
     [](Options& o, const Given& g) {
         for (const std::string_view time : hitwarp::split(g.text, ",")) {
             o.cells.frames.insert(
                 Given{g.option, std::string(hitwarp::trim(time))}.milliseconds());
         }
     }},
    {"--frame-interval", "T", "the same at every multiple of this time",
     [](Options& o, const Given& g) {
         o.cells.frame_interval = g.milliseconds();
         if (o.cells.frame_interval < 1) g.reject("at least a millisecond");
     }},
    {"--frame-folder", "FOLDER", "for the pictures (.)",
     [](Options& o, const Given& g) { o.cells.frame_folder = g.file(); }},
    {"--palette", "FILE", "their colours, as a .pal file",
     [](Options& o, const Given& g) { o.cells.palette = g.file(); }},
    {"--blocks", "N", "DEVS blocks for each space (as suits the LSMs)",
     [](Options& o, const Given& g) { o.cells.blocks = g.count(100'000); }},
    {"--vectors", "on|off", "whether rules run on the vector unit (on)",
     [](Options& o, const Given& g) { o.cells.is_scalar = g.choice<int>({"on", "off"}) == 1; }},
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

void add_run_options(CLI::App& app, Options& options, bool compares = false) {
    const auto add = [&](const RunOption& option, bool is_for_cells) {
        const auto apply = [&, compares, is_for_cells](const CLI::results_t& texts) {
            for (const std::string& text : texts) take(option, text, compares, options);
            if (is_for_cells) options.cells.first_given = option.name;
            return true;
        };
        return app.add_option(option.name, apply, option.help)
            ->type_name(option.value)
            ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    };
    for (const RunOption& option : run_options) add(option, false);
    // A program of the user's own has no .ma file.
    for (const RunOption& option : cell_options) {
        if (app.get_parent()) add(option, true)->group("Options for a .ma model");
    }
    app.add_flag("--verify-rollback", options.plan.verify_rollback,
                 "run every event twice, on one LSM, to find state outside the simulation");
    app.add_flag("--as-devs", options.settings.as_devs, "run a HIT model as coupled DEVS blocks");
}

// These say how one run is to be carried out, or need its events as they come.
bool is_about_one_run(const std::string& option) {
    return std::ranges::any_of(
        std::array{"--protocol=", "--map=", "--print-map=", "--checkpoint-interval=",
                   "--gvt-interval=", "--optimism=", "--cancellation=", "--trace="},
        [&](const char* start) { return option.starts_with(start); });
}

void check_study(Options& options) {
    for (const Sweep& sweep : options.sweeps) {
        if (std::ranges::count(options.sweeps, sweep.name, &Sweep::name) > 1)
            usage_error(fmt::format("--sweep: '{}' is swept twice", sweep.name));
    }
    for (const std::string& other : {options.trace_file, options.output_file}) {
        if (!other.empty() &&
            (other == options.report_file || hitwarp::same_file(other, options.report_file))) {
            usage_error("--report names the same file as --trace or --output");
        }
    }
    options.plan.profiles = !options.report_file.empty();
    options.runs_in_turn = std::ranges::any_of(options.given, is_about_one_run);
}

void check_together(Options& options) {
    check_study(options);
    options.plan.trace = !options.trace_file.empty();
    if (options.plan.trace && (options.trace_file == options.output_file ||
                               hitwarp::same_file(options.trace_file, options.output_file))) {
        usage_error("--trace and --output name the same file");
    }
    if (options.plan.verify_rollback) options.given.emplace_back("--verify-rollback");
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
    if (!command.operand.empty())
        app.add_option(command.operand, invocation.operand)->type_name("");
    if (!command.destination.empty()) {
        app.add_option("-o", invocation.destination, "the file to write")
            ->type_name(command.destination);
    }
    if (command.runs) add_run_options(app, invocation.options, command.compares);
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
    if (!command.operand.empty() && invocation.operand.empty()) {
        usage_error(fmt::format("{} needs a {}", command.name, command.operand));
    }
}

}  // namespace

std::optional<Invocation> parse_command_line(int argc, char** argv,
                                             const std::vector<Command>& commands) {
    Invocation invocation;
    invocation.options.arguments.assign(argv, argv + argc);
    CLI::App program(commands.empty() ? "A Hitwarp simulation"
                                      : "Parallel discrete-event simulation");
    program.allow_extras()->require_subcommand(0, 1);
    program.get_formatter()->column_width(36);
    program.set_version_flag("--version", "Hitwarp " HITWARP_VERSION);
    if (commands.empty()) add_run_options(program, invocation.options);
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
