#include "hislang/imports/traces/traces.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "hislang/imports/traces/nesting.hpp"
#include "hislang/imports/traces/reader.hpp"
#include "hislang/imports/traces/system.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::traces {
namespace {

namespace fs = std::filesystem;

constexpr int deepest_folder = 20;

bool has_trace_ending(const std::string& path) {
    const std::string name = hitwarp::lower_case(path);
    return name.ends_with(".json") || name.ends_with(".jsonl") || name.ends_with(".ndjson");
}

bool is_folder(const std::string& path) {
    std::error_code ignored;
    return fs::is_directory(path, ignored);
}

class Collector {
public:
    explicit Collector(std::string target = {}) : target_(std::move(target)) {}

    void read(Cursor cursor, const std::string& name, std::uint32_t source) {
        const SpanCount count = read_spans(cursor, source, sample_);
        spans_.timed += count.timed;
        spans_.untimed += count.untimed;
        ++files_;
        if (count.timed + count.untimed > 0) return;
        if (idle_files_++ == 0 || name < idle_file_) idle_file_ = name;
    }

    void read_path(const std::string& path) {
        if (!is_folder(path)) return read_file(path, sources_++);
        const std::size_t before = files_;
        read_folder(path, 0);
        if (files_ == before) {
            hitwarp::usage_error(
                fmt::format("cannot read '{}': it is a directory, and has no traces in .json, "
                            ".jsonl or .ndjson files",
                            path));
        }
    }

    TraceImport finish(const std::string& name) {
        std::vector<std::string> notes;
        if (idle_files_ > 0)
            notes.push_back(fmt::format("files without spans, such as '{}': {}",
                                        fs::path(idle_file_).filename().string(), idle_files_));
        if (spans_.untimed > 0)
            notes.push_back(fmt::format("spans without a start or an end, which are left out: {}",
                                        spans_.untimed));
        std::vector<Load> loads = loads_of(sample_, notes);
        if (loads.empty()) refuse_all(name, notes);
        if (const std::size_t moved = nest_enclosed(loads)) {
            notes.push_back(fmt::format(
                "spans that are put under a sibling, as it encloses them and ends with them: {}",
                moved));
        }
        const Behaviour behaviour = behaviour_of(loads[0].requests, sample_, notes);
        TraceImport import;
        write_system(sample_, loads, behaviour, notes, import);
        for (const std::string& note : notes)
            import.warnings.push_back(hitwarp::render({{}, note}, "warning", {}));
        return import;
    }

private:
    void read_file(const std::string& path, std::uint32_t source) {
        if (!target_.empty()) hitwarp::protect_source(path, target_);
        read(Cursor(path), path, source);
    }

    // Hidden files are passed over, and so are links to folders, which may lead in a circle.
    void read_folder(const fs::path& folder, int depth) {
        if (depth > deepest_folder) {
            hitwarp::usage_error(fmt::format("'{}' lies more than {} folders deep", folder.string(),
                                             deepest_folder));
        }
        const std::uint32_t source = sources_++;
        std::error_code error;
        for (fs::directory_iterator entry(folder, error); !error && entry != fs::end(entry);
             entry.increment(error)) {
            const fs::path& path = entry->path();
            std::error_code ignored;
            if (path.filename().string().starts_with('.')) continue;
            if (entry->is_directory(ignored)) {
                if (!entry->is_symlink(ignored)) read_folder(path, depth + 1);
            } else if (has_trace_ending(path) && !entry->is_other(ignored)) {
                read_file(path, source);
            }
        }
        if (error)
            hitwarp::usage_error(
                fmt::format("cannot read '{}': {}", folder.string(), error.message()));
    }

    [[noreturn]] void refuse_all(const std::string& name,
                                 const std::vector<std::string>& notes) const {
        const std::string cause =
            spans_.timed + spans_.untimed == 0
                ? "there are no spans of Jaeger, OTLP or Zipkin"
                : fmt::format("no trace is usable; {}", fmt::join(notes, "; "));
        throw Refusal(fmt::format("{}: error: {}\n", name, cause));
    }

    std::string target_;
    Sample sample_;
    SpanCount spans_;
    std::uint32_t sources_ = 0;
    std::size_t files_ = 0;
    std::size_t idle_files_ = 0;
    std::string idle_file_;
};

}  // namespace

bool holds_traces(const std::string& path) {
    return has_trace_ending(path) || is_folder(path);
}

TraceImport from_paths(const std::vector<std::string>& paths, const std::string& target) {
    Collector collector(target);
    for (const std::string& path : paths) collector.read_path(path);
    return collector.finish(paths.at(0));
}

TraceImport from_bytes(const std::string& name, std::string_view bytes) {
    Collector collector;
    collector.read(Cursor(name, bytes), name, 0);
    return collector.finish(name);
}

}  // namespace hislang::imports::traces
