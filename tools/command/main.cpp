// The `hitwarp` command.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "hislang/emit/emitter.hpp"
#include "hislang/imports/imports.hpp"
#include "hislang/solve/drawing.hpp"
#include "hislang/solve/experiment.hpp"
#include "lib/memory/fixed.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/os/streams.hpp"
#include "lib/text/text.hpp"
#include "models/builtin/builtin.hpp"
#include "oopdes/cell/cdpp/options.hpp"
#include "oopdes/cell/cdpp/run.hpp"
#include "oopdes/net/launch/invitation.hpp"
#include "oopdes/program.hpp"
#include "oopdes/report/writer.hpp"
#include "oopdes/run/options.hpp"
#include "oopdes/run/preview.hpp"
#include "oopdes/snapshot/start.hpp"
#include "tools/command/compare.hpp"
#include "tools/command/compiler.hpp"
#include "tools/command/fmt.hpp"
#include "tools/command/import.hpp"
#include "tools/command/manual.hpp"
#include "tools/editor/server.hpp"
#include "tools/lsp/server.hpp"

namespace tools {
namespace {

using oopdes::detail::Invocation;

// A new kind of model adds its options here.
std::vector<const oopdes::detail::OptionGroup*> groups() {
    return {&hislang::solve::option_group(), &cell::cdpp::option_group()};
}

const std::vector<oopdes::detail::Command> commands = {
    {.name = "run",
     .description = "Run a .hit file, a CD++ .ma file or a built-in model",
     .operand = "MODEL",
     .runs = true,
     .groups = groups()},
    {.name = "compare",
     .description = "Run a model under several protocols, or lists of intervals",
     .operand = "MODEL",
     .runs = true,
     .compares = true,
     .groups = groups()},
    {"check", "Report the errors in a .hit or .ma file", "FILE"},
    {.name = "fmt",
     .description = "Rewrite .hit files in the standard layout",
     .operand = "FILE...",
     .own = {{"--check", "", "change nothing, but list the files that would change"}}},
    {"import", "Write HI-SLANG for an LQN or JMT model, or for traces", "FILE...", "MODEL.hit"},
    {"translate", "Write the C++ that run would compile", "FILE", "OUT.cpp"},
    {"build", "Make a program that takes the options of run", "FILE", "PROGRAM"},
    {"graph",
     "Draw a model's components, services and bindings",
     "FILE",
     "OUT.svg",
     true,
     false,
     {"--set", "--seed", "--lsms", "--nodes", "--map"}},
    {.name = "edit",
     .description = "Draw, edit and run a model in the browser",
     .operand = "[FILE]",
     .own = {{"--port", "N", "listen on this port; 0 takes any that is free"},
             {"--no-browser", "", "only print the address"}}},
    {.name = "lsp",
     .description = "Serve a text editor as its language server",
     .own = {{"--stdio", "", "talk on standard input and output, as it always does"}}},
    {"models", "List the built-in models and their parameters"},
    {"manual", "Write the manual page, in roff"},
    {"completion", "Write the completion script for bash or zsh", "SHELL"},
    {"node", "Serve as a node; run starts this through ssh"},
};

int describe(const Invocation& invocation) {
    const std::string text = invocation.command == "manual"
                                 ? manual_page(commands)
                                 : completion(commands, invocation.operand);
    hitwarp::write_all(STDOUT_FILENO, text, "the " + invocation.command);
    return 0;
}

int list_models() {
    for (const models::Builtin& model : models::builtins()) {
        fmt::print("{}: {}\n", model.name, model.description);
        for (const auto& [name, fallback, meaning] : model.parameters) {
            fmt::print("  {:<18} {}\n", name + "=" + oopdes::detail::as_text(fallback), meaning);
        }
    }
    return 0;
}

void require_runnable(hislang::Model& model) {
    if (model.file.experiment) return;
    model.diagnostics.error(model.file.end,
                            "the file has no EXPERIMENT, so there is nothing to run");
}

void protect_sources(const hislang::Model& model, const Invocation& invocation) {
    for (const std::string& target :
         {invocation.destination, invocation.options.output_file, invocation.options.trace_file,
          invocation.options.report_file, invocation.options.plan.map_file,
          invocation.options.graph_file}) {
        hitwarp::protect_source(invocation.operand, target);
        for (const hitwarp::SourceFile& source : model.sources)
            hitwarp::protect_source(source.name, target);
    }
}

// This process becomes the model's program, so signals and the exit status need no go-between.
[[noreturn]] void become(const std::string& program, const Invocation& invocation) {
    std::vector<std::string> arguments = invocation.options.given;
    arguments.insert(arguments.begin(), "hitwarp");
    hitwarp::become(program, arguments);
}

int work_on_cells(const Invocation& invocation) {
    const std::string& path = invocation.operand;
    if (invocation.command == "run") return cell::cdpp::run(path, invocation.options);
    if (invocation.command == "check") return cell::cdpp::check(path);
    if (invocation.command != "compare")
        hitwarp::usage_error(invocation.command + " is for .hit files; a .ma file runs as it is");
    return compare({hitwarp::own_executable(), "run", std::filesystem::absolute(path)},
                   invocation.options);
}

int work_on_file(const Invocation& invocation) {
    const std::string& command = invocation.command;
    if (cell::cdpp::is_model_file(invocation.operand)) return work_on_cells(invocation);
    invocation.options.reject_restricted();
    if (command == "build" && invocation.destination.empty())
        hitwarp::usage_error("build needs -o PROGRAM");
    const auto model = read_any_model(invocation.operand);
    if (model->diagnostics.empty() && command != "check" && command != "translate")
        require_runnable(*model);
    if (!model->diagnostics.empty()) {
        std::fputs(model->diagnostics.render(model->sources).c_str(), stderr);
        return static_cast<int>(hitwarp::Status::model);
    }
    if (command == "check") return 0;

    protect_sources(*model, invocation);
    const std::filesystem::path folder = std::filesystem::path(invocation.operand).parent_path();
    // NOLINTNEXTLINE(concurrency-mt-unsafe): one thread
    setenv(oopdes::detail::source_folder_variable, folder.c_str(), 1);
    if ((command == "run" || command == "compare") &&
        hislang::solve::method_of(*model, invocation.options) != "simulative") {
        if (invocation.options.snapshot.is_on())
            hitwarp::usage_error("snapshots are for simulations; give --method simulative");
        if (command == "run") return hislang::solve::run(*model, invocation.options);
        hitwarp::usage_error("compare is for simulations; give --method simulative");
    }
    if (!invocation.options.graph_file.empty()) {
        if (const auto status = hislang::solve::draw(*model, invocation.options)) return *status;
    }
    const std::string cpp = hislang::Emitter(*model).translation();
    hitwarp::catch_interrupts();
    // NOLINTNEXTLINE(concurrency-mt-unsafe): one thread
    setenv(oopdes::detail::title_variable, invocation.operand.c_str(), 1);
    if (command == "run") become(compiled_program(cpp), invocation);
    if (command == "compare") return compare({compiled_program(cpp)}, invocation.options);
    if (command == "build") {
        hitwarp::write_file(invocation.destination,
                            hitwarp::read_file(compiled_program(cpp), SIZE_MAX), 0777);
    } else if (invocation.destination.empty()) {
        hitwarp::write_all(STDOUT_FILENO, cpp, "the translation");
    } else {
        hitwarp::write_file(invocation.destination, cpp);
    }
    return 0;
}

int run(const Invocation& invocation) {
    const std::string& name = invocation.operand;
    if (invocation.command == "compare" && !invocation.options.graph_file.empty())
        hitwarp::usage_error("compare draws nothing; use hitwarp graph");
    std::vector<std::string> known;
    for (const models::Builtin& model : models::builtins()) {
        const auto body = [&](oopdes::Session& session) { model.run(session); };
        if (model.name == name && invocation.command == "compare") {
            return compare({hitwarp::own_executable(), "run", name}, invocation.options);
        }
        if (model.name == name) {
            oopdes::detail::Options options = invocation.options;
            options.is_own_program = true;
            return oopdes::detail::run_with(options, body);
        }
        known.push_back(model.name);
    }
    std::error_code ignored;
    if (name.find_first_of("./") == std::string::npos && !std::filesystem::exists(name, ignored)) {
        hitwarp::usage_error(fmt::format("there is no file or built-in model '{}'{}", name,
                                         hitwarp::suggestion(name, known)));
    }
    return work_on_file(invocation);
}

// Empty if no model is named. A pipe is not read for this.
std::string identity_of_model(const std::string& name) {
    if (std::ranges::count(models::builtins(), name, &models::Builtin::name) > 0) return name;
    std::error_code ignored;
    if (name.empty() || std::filesystem::is_other(name, ignored)) return "";
    if (cell::cdpp::is_model_file(name))
        return hitwarp::hash_of(hitwarp::read_file(name, hitwarp::largest_data_file));
    return oopdes::detail::identity_of(read_any_model(name)->sources);
}

// A snapshot holds its program, so nothing is compiled to go on with it.
int run_with_snapshots(Invocation invocation) {
    oopdes::detail::Options& options = invocation.options;
    std::signal(SIGUSR1, SIG_IGN);
    options.model = identity_of_model(invocation.operand);
    options.is_own_program = true;
    oopdes::detail::resume_if_asked(options);
    if (invocation.operand.empty())
        hitwarp::usage_error("run needs a MODEL, since there is no snapshot to go on with");
    return run(invocation);
}

// Only the built model knows its arrays' sizes, so this is a run that ends with the building.
int graph(Invocation invocation) {
    oopdes::detail::Options& options = invocation.options;
    if (options.graph_file.empty())
        options.graph_file = invocation.destination.empty() ? "-" : invocation.destination;
    oopdes::detail::check_graph_file(options.graph_file);
    options.settings.method = "simulative";
    options.given.insert(options.given.end(),
                         {"--method=simulative", "--graph=" + options.graph_file});
    invocation.command = "run";
    return run(invocation);
}

int obey(const Invocation& invocation) try {
    const std::string& command = invocation.command;
    if (command == "node") oopdes::detail::serve_job();
    // NOLINTNEXTLINE(concurrency-mt-unsafe): one thread
    setenv(oopdes::detail::command_variable, hitwarp::own_executable().c_str(), 0);
    if (command == "models") return list_models();
    if (command == "edit") return editor::serve(invocation);
    if (command == "lsp") return lsp::serve_standard_streams();
    if (command == "fmt") return format_files(invocation);
    if (command == "import") return import_files(invocation);
    const bool draws = command == "run" && !invocation.options.graph_file.empty();
    if (command == "graph" || draws) return graph(invocation);
    if (command == "manual" || command == "completion") return describe(invocation);
    if (invocation.options.snapshot.is_on() && !hitwarp::fixed::is_on())
        return run_with_snapshots(invocation);
    return command == "run" || command == "compare" ? run(invocation) : work_on_file(invocation);
} catch (const hislang::imports::Refusal& refusal) {
    std::fputs(refusal.what(), stderr);
    return static_cast<int>(hitwarp::Status::model);
}

}  // namespace
}  // namespace tools

int main(int argc, char** argv) {
    return hitwarp::run_as_program([&] {
        const auto invocation = oopdes::detail::parse_command_line(argc, argv, tools::commands);
        return invocation ? tools::obey(*invocation) : 0;
    });
}
