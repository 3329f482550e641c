#include "tools/command/manual.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "models/builtin/builtin.hpp"
#include "oopdes/report/writer.hpp"

namespace tools {
namespace {

using oopdes::detail::Command;
using oopdes::detail::OptionHelp;

constexpr const char* head = R"(.TH HITWARP 1 "" "Hitwarp )" HITWARP_VERSION R"(" "User Commands"
.SH NAME
hitwarp \- parallel discrete-event simulation
.SH SYNOPSIS
.B hitwarp
.I command
.RI [ operand ]
.RI [ options ]
.SH DESCRIPTION
Hitwarp runs simulation models on threads and nodes, with the results that one core would give.
A model in HI-SLANG is compiled on its first run, and the program is kept in a cache.
Results go to standard output; errors, warnings and progress go to standard error.
)";

constexpr const char* tail = R"(.SH EXIT STATUS
.TP
.B 0
Done, perhaps with warnings.
.TP
.B 1
The model is at fault, in its text or as it runs; or
.B fmt \-\-check
has listed a file.
.TP
.B 2
Wrong usage.
.TP
.B 3
The environment has failed: compiler, network, a node, memory or disk.
.TP
.B 130
Ended by Ctrl-C or SIGTERM.
.SH ENVIRONMENT
.TP
.BR HITWARP_CXX ", " CXX
The C++ compiler for models in HI-SLANG.
.TP
.B HITWARP_CACHE
A private folder for compiled models, in place of
.IR \(ti/.cache/hitwarp .
.TP
.B HITWARP_RENDEZVOUS
A folder that all hosts share, under srun.
.SH SEE ALSO
.BR dot (1).
The full manual and example models are in
.I share/doc/hitwarp
under the installation's prefix.
)";

std::string roff(std::string_view text) {
    std::string escaped = "\\&";  // so that a leading dot is no request
    for (const char c : text) {
        if (c == '\\') {
            escaped += "\\e";
        } else if (c == '-') {
            escaped += "\\-";
        } else if (c == '\'') {
            escaped += "\\(aq";
        } else {
            escaped += c;
        }
    }
    return escaped;
}

std::string entry(std::string_view bold, std::string_view italic, std::string_view text) {
    return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(bold), roff(italic), roff(text));
}

std::string own_options(const Command& command) {
    std::string text;
    for (const OptionHelp& option : command.own)
        text += entry(option.name, option.value, option.help);
    return text.empty() ? text : ".RS\n" + text + ".RE\n";
}

// The options of the first command that runs are described once, and only named for the others.
std::string command_entry(const Command& command, const Command& first_runner) {
    std::string operands = command.operand;
    if (!command.destination.empty()) operands += " -o " + command.destination;
    std::string text = command.description + ".";
    if (command.runs && &command != &first_runner) {
        text += command.only.empty() ? " It takes the options of " + first_runner.name + "."
                                     : fmt::format(" It takes {}.", fmt::join(command.only, ", "));
    }
    return entry(command.name, operands, text) + own_options(command);
}

std::string options_section(const Command& command) {
    std::string text =
        ".SH OPTIONS\nThese are for " + command.name + ". A value in parentheses is the default.\n";
    std::vector<OptionHelp> options = oopdes::detail::options_of(command);
    std::ranges::stable_sort(options, {}, &OptionHelp::group);
    std::string group = options.front().group;
    for (const OptionHelp& option : options) {
        if (std::exchange(group, option.group) != option.group) text += ".SS " + roff(group) + "\n";
        text += entry(option.name, option.value, option.help);
    }
    return text;
}

std::string models_section() {
    std::string text = ".SH BUILT-IN MODELS\n";
    for (const models::Builtin& model : models::builtins()) {
        text += entry(model.name, "", model.description) + ".RS\n";
        for (const auto& [name, fallback, meaning] : model.parameters)
            text += entry(name + "=" + oopdes::detail::as_text(fallback), "", meaning);
        text += ".RE\n";
    }
    return text;
}

}  // namespace

std::string manual_page(const Commands& commands) {
    const Command& runner = *std::ranges::find_if(commands, &Command::runs);
    std::string text = std::string(head) + ".SH COMMANDS\n";
    for (const Command& command : commands) text += command_entry(command, runner);
    return text + options_section(runner) + models_section() + tail;
}

}  // namespace tools
