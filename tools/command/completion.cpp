// Completion scripts for bash and zsh.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lib/text/text.hpp"
#include "models/builtin/builtin.hpp"
#include "tools/command/manual.hpp"

namespace tools {
namespace {

using hitwarp::shell_quoted;
using oopdes::detail::Command;
using oopdes::detail::OptionHelp;

// What may stand for a value or an operand.
struct Choices {
    std::vector<std::string> words;
    bool files = false;
};

bool is_accepted(const Command& command, const std::string& option, const std::string& word) {
    std::vector<const char*> line{"hitwarp", command.name.c_str(), "model", option.c_str(),
                                  word.c_str()};
    try {
        auto invocation = oopdes::detail::parse_command_line(
            static_cast<int>(line.size()), const_cast<char**>(line.data()), {command});
        oopdes::detail::complete_plan(invocation->options.plan);
        return true;
    } catch (const hitwarp::Error&) {
        return false;
    }
}

// The words that an option takes are those in its help that the parser accepts.
Choices value_choices(const Command& command, const OptionHelp& option) {
    if (option.name == "-o" || option.value.starts_with("FILE") || option.value == "FOLDER" ||
        option.value == "DIR")
        return {{}, true};
    Choices choices;
    if (is_accepted(command, option.name, "nonsense")) return choices;
    const std::string text = option.value + " " + option.help;
    for (const std::string_view part : hitwarp::split(text, " ,;:|()")) {
        const std::string word(part);
        const auto is_letter = [](char c) { return c >= 'a' && c <= 'z'; };
        if (!word.empty() && std::ranges::all_of(word, is_letter) &&
            std::ranges::count(choices.words, word) == 0 && is_accepted(command, option.name, word))
            choices.words.push_back(word);
    }
    return choices;
}

Choices operand_choices(const Command& command) {
    if (command.operand == "SHELL") return {{"bash", "zsh"}};
    Choices choices{{}, !command.operand.empty()};
    if (command.operand != "MODEL") return choices;
    for (const models::Builtin& model : models::builtins()) choices.words.push_back(model.name);
    return choices;
}

std::string bash_action(const Choices& choices) {
    return fmt::format("words='{}' files={}", fmt::join(choices.words, " "), choices.files);
}

std::string bash_cases(const Command& command) {
    std::string cases;
    std::string names;
    for (const OptionHelp& option : oopdes::detail::options_of(command)) {
        names += (names.empty() ? "" : " ") + option.name;
        if (option.value.empty()) continue;
        cases += fmt::format("    {}/{}/*) {} ;;\n", command.name, option.name,
                             bash_action(value_choices(command, option)));
    }
    return cases + fmt::format("    {0}/*/-) words='{1}' ;;\n    {0}/*) {2} ;;\n", command.name,
                               names, bash_action(operand_choices(command)));
}

constexpr const char* bash_script = R"bash(# shellcheck shell=bash
_hitwarp() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}}
    local command=${{COMP_WORDS[1]}} words='' files=false
    ((COMP_CWORD > 1)) || command=''
    # Bash splits --option=value at the sign.
    if [[ $word == = ]]; then
        word=''
    elif [[ $before == = ]]; then
        before=${{COMP_WORDS[COMP_CWORD - 2]}}
    fi
    case $command/$before/${{word:0:1}} in
    /*) words='{}--help --version' ;;
{}    esac
    mapfile -t COMPREPLY < <(
        compgen -W "$words" -- "$word"
        ! $files || compgen -f -- "$word"
    )
}}
complete -o filenames -F _hitwarp hitwarp
)bash";

std::string for_bash(const Commands& commands) {
    std::string names;
    std::string cases;
    for (const Command& command : commands) {
        names += command.name + " ";
        cases += bash_cases(command);
    }
    return fmt::format(fmt::runtime(bash_script), names, cases);
}

std::string zsh_text(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        if (std::string_view("\\[]:").find(c) != std::string_view::npos) escaped += '\\';
        escaped += c;
    }
    return escaped;
}

std::string zsh_value(std::string_view name, const Choices& choices) {
    const std::string words = fmt::to_string(fmt::join(choices.words, " "));
    const std::string action = !choices.files  ? (words.empty() ? " " : "(" + words + ")")
                               : words.empty() ? "_files"
                                               : "{compadd " + words + "; _files}";
    return fmt::format(":{}:{}", zsh_text(name), action);
}

std::string zsh_case(const Command& command) {
    std::vector<std::string> specifications;
    for (const OptionHelp& option : oopdes::detail::options_of(command)) {
        const bool has_value = !option.value.empty();
        specifications.push_back(shell_quoted(fmt::format(
            "*{}{}[{}]{}", option.name, has_value && option.name.starts_with("--") ? "=" : "",
            zsh_text(option.help),
            has_value ? zsh_value(option.value, value_choices(command, option)) : "")));
    }
    if (!command.operand.empty()) {
        const std::string repeats = command.operand.ends_with("...") ? "*" : "";
        specifications.push_back(
            shell_quoted(repeats + zsh_value(command.operand_name(), operand_choices(command))));
    }
    return fmt::format("{}) _arguments \\\n    {} ;;\n", command.name,
                       fmt::join(specifications, " \\\n    "));
}

constexpr const char* zsh_script = R"zsh(#compdef hitwarp
if ((CURRENT == 2)); then
    local -a names=({}
    )
    _describe command names
    return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)zsh";

std::string for_zsh(const Commands& commands) {
    std::string names;
    std::string cases;
    for (const Command& command : commands) {
        names += "\n        " + shell_quoted(command.name + ":" + command.description);
        cases += zsh_case(command);
    }
    return fmt::format(fmt::runtime(zsh_script), names, cases);
}

}  // namespace

std::string completion(const Commands& commands, const std::string& shell) {
    if (shell == "bash") return for_bash(commands);
    if (shell == "zsh") return for_zsh(commands);
    hitwarp::usage_error(fmt::format("completion: '{}' is not one of: bash, zsh", shell));
}

}  // namespace tools
