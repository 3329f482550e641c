// The options of `hitwarp run`, which every simulation program takes.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "oopdes/net/roster.hpp"
#include "oopdes/run/session.hpp"

namespace oopdes::detail {

inline constexpr std::uint32_t most_lsms = 256;

enum class Format : std::uint8_t { table, json, csv };

// For a .ma model alone. Times are in milliseconds.
struct CellOptions {
    std::string events;
    double quantum = 0;
    double quantum_growth = 0;
    double tolerance = 1e-8;
    std::string log;
    std::set<Time> frames;
    Time frame_interval = 0;
    std::string frame_folder = ".";
    std::string palette;
    std::uint32_t blocks = 0;
    bool is_scalar = false;
    std::string first_given;  // an option's name

    bool has_frames() const { return !frames.empty() || frame_interval > 0; }
};

struct Sweep {
    std::string name;
    std::vector<std::string> values;
};

// Tells a translated model what the user has called it.
inline constexpr const char* title_variable = "HITWARP_TITLE";

struct Options {
    Settings settings;
    CellOptions cells;
    Plan plan;  // as far as it is given; see `complete_plan`
    ClusterOptions cluster;
    Format format = Format::table;
    std::size_t max_states = 2'000'000;  // for the analytical and numerical methods
    std::string output_file;
    std::string trace_file;
    std::string graph_file;
    std::string report_file;
    std::string title;  // of the report
    std::vector<Sweep> sweeps;
    std::size_t replications = 1;
    bool is_series = false;              // of independent runs
    bool runs_in_turn = false;           // an option asks for each run to have all LSMs
    std::vector<std::string> arguments;  // the whole command line, to start nodes with
    std::vector<std::string> given;      // just these options, to pass them on
    std::map<std::string, std::vector<std::string>> lists;  // what is to be compared, by option
};

// A program's own part of the command line.
struct Command {
    std::string name;
    std::string description;
    std::string operand{};            // its name in the help, such as FILE; empty if there is none
    std::string destination{};        // likewise for the value of -o
    bool runs = false;                // takes the options of `run`
    bool compares = false;            // and lists for some of them
    std::vector<std::string> only{};  // if it takes just these of them
};

struct Invocation {
    std::string command;
    std::string operand;
    std::string destination;
    Options options;
};

// The one option parser. Without `commands`, the program takes just the options of `run`.
// Returns nothing after it has printed the help or the version. Anything wrong is a usage error.
std::optional<Invocation> parse_command_line(int argc, char** argv,
                                             const std::vector<Command>& commands = {});

struct OptionHelp {
    std::string name;
    std::string value;  // such as FILE; empty for a flag
    std::string help;
    std::string group;
};

// What `--help` lists for a command.
std::vector<OptionHelp> options_of(const Command& command);

// Settles what depends on the number of nodes, once `plan.nodes` is known.
void complete_plan(Plan& plan);

// `oopdes::run` for options that are parsed already.
int run_with(const Options& options, hitwarp::FunctionRef<void(Session&)> body,
             const hitwarp::Sources& sources = {});

}  // namespace oopdes::detail
