// The options of `hitwarp run`, which every simulation program takes.
#pragma once

#include <any>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <typeindex>
#include <vector>

#include "oopdes/net/launch/roster.hpp"
#include "oopdes/run/study_options.hpp"

namespace oopdes::detail {

enum class Format : std::uint8_t { table, json, csv };

// Tells a translated model what the user has called it.
inline constexpr const char* title_variable = "HITWARP_TITLE";

// Holds the folder of a translated model's file, so that messages name it as the user did.
inline constexpr const char* source_folder_variable = "HITWARP_SOURCE_FOLDER";

// Set for a run that goes on after the loss of a node: the bytes of output and trace so far.
inline constexpr const char* shown_variable = "HITWARP_SHOWN";

// Set for the runs of the editor, whose models read no file outside this folder.
inline constexpr const char* edited_folder_variable = "HITWARP_EDITED_FOLDER";

struct SnapshotOptions {
    bool is_on() const { return !folder.empty() || !resumed.empty(); }

    std::string folder;
    std::string resumed;  // at fixed addresses, this is the one that is in use
    double every = 600;   // seconds
    bool keeps_batches = false;
};

struct Options {
    Settings settings;
    Plan plan;  // as far as it is given; see `complete_plan`
    ClusterOptions cluster;
    Format format = Format::table;
    std::string output_file;
    std::string trace_file;
    std::string graph_file;
    std::string report_file;
    std::string title;  // of the report
    StudyOptions study;
    SnapshotOptions snapshot;
    std::string model;                   // a hash, if there is more to go by than the program
    bool is_own_program = false;         // the command, or a translated model
    bool takes_all_cores = false;        // `plan.lsms` is then those of this process
    bool is_series = false;              // of independent runs
    bool runs_in_turn = false;           // an option asks for each run to have all LSMs
    std::vector<std::string> arguments;  // the whole command line, to start nodes with
    std::vector<std::string> command;    // and its words before the options
    std::vector<std::string> given;      // just these options, to pass them on
    std::map<std::string, std::vector<std::string>> lists;  // what is to be compared, by option

    // What the options of an `OptionGroup` set, in a struct of that group's own.
    template <class T>
    T& own() {
        return *std::any_cast<T>(&of_groups.try_emplace(typeid(T), T{}).first->second);
    }
    template <class T>
    T own() const {
        const auto found = of_groups.find(typeid(T));
        return found == of_groups.end() ? T{} : std::any_cast<T>(found->second);
    }
    std::map<std::type_index, std::any> of_groups;

    // Says that an option has been given which is for one kind of model. That kind clears it.
    std::string restriction;
    void reject_restricted() const;
};

struct RunOption {
    const char* name;
    const char* value;
    const char* help;
    void (*apply)(Options&, const OptionText&);
};

// The options that a kind of model, or a method, adds to those of `run`. One with the name of a
// common option takes its place.
struct OptionGroup {
    std::string only_for;  // such as "a .ma model"; empty if other models may ignore them
    std::vector<RunOption> options;
};

struct OptionHelp {
    std::string name;
    std::string value;  // such as FILE; empty for a flag
    std::string help;
    std::string group{};
};

// A program's own part of the command line.
struct Command {
    std::string name;
    std::string description;
    std::string operand{};            // its name in the help, such as FILE, FILE... or [FILE]
    std::string destination{};        // likewise for the value of -o
    bool runs = false;                // takes the options of `run`
    bool compares = false;            // and lists for some of them
    std::vector<std::string> only{};  // if it takes just these of them
    std::vector<const OptionGroup*> groups{};
    std::vector<OptionHelp> own{};  // options that no other command has

    // Without dots and brackets.
    std::string operand_name() const;
};

struct Invocation {
    std::string command;
    std::string operand;
    std::vector<std::string> operands;  // all, for a command that takes several
    std::string destination;
    std::map<std::string, std::string> own;  // the command's own options that are given
    Options options;
};

// The one option parser. Without `commands`, the program takes just the options of `run`.
// Returns nothing after it has printed the help or the version. Anything wrong is a usage error.
std::optional<Invocation> parse_command_line(int argc, char** argv,
                                             const std::vector<Command>& commands = {});

// What `--help` lists for a command.
std::vector<OptionHelp> options_of(const Command& command);

// Settles what depends on the number of nodes, once `plan.nodes` is known.
void complete_plan(Plan& plan);

}  // namespace oopdes::detail
