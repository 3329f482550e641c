#include "tools/command/import.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "hislang/imports/imports.hpp"
#include "lib/os/files.hpp"
#include "tools/command/latencies.hpp"
#include "tools/editor/unsaved.hpp"

namespace tools {
namespace {

using hislang::imports::Import;
using hislang::imports::traces::holds_traces;
using hislang::imports::traces::TraceImport;

// A model has no latencies. Beside other traces, a file may have any name.
TraceImport import_paths(const std::vector<std::string>& paths, const std::string& target = {}) {
    TraceImport import;
    if (std::ranges::any_of(paths, hislang::imports::is_foreign_model)) {
        if (paths.size() > 1) hitwarp::usage_error("import takes one model at a time");
        import = {hislang::imports::import_model(paths[0], hitwarp::read_file(paths[0])), {}};
    } else if (std::ranges::any_of(paths, holds_traces)) {
        import = hislang::imports::traces::from_paths(paths, target);
    } else {
        hitwarp::usage_error(
            fmt::format("'{}' is of no kind that can be imported; see --help", paths[0]));
    }
    for (const std::string& warning : import.warnings) std::fputs(warning.c_str(), stderr);
    return import;
}

// The name says that the lines of an error are those that `import` would write.
std::unique_ptr<hislang::Model> model_of(const Import& import, const std::string& path) {
    return hislang::read_model(path + " (imported)", import.text);
}

}  // namespace

int import_files(const oopdes::detail::Invocation& invocation) {
    const std::string& target = invocation.destination;
    for (const std::string& path : invocation.operands) hitwarp::protect_source(path, target);
    if (!target.empty()) hitwarp::require_writable(target);
    const TraceImport import = import_paths(invocation.operands, target);
    const auto model = model_of(import, invocation.operand);
    if (!model->diagnostics.empty())
        throw hislang::imports::Refusal(model->diagnostics.render(model->sources));
    if (target.empty()) {
        hitwarp::write_all(STDOUT_FILENO, import.text, "the model");
    } else {
        hitwarp::write_file(target, import.text);
    }
    if (import.latencies.empty()) return 0;
    hitwarp::write_all(target.empty() ? STDERR_FILENO : STDOUT_FILENO, compare_latencies(import),
                       "the latencies");
    return 0;
}

std::unique_ptr<hislang::Model> read_any_model(const std::string& path) {
    if (auto model = editor::unsaved_model(path)) return model;
    if (hislang::imports::is_foreign(path)) return model_of(import_paths({path}), path);
    return hislang::read_model(path, hitwarp::read_file(path));
}

}  // namespace tools
